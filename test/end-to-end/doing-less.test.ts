import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { check, digest, doctest, startDoctest, withServers } from '../support/cli.js';
import { emptyCluster, proxyTo } from '../support/cluster.js';
import { EVERYWHERE } from '../support/everywhere.js';
import { folderWith, listing, request, response, writeFiles } from '../support/pages.js';

const SOON = { timeout: 60_000, interval: 50 };
const count = (amount) => request('GET /a/_count', 'TEST[setup:one]') + response(`{ "count": ${amount}, ... }`);
const TREE = {
  'a.md': count(1),
  'b.adoc': listing('console', 'include::part.txt[]'),
  'c.md': request('PUT /c'),
  'part.txt': 'PUT /b\n',
  'setups/one.console': 'PUT /a/_doc/1?refresh\n{}\n',
};
const cached = async (cwd, args = [], env = {}) => digest(await doctest(cwd, [...args, '--reporter', 'json'], env));
const marks = ({ results }) => results.map(({ status, cached }) => (cached ? 'cached' : status));

test('a pass is remembered until its page, setup, include or config changes, and a new failure never', async () => {
  const cwd = folderWith(TREE);
  const after = async (files) => marks(await cached(writeFiles(cwd, files)));
  expect(await after({})).toEqual(['passed', 'passed', 'passed']);
  expect(await after({ 'a.md': `Prose.\n\n${count(1)}` })).toEqual(['cached', 'cached', 'cached']);
  expect(await after({ 'part.txt': 'PUT /d\n' })).toEqual(['cached', 'passed', 'cached']);
  expect(await after({ 'setups/one.console': 'PUT /a\n' })).toEqual(['failed', 'cached', 'cached']);
  expect(await after({})).toEqual(['failed', 'cached', 'cached']);
  expect(await after({ 'doctest.config.json': { substitutions: ['s/PUT \\/c/PUT \\/C/'] } })).toEqual([
    'failed',
    'cached',
    'failed',
  ]);
  expect(marks(await check(cwd))).toEqual(['failed', 'passed', 'failed']);
});

test('a cached run starts no server, another server starts afresh, and a damaged cache is dropped', async () => {
  const [cwd, env] = [folderWith(TREE), { DOCTEST_CACHE_DIR: withServers(folderWith()) }];
  expect((await cached(cwd, [], env)).stderr).toContain('Starting');
  expect(await cached(cwd, [], env)).toMatchObject({ stderr: '', report: { summary: { passed: 3 } } });
  expect(marks(await cached(cwd, ['c.md', '--server', '6.8.23'], env))).toEqual(['passed']);
  const file = join(env.DOCTEST_CACHE_DIR, 'results', readdirSync(join(env.DOCTEST_CACHE_DIR, 'results'))[0]);
  writeFileSync(file, readFileSync(file, 'utf8').replaceAll('"passed"', '"skipped"'));
  expect(marks(await cached(cwd, [], env))).toEqual(['passed', 'passed', 'passed']);
});

test('a failure is remembered only while the baseline lists it, and is reported as it was', async () => {
  const cwd = folderWith({ ...TREE, 'a.md': count(7), 'c.md': request('PUT /C') + request('GET /C/_count') });
  const gate = (files, ...args) =>
    cached(writeFiles(cwd, files), ['a.md', 'c.md', '--baseline', 'known.json', ...args]);
  const findingsOf = ({ results }) => results.map((result) => ({ ...result, cached: 0, durationMs: 0 }));
  expect(marks(await gate({}, '--update-baseline'))).toEqual(['failed', 'failed', 'blocked']);
  const again = await gate({});
  expect([again.code, marks(again)]).toEqual([0, ['cached', 'cached', 'cached']]);
  expect(findingsOf(again)).toEqual(findingsOf(await gate({}, '--no-cache')));

  expect(marks(await cached(cwd, ['a.md']))).toEqual(['failed']);
  expect(marks(await gate({}, '--update-baseline'))).toEqual(['failed', 'failed', 'blocked']);
  expect((await gate({}, '--update', '--dry-run')).report.patch).toContain('"count": 1');
  const moved = await gate({ 'a.md': `Prose.\n\n${count(7)}` });
  expect([marks(moved)[0], moved.findings[0].line]).toEqual(['failed', again.findings[0].line + 2]);
  const otherAnswer = await gate({ 'setups/one.console': 'PUT /a\n' });
  expect([otherAnswer.code, marks(otherAnswer)]).toEqual([1, ['failed', 'cached', 'cached']]);
  const unlisted = await gate({ 'known.json': { version: 2, failures: [] } });
  expect([unlisted.code, marks(unlisted)]).toEqual([1, ['failed', 'failed', 'blocked']]);
});

