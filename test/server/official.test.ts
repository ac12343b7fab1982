import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { proxyFor } from '../../dist/server/own/download.js';
import { archiveName, isOfficialCached, officialDistribution } from '../../dist/server/own/official.js';
import { mirrorOf, serverWith } from '../support/archive-mirror.js';
import { folderWith } from '../support/pages.js';

const VERSION = '9.1.0';
const NAME = archiveName(VERSION);
const JAR = randomBytes(20_000);

function archive() {
  const folder = folderWith({ 'elasticsearch-9.1.0/lib/a.jar': JAR });
  return execFileSync('tar', ['-cz', '-C', folder, 'elasticsearch-9.1.0']);
}

/** A user with an empty cache. */
function userOf(mirrorUrl, variables = {}) {
  const cache = folderWith();
  const env = { PATH: process.env.PATH, DOCTEST_CACHE_DIR: cache, DOCTEST_ARCHIVE_MIRROR: mirrorUrl, ...variables };
  const notices = [];
  const fetch = (version = VERSION, signal = undefined) =>
    officialDistribution(version, { env, signal, notify: (notice) => notices.push(notice) });
  const jar = async () => readFileSync(join(await fetch(), 'lib/a.jar'));
  return { env, notices, fetch, jar, cached: () => readdirSync(join(cache, 'servers')) };
}

const transfersOf = ({ seen }) => seen.filter(({ url }) => url.endsWith(NAME));

test.each([
  ['9.1.0', 'linux', 'x64', 'elasticsearch-9.1.0-linux-x86_64.tar.gz'],
  ['8.19.21', 'linux', 'arm64', 'elasticsearch-8.19.21-linux-aarch64.tar.gz'],
  ['7.0.1', 'darwin', 'x64', 'elasticsearch-7.0.1-darwin-x86_64.tar.gz'],
  ['9.1.0', 'darwin', 'arm64', 'elasticsearch-9.1.0-darwin-aarch64.tar.gz'],
  ['6.8.23', 'darwin', 'arm64', 'elasticsearch-6.8.23.tar.gz'],
  ['9.1.0', 'linux', 's390x', undefined],
  ['9.1.0', 'freebsd', 'x64', undefined],
])('the archive of %s for %s on %s is %s', (version, platform, arch, name) => {
  expect(archiveName(version, { platform, arch })).toBe(name);
});

test('two runs at once download once, later ones not at all, and a damaged copy is fetched again', async () => {
  const mirror = await mirrorOf(NAME, archive());
  const user = userOf(`${mirror.url}/some/folder`);
  const [home, same] = await Promise.all([user.fetch(), user.fetch()]);
  expect([same, await user.jar(), isOfficialCached(VERSION, user.env)]).toEqual([home, JAR, true]);
  expect(mirror.seen.map(({ url }) => url)).toEqual([`/some/folder/${NAME}.sha512`, `/some/folder/${NAME}`]);
  truncateSync(join(home, 'lib/a.jar'), 10);
  expect(isOfficialCached(VERSION, user.env)).toBe(false);
  expect([await user.jar(), user.cached().length]).toEqual([JAR, 1]);
});

test('a transfer that keeps breaking goes on where it stopped', async () => {
  const mirror = await mirrorOf(NAME, archive(), { cuts: 4 });
  const user = userOf(mirror.url);
  expect(await user.jar()).toEqual(JAR);
  expect(transfersOf(mirror).map(({ headers }) => Boolean(headers.range))).toEqual([false, true, true, true, true]);
  expect(user.notices.join()).toContain('The transfer broke');
});

test('a mirror that knows no ranges sends it all again', async () => {
  const mirror = await mirrorOf(NAME, archive(), { cuts: 1, knowsRanges: false });
  expect(await userOf(mirror.url).jar()).toEqual(JAR);
});

