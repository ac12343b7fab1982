import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { getDistribution } from '../../dist/server/own/distribution.js';
import { archiveName } from '../../dist/server/own/official.js';
import { lease, warmServers } from '../../dist/server/warm/warm.js';
import { downloadingFrom, mirrorOf } from '../support/archive-mirror.js';
import { check, doctest, environment, problemsOf, withServers } from '../support/cli.js';
import { EVERYWHERE } from '../support/everywhere.js';
import { OLD } from '../support/old-server.js';
import { folderWith, request, response } from '../support/pages.js';

/** A real distribution, packed as Elastic packs it, with a JDK of its own that leads to this machine's. */
async function archiveOf(version) {
  const { home, javaHome } = await getDistribution({ version }, { env: environment(), notify: () => undefined });
  const added = folderWith();
  const bin = join(added, basename(home), 'jdk/bin');
  mkdirSync(bin, { recursive: true });
  symlinkSync(join(javaHome, 'bin/java'), join(bin, 'java'));
  const tar = join(added, 'archive.tar');
  execFileSync('tar', ['-cf', tar, '-C', dirname(home), basename(home), '-C', added, `${basename(home)}/jdk`]);
  return gzipSync(readFileSync(tar), { level: 0 });
}

/** The environment of a machine that has neither Java nor Maven. */
function withoutJava() {
  const folder = folderWith();
  chmodSync(folder, 0o755);
  const programs = new Map();
  for (const bin of ['/bin', '/usr/bin']) for (const name of readdirSync(bin)) programs.set(name, join(bin, name));
  for (const [name, path] of programs) if (!['java', 'mvn'].includes(name)) symlinkSync(path, join(folder, name));
  return { PATH: folder, JAVA_HOME: '', ES_JAVA_HOME: '' };
}

async function startWarm(cwd, env) {
  onTestFinished(() => doctest(cwd, ['server', 'stop'], env));
  expect(await doctest(cwd, ['server', 'start'], env)).toMatchObject({ code: 0 });
}

test('the official archive is fetched only when asked for, needs no Java, and is then found by itself', async () => {
  const mirror = await mirrorOf(archiveName('8.19.21'), await archiveOf('8.19.21'), { cuts: 1 });
  const env = { ...withoutJava(), ...downloadingFrom(mirror.url), DOCTEST_CACHE_DIR: folderWith() };
  const cwd = folderWith({ 'a.md': EVERYWHERE });
  const unasked = await doctest(cwd, [], env);
  expect([unasked.code, unasked.stderr, mirror.seen]).toEqual([
    3,
    expect.stringContaining('--distribution official'),
    [],
  ]);

  const first = await check(cwd, ['--distribution', 'official'], env);
  expect(problemsOf(first)).toEqual([]);
  expect(first.stderr).toMatch(/Downloading elasticsearch-8.19.21-[^]*transfer broke[^]*SHA-512 .* is right/);

  // A server that `auto` has started from the cache serves whoever would have chosen the same.
  await startWarm(cwd, env);
  for (const args of [[], ['--engine', 'jvm'], ['--distribution', 'official']])
    expect(await check(cwd, args, env)).toMatchObject({ code: 0, stderr: '' });
  expect((await doctest(cwd, ['--server', '1.2.3'], env)).stderr).toContain(
    'The warm Elasticsearch 8.19.21 is not used: it was started with another value of "server".',
  );
  expect(mirror.seen).toHaveLength(3);
});

test('with security on, pages run as a superuser whose password is never shown, and leave no user behind', async () => {
  const addsUser =
    request('GET /_xpack/security/_authenticate') +
    response('{ "username": "doctest", "roles": ["superuser"], ... }') +
    request('PUT /_xpack/security/role/reader\n{ "cluster": ["monitor"] }') +
    request('PUT /_xpack/security/user/ann\n{ "password": "for-ann-only", "roles": ["reader"] }');
  const seesNone = request('GET /_xpack/security/user/ann', 'TEST[catch:missing]');
  const fails = request('GET /_xpack/security/_authenticate') + response('{ "username": "someone" }');
  const config = { ...OLD, security: true };
  const cwd = folderWith({ 'a.md': addsUser, 'b.md': seesNone, 'c.md': fails, 'doctest.config.json': config });
  const env = { DOCTEST_CACHE_DIR: withServers(folderWith()) };
  await startWarm(cwd, env);

  const out = folderWith();
  const reporters = ['terminal', 'junit', 'github', 'sarif', 'html'].map((name) => `--reporter=${name}=${out}/${name}`);
  const run = await check(cwd, ['--verbose', ...reporters], env);
  expect(run.statuses, run.stdout).toEqual(['passed', 'passed', 'passed', 'passed', 'failed']);
  expect(run.stderr).toBe('');

  const status = await doctest(cwd, ['server', 'status'], env);
  const [warm] = await warmServers(env);
  const node = await lease(warm, { env });
  const statusWith = async (headers) => (await fetch(node.url, { headers })).status;
  expect([await statusWith({}), await statusWith({ authorization: node.authorization })]).toEqual([401, 200]);
  await node.stop(true);

  const token = node.authorization.replace('Basic ', '');
  const reports = readdirSync(out).map((name) => readFileSync(join(out, name), 'utf8'));
  const everything = [run.stdout, status.stdout, ...reports].join();
  expect(reports).toHaveLength(5);
  for (const secret of [token, atob(token).replace('doctest:', '')]) expect(everything).not.toContain(secret);
});

test('a page may choose any type of store', async () => {
  const page = ['hybridfs', 'mmapfs'].map((type) =>
    request(`PUT /${type}\n{ "settings": { "index.store.type": "${type}" } }`),
  );
  expect(problemsOf(await check(folderWith({ 'a.md': page.join('') })))).toEqual([]);
});