test('a known failure is run again if a time-out caused it, or if its answer may depend on the clock', async () => {
  const recent = 'GET /a/_count\n{ "query": { "range": { "at": { "gte": "now-1d" } } } }';
  const cwd = folderWith({
    ...TREE,
    'a.md': request('GET /_cluster/health?wait_for_nodes=2&timeout=1ms'),
    'c.md': request(recent, 'TEST[setup:one]') + response('{ "count": 7, ... }') + request(recent),
    'd.md': request(recent, 'TEST[setup:one catch:missing]'),
  });
  await cached(cwd, ['--baseline', 'known.json', '--update-baseline']);
  const again = await cached(cwd, ['--baseline', 'known.json']);
  expect([again.code, marks(again)]).toEqual([0, ['failed', 'cached', 'failed', 'cached', 'failed']]);
});

test('queries share their teardown once it has passed, and each is blamed for one that fails', async () => {
  const proxy = await proxyTo((await emptyCluster()).url);
  const runWith = (teardown) =>
    check(folderWith({ ...TREE, 'a.md': request(teardown, 'TEARDOWN') + count(1).repeat(5) }), [
      'a.md',
      '--url',
      proxy.url,
    ]);
  expect((await runWith('DELETE /a?timeout=7s')).statuses).toEqual(new Array(5).fill('passed'));
  const [setup, query, teardown] = ['/a/_doc/1?refresh', '/a/_count', '/a?timeout=7s'];
  const ofPage = proxy.seen.map(({ path }) => path).filter((path) => [setup, query, teardown].includes(path));
  expect(ofPage).toEqual([setup, query, teardown, setup, query, query, query, query, teardown]);
  expect((await runWith('DELETE /a?wrong')).statuses).toEqual(new Array(5).fill('failed'));
});

