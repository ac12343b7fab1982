import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** An HTTP server on loopback that lasts as long as the test. `seen` has the requests so far. */
export async function serverWith(handle) {
  const seen = [];
  const server = createServer((request, response) => {
    seen.push({ url: request.url, headers: request.headers });
    handle(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, seen };
}

/** Serves one archive and its checksum as Elastic's site does. The first `cuts` transfers break half way. */
export function mirrorOf(name, archive, { cuts = 0, knowsRanges = true, checksum = undefined } = {}) {
  return serverWith(({ url, headers }, response) => {
    const published = checksum ?? `${createHash('sha512').update(archive).digest('hex')}  ${name}\n`;
    if (url.endsWith(`/${name}.sha512`)) return response.end(published);
    if (!url.endsWith(`/${name}`)) return response.writeHead(404).end();
    const from = knowsRanges ? Number(/\d+/.exec(headers.range ?? '0')) : 0;
    const rest = archive.subarray(from);
    response.writeHead(from > 0 ? 206 : 200, { 'content-length': rest.length });
    if (cuts-- <= 0) return response.end(rest);
    // A pause lets the first half be read before the connection is lost.
    response.write(rest.subarray(0, rest.length >> 1), () => setTimeout(() => response.destroy(), 50));
  });
}

/** The variables that send a download to a mirror, past any proxy of the developer's. */
export const downloadingFrom = (url) => ({ DOCTEST_ARCHIVE_MIRROR: url, no_proxy: '*' });
