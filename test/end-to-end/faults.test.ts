import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { check, digest, doctest, problemsOf, ROOT, start, startDoctest, withServers } from '../support/cli.js';
import { emptyCluster, proxyTo } from '../support/cluster.js';
import { EVERYWHERE, KILLER } from '../support/everywhere.js';
import { fence, folderWith, request, response } from '../support/pages.js';
import { traceOf } from '../support/processes.js';

const HANG = request('GET /_cluster/health?wait_for_nodes=9&timeout=10m');
/** With no warm server, so that the run starts its own. */
const cold = () => ({ DOCTEST_CACHE_DIR: withServers(folderWith()) });
const SOON = { timeout: 60_000, interval: 100 };

test('when our server dies or hangs, that snippet fails, and the rest run on a new one', async () => {
  const page = request('PUT /a') + fence('esql', KILLER) + request('GET /a') + HANG + request('GET /a');
  const { statuses, findings } = await check(
    folderWith({ 'a.md': page, 'b.md': request('PUT /a') }),
    ['--timeout', '5s'],
    cold(),
  );
  expect(statuses).toEqual(['passed', 'failed', 'passed', 'failed', 'passed', 'passed']);
  expect(findings).toMatchObject([
    { rule: 'server-died', message: expect.stringContaining('NoClassDefFoundError') },
    { rule: 'missing-module' },
    { rule: 'timeout' },
  ]);
});

test('a warm server that a page kills is there again for the rest, and for the next run', async () => {
  expect((await check(folderWith({ 'a.md': fence('esql', KILLER), 'b.md': request('PUT /a') }))).statuses).toEqual([
    'failed',
    'passed',
  ]);
  expect(await check(folderWith({ 'a.md': EVERYWHERE }))).toMatchObject({ code: 0, stderr: '' });
});

/** A run that has passed one snippet and hangs in the next, on a port that the test knows. */
async function hangingRun() {
  const probe = await proxyTo('');
  probe.close();
  const { port } = new URL(probe.url);
  const config = { settings: { 'http.port': port, 'network.host': '0.0.0.0', 'http.host': '0.0.0.0' } };
  const run = startDoctest(
    folderWith({ 'a.md': request('PUT /a') + HANG, 'doctest.config.json': config }),
    ['--reporter', 'json'],
    cold(),
  );
  onTestFinished(() => run.child.kill('SIGKILL'));
  await expect
    .poll(
      () =>
        fetch(`${probe.url}/_tasks?actions=*health`).then(
          async (tasks) => (await fetch(`${probe.url}/a`)).ok && tasks.text(),
        ),
      SOON,
    )
    .toContain('monitor/health');
  return { ...run, port, trace: traceOf(run.child.pid) };
}

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('%s writes the results so far, and leaves nothing', async (signal, code) => {
  const { child, ended, trace } = await hangingRun();
  expect(trace.folders).not.toEqual([]);
  child.kill(signal);
  expect(digest(await ended)).toMatchObject({ code, statuses: ['passed', 'skipped'] });
  expect(trace.left()).toEqual([]);
});

test('our server listens on loopback whatever the settings say, and ends by itself after SIGKILL', async () => {
  const { child, port, trace } = await hangingRun();
  const bound = await (await fetch(`http://127.0.0.1:${port}/_nodes?filter_path=nodes.*.*.bound_address`)).json();
  const loopback = { bound_address: [expect.stringMatching(/^127\.0\.0\.1:/)] };
  expect(Object.values(bound.nodes)).toEqual([{ http: loopback, transport: loopback }]);
  child.kill('SIGKILL');
  await expect.poll(trace.left, SOON).toEqual([]);
});

test('Ctrl-C while the server starts leaves nothing', async () => {
  const { child, ended } = startDoctest(folderWith({ 'a.md': EVERYWHERE }), [], cold());
  await expect.poll(() => traceOf(child.pid).folders, SOON).not.toEqual([]);
  const trace = traceOf(child.pid);
  child.kill('SIGINT');
  expect([(await ended).code, trace.left()]).toEqual([130, []]);
});