test('--changed follows setups and includes', async () => {
  const cwd = folderWith(TREE);
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@invalid', ...args], { cwd, stdio: 'pipe' });
  const commit = () => [git('add', '.'), git('commit', '-m', 'Save')];
  const files = async (flag) => (await check(cwd, [flag])).results.map(({ file }) => file);
  git('init');
  commit();
  expect(await check(cwd, ['--changed'])).toMatchObject({ code: 0, results: [] });
  writeFiles(cwd, { 'setups/one.console': 'PUT /a/_doc/2?refresh\n{}\n', 'new.md': request('PUT /n') });
  expect(await files('--changed')).toEqual(['a.md', 'new.md']);
  commit();
  writeFiles(cwd, { 'part.txt': 'PUT /d\n' });
  expect([await files('--changed'), await files('--changed=HEAD~')]).toEqual([
    ['b.adoc'],
    ['a.md', 'b.adoc', 'new.md'],
  ]);
  expect(await doctest(cwd, ['--changed=nowhere'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('since nowhere'),
  });
});

test('shards merged, two workers, and a shuffled order each equal one whole run', async () => {
  const cwd = folderWith({
    ...TREE,
    'd.md': count(2) + count(1) + response('{}'),
    'e.md': response('{}') + EVERYWHERE,
  });
  const essence = ({ code, report }) => ({
    code,
    ...report,
    timing: 0,
    seed: 0,
    results: report.results.map((result) => ({
      ...result,
      durationMs: 0,
      curl: 0,
      diagnostics: result.diagnostics.length,
    })),
  });
  const whole = essence(await check(cwd));
  for (const index of [1, 2, 3, 4])
    await doctest(cwd, ['--no-cache', '--shard', `${index}/4`, '--reporter', `json=${index}.json`]);
  expect(essence(await cached(cwd, ['merge', '1.json', '2.json', '3.json', '4.json']))).toEqual(whole);
  expect(await doctest(cwd, ['merge', '1.json', '2.json', '4.json'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('3/4 is missing'),
  });
  expect(essence(await check(cwd, ['--workers', '2']))).toEqual(whole);
  expect(essence(await check(cwd, ['--shuffle=9']))).toEqual(whole);
});

test('--watch reruns just what a save touches', async () => {
  const cwd = folderWith({ ...TREE, 'c.md': request('PUT /c', 'TEST') + request('PUT /d') });
  const { child, output, ended } = startDoctest(cwd, ['--watch', '--verbose']);
  onTestFinished(() => child.kill('SIGKILL'));
  const after = async (files) => {
    Object.assign(output, { stdout: '', stderr: '' });
    writeFiles(cwd, files);
    await expect.poll(() => output.stdout + output.stderr, SOON).toMatch(/ blocked\n[^]*Watching|doctest: /);
    return output.stdout.match(/^(?:passed|failed) +\S+(?!.*cached)(?= )/gm)?.map((line) => line.replace(/ +/, ' '));
  };
  expect(await after({})).toHaveLength(4);
  expect(await after({ 'c.md': request('PUT /c', 'TEST') + request('PUT /D') })).toEqual(['failed c.md:6']);
  expect(await after({ 'setups/one.console': 'PUT /a\n' })).toEqual(['failed a.md:1']);
  expect(await after({ 'part.txt': 'PUT /e\n' })).toEqual(['passed b.adoc:2']);
  expect(await after({ 'doctest.config.json': '{' })).toBeUndefined();
  expect(await after({ 'doctest.config.json': {} })).toEqual(['failed a.md:1', 'failed c.md:6']);
  expect(await after({ 'new/f.md': request('PUT /f') })).toEqual(['passed new/f.md:1']);
  child.kill('SIGINT');
  await ended;
});

test('--watch ends on the verdict of the last of two saves that come close together', async () => {
  const cwd = folderWith({ 'a.md': request('PUT /a') });
  const { child, output, ended } = startDoctest(cwd, ['--watch']);
  onTestFinished(() => child.kill('SIGKILL'));
  await expect.poll(() => output.stderr, SOON).toContain('Watching');
  for (const gapMs of [15, 20, 25, 30, 35, 40]) {
    writeFiles(cwd, { 'a.md': request('PUT /b') });
    await sleep(gapMs);
    writeFiles(cwd, { 'a.md': request(`PUT /BAD-${gapMs}`) });
    await expect.poll(() => output.stdout, SOON).toContain(`BAD-${gapMs}`);
    await sleep(200);
  }
  child.kill('SIGINT');
  await ended;
});

test('a warm server is found by later runs, cleaned of what was done by hand, and stops when idle', async () => {
  const [cwd, env] = [folderWith({ 'a.md': request('PUT /a') }), { DOCTEST_CACHE_DIR: withServers(folderWith()) }];
  const server = (...args) => doctest(cwd, ['server', ...args], env);
  onTestFinished(() => server('stop'));
  expect((await server('status')).code).toBe(3);
  const [url] = /http\S+\d/.exec((await server('start', '--idle-timeout', '10s')).stdout);
  await fetch(`${url}/a`, { method: 'PUT' });
  expect(await check(cwd, [], env)).toMatchObject({ code: 0, stderr: '' });
  expect((await server('status')).stdout).toContain(url);
  await expect
    .poll(
      () =>
        fetch(url).then(
          () => 'up',
          () => 'down',
        ),
      SOON,
    )
    .toBe('down');
  expect((await server('status')).code).toBe(3);
});

test('with a baseline, only new failures fail, lines may move, and stale entries are named', async () => {
  const [wrong, unsent] = [count(7), request('PUT /BAD', 'TEST') + request('GET /b', 'TEST[continued]')];
  const cwd = folderWith({ ...TREE, 'a.md': wrong + unsent, 'd.md': response('{}') + request('PUT /d') });
  const run = (files, ...args) => check(writeFiles(cwd, files), ['--baseline', 'known.json', ...args]);
  expect((await run({}, '--update-baseline')).code).toBe(0);
  expect(await run({ 'a.md': `Prose.\n\n${unsent}${wrong}` }, '--bail')).toMatchObject({
    code: 0,
    report: { summary: { failed: 2, blocked: 1, skipped: 0 } },
  });
  expect((await run({ 'a.md': wrong.replace('...', '"more": 1, ...') + unsent })).code).toBe(1);
  expect((await run({ 'a.md': wrong + unsent, 'c.md': request('PUT /C') })).code).toBe(1);
  const stale = async (...args) =>
    (await run({ 'a.md': count(1) + unsent, 'c.md': TREE['c.md'] }, ...args)).rules.filter(
      (rule) => rule === 'stale-baseline',
    );
  expect([await stale(), await stale('c.md'), await stale('a.md', '--update-baseline')]).toEqual([
    ['stale-baseline'],
    [],
    [],
  ]);
  expect((await run({})).code).toBe(0);
});
