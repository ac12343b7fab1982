import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { lease, warmServers } from '../../dist/server/warm/warm.js';
import { environment } from './cli.js';

/** A real, empty cluster for one test to use by its URL. Its daemon cleans it afterwards. */
export async function emptyCluster(version = '8.19.21') {
  const env = environment();
  const node = await lease(
    (await warmServers(env)).find((warm) => warm.version === version),
    { env },
  );
  onTestFinished(() => node.stop(true));
  const call = async (method, path, body = undefined) => {
    const answer = await fetch(node.url + path, {
      method,
      headers: { 'content-type': 'application/json' },
      body: body && JSON.stringify(body),
    });
    const json = await answer.json();
    if (!answer.ok && answer.status !== 404) throw new Error(JSON.stringify(json));
    return json;
  };
  const indices = async () => Object.keys((await call('GET', '/_cluster/state/metadata')).metadata.indices).sort();
  return { url: node.url, call, indices };
}

/**
 * A loopback proxy in front of a real server. `spoil` gets each exchange once the server has answered, and may change
 * its `status`, `headers` and `text`, or set `isCut`. `before` is awaited before a request is passed on.
 */
export async function proxyTo(url, spoil = () => undefined, before = () => undefined) {
  const seen = [];
  const server = createServer(async (incoming, outgoing) => {
    const bytes = await buffer(incoming);
    const exchange = { method: incoming.method, path: incoming.url, body: bytes.toString(), sent: incoming.headers };
    seen.push(exchange);
    await before(exchange);
    if (!exchange.status) {
      const [answer] = await once(
        request(url + exchange.path, { method: exchange.method, headers: incoming.headers }).end(bytes),
        'response',
      );
      const raw = await buffer(answer);
      Object.assign(exchange, {
        status: answer.statusCode,
        headers: { ...answer.headers, warning: answer.headersDistinct.warning ?? [] },
        raw,
        text: raw.toString(),
      });
      await spoil(exchange);
    }
    if (exchange.isCut) return outgoing.destroy();
    const headers = { 'content-type': 'application/json', ...exchange.headers };
    for (const name of ['content-length', 'transfer-encoding']) delete headers[name];
    outgoing
      .writeHead(exchange.status, headers)
      .end(exchange.text === exchange.raw?.toString() ? exchange.raw : exchange.text);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${server.address().port}`, seen, close };
}