test('a port in use and an unknown setting are exit code 3, with the cause', async () => {
  const failure = (settings) => doctest(folderWith({ 'a.md': EVERYWHERE, 'doctest.config.json': { settings } }), []);
  expect(await failure({ 'http.port': new URL((await proxyTo('')).url).port })).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('Address already in use'),
  });
  expect(await failure({ 'no.such': 1 })).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('unknown setting [no.such]'),
  });
});

test('an unreachable Maven is exit code 3, and leaves nothing in the cache', async () => {
  const closed = await proxyTo('');
  closed.close();
  const home = folderWith({
    '.m2/settings.xml': `<settings><mirrors><mirror><id>closed</id><mirrorOf>*</mirrorOf><url>${closed.url}</url></mirror></mirrors></settings>`,
  });
  const run = await doctest(folderWith({ 'a.md': EVERYWHERE }), [], {
    DOCTEST_CACHE_DIR: home,
    MAVEN_OPTS: `-Duser.home=${home}`,
    MAVEN_ARGS: '',
  });
  expect(run).toMatchObject({ code: 3, stderr: expect.stringMatching(/Maven could not fetch[^]*Check the network/) });
  expect(readdirSync(join(home, 'servers'))).toEqual([]);
});

test('two first runs assemble one distribution, and a damaged one is assembled again', async () => {
  const [cwd, cache] = [folderWith({ 'a.md': EVERYWHERE }), folderWith()];
  const run = () => check(cwd, [], { DOCTEST_CACHE_DIR: cache });
  const both = await Promise.all([run(), run()]);
  expect([both.flatMap(problemsOf), both.filter(({ stderr }) => stderr.includes('Fetching')).length]).toEqual([[], 1]);
  const [name, ...others] = readdirSync(join(cache, 'servers'));
  expect(others).toEqual([]);
  truncateSync(join(cache, 'servers', name, 'lib/elasticsearch-8.19.21.jar'), 1000);
  expect(await run()).toMatchObject({ code: 0, stderr: expect.stringContaining('is incomplete') });
});

test('a distribution runs from an archive, with a folder of its own config', async () => {
  const env = cold();
  const servers = join(env.DOCTEST_CACHE_DIR, 'servers');
  const config = { distribution: 'es.tar', configDir: 'config' };
  const page = request('GET /_cluster/health?filter_path=cluster_name') + response('{ "cluster_name": "ours" }');
  const cwd = folderWith({
    'a.md': page,
    'doctest.config.json': config,
    'config/elasticsearch.yml': 'cluster.name: ours\n',
  });
  execFileSync('tar', [
    '-cf',
    join(cwd, 'es.tar'),
    '-C',
    servers,
    readdirSync(servers).find((name) => name.startsWith('elasticsearch-8')),
  ]);
  expect(problemsOf(await check(cwd, [], { DOCTEST_CACHE_DIR: folderWith() }))).toEqual([]);
  expect(await doctest(cwd, ['--distribution', 'config'], env)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('not an Elasticsearch distribution'),
  });
});

test('a read-only docs folder can be tested, and --update says why it cannot write', async () => {
  const page = request('GET /_count') + response('{ "count": 1, ... }');
  const top = folderWith({ 'docs/a.md': page });
  // Root may write anywhere, so root runs a copy of the tool as another user.
  const isRoot = process.getuid() === 0;
  for (const part of isRoot ? ['dist', 'package.json', 'node_modules'] : [])
    cpSync(join(ROOT, part), join(top, part), { recursive: true, filter: (path) => !path.includes('.cache') });
  chmodSync(top, 0o755);
  chmodSync(join(top, 'docs'), 0o555);
  onTestFinished(() => chmodSync(join(top, 'docs'), 0o755));
  const args = [
    join(isRoot ? top : ROOT, 'dist/cli/bin.js'),
    '--update',
    '--reporter',
    'json',
    '--url',
    (await emptyCluster()).url,
  ];
  const run = digest(
    await start(
      process.execPath,
      args,
      join(top, 'docs'),
      { DOCTEST_CACHE_DIR: join(top, 'docs/cache') },
      isRoot ? { uid: 65534 } : {},
    ).ended,
  );
  expect([run.code, run.findings.at(-1).message]).toEqual([
    1,
    expect.stringContaining('cannot be written: permission is denied'),
  ]);
  expect(readFileSync(join(top, 'docs/a.md'), 'utf8')).toBe(page);
});