test.each([
  ['a wrong checksum', { checksum: '0'.repeat(128) }, VERSION, /does not have the SHA-512 that is published/],
  ['a login page for a checksum', { checksum: '<html>' }, VERSION, /holds no SHA-512/],
  ['an unknown version', {}, '9.99.0', /9\.99\.0.*404\. Check that this version is released/],
  ['a transfer that never ends', { cuts: 99, knowsRanges: false }, VERSION, /Cannot download .*Check the network/],
])('%s is an error that says so, and nothing is kept', async (_, options, version, message) => {
  const user = userOf((await mirrorOf(NAME, archive(), options)).url);
  await expect(user.fetch(version)).rejects.toMatchObject({ exitCode: 3, message: expect.stringMatching(message) });
  expect(user.cached()).toEqual([]);
});

test('an interrupted download leaves nothing', async () => {
  const interruption = new AbortController();
  const mirror = await serverWith((_, response) => response.write('a', () => interruption.abort()));
  const user = userOf(mirror.url);
  await expect(user.fetch(VERSION, interruption.signal)).rejects.toMatchObject({ name: 'AbortError' });
  expect(user.cached()).toEqual([]);
});

test('a mirror that is no URL is a usage error', async () => {
  await expect(userOf('mirror.invalid').fetch()).rejects.toMatchObject({ exitCode: 2 });
});

test("a mirror's credentials go to it alone, and are never shown", async () => {
  const storage = await mirrorOf(NAME, archive());
  const mirror = await serverWith(({ url }, response) =>
    response.writeHead(302, { location: storage.url + url }).end(),
  );
  const user = userOf(mirror.url.replace('//', '//me:hush%40@'));
  expect(await user.jar()).toEqual(JAR);
  expect(transfersOf(mirror)[0].headers.authorization).toBe(`Basic ${btoa('me:hush@')}`);
  expect(transfersOf(storage)[0].headers.authorization).toBeUndefined();
  const error = await user.fetch('9.99.0').catch(String);
  expect([error, ...user.notices].join()).not.toContain('hush');
});

test('the download goes through the proxy, unless no_proxy names the mirror', async () => {
  const mirror = await mirrorOf(NAME, archive());
  const proxy = await serverWith(({ url }, response) => {
    get(mirror.url + new URL(url).pathname, (answer) => answer.pipe(response));
  });
  expect(await userOf(mirror.url, { HTTP_PROXY: proxy.url, NO_PROXY: 'a.invalid, 127.0.0.1' }).jar()).toEqual(JAR);
  expect(proxy.seen).toEqual([]);
  expect(await userOf(mirror.url, { HTTP_PROXY: proxy.url.replace('//', '//me:hush@') }).jar()).toEqual(JAR);
  expect(transfersOf(proxy)).toMatchObject([
    { url: `${mirror.url}/${NAME}`, headers: { 'proxy-authorization': `Basic ${btoa('me:hush')}` } },
  ]);
});

test.each([
  [{ HTTPS_PROXY: 'http://p:1', HTTP_PROXY: 'http://q:1' }, 'http://p:1'],
  [{ https_proxy: 'p:1', HTTPS_PROXY: 'http://q:1' }, 'http://p:1'],
  [{ ALL_PROXY: 'http://p:1' }, 'http://p:1'],
  [{ HTTP_PROXY: 'http://p:1' }, undefined],
  [{ HTTPS_PROXY: 'http://p:1', NO_PROXY: '.corp.invalid' }, undefined],
  [{ HTTPS_PROXY: 'http://p:1', no_proxy: 'x,corp.invalid' }, undefined],
  [{ HTTPS_PROXY: 'http://p:1', NO_PROXY: 'orp.invalid' }, 'http://p:1'],
  [{ HTTPS_PROXY: 'http://p:1', NO_PROXY: '*' }, undefined],
])('with %j the proxy for an https mirror is %s', (env, proxy) => {
  expect(proxyFor(new URL('https://files.corp.invalid/a'), env)?.url).toBe(proxy);
});
