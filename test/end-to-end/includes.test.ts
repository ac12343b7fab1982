import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { check, digest, doctest, problemsOf, startDoctest } from '../support/cli.js';
import { OLD } from '../support/old-server.js';
import { fence, folderWith, listing, request, response, writeFiles } from '../support/pages.js';

const include = (target) => `:::{include} ${target}\n:::\n\n`;
const boats = (amount) => request(Array.from({ length: amount }, (_, id) => `PUT /boats/_doc/${id}\n{}`).join('\n\n'));
const count = (amount) => request('GET /boats/_count') + response(`{ "count": ${amount}, ... }`);
const verdicts = ({ results }) => results.map(({ file, status }) => `${file} ${status}`).sort();

/** The second page makes the included count wrong. */
const SITE = {
  'docset.yml': 'project: Boats\n',
  'one.md': boats(1) + include('_snippets/count.md').repeat(2),
  'two.md': boats(2) + include('/_snippets/count.md'),
  '_snippets/count.md': count(1),
};

test('a file that several pages include has one result, in a run, in merged shards and in a baseline', async () => {
  const cwd = folderWith(SITE);
  const wanted = ['_snippets/count.md failed', 'one.md passed', 'two.md passed'];
  const whole = await check(cwd, ['--baseline', 'known.json', '--update-baseline']);
  expect(verdicts(whole)).toEqual(wanted);
  expect(whole.results.find(({ status }) => status === 'failed')).toMatchObject({
    page: 'two.md',
    diagnostics: [{ file: '_snippets/count.md', line: 6, actual: '2' }],
  });

  for (const index of [1, 2]) {
    const shard = await check(cwd, ['--shard', `${index}/2`, '--baseline', 'known.json']);
    expect([shard.code, shard.rules.includes('stale-baseline')]).toEqual([0, false]);
    writeFiles(cwd, { [`${index}.json`]: shard.stdout });
  }
  const merged = digest(await doctest(cwd, ['merge', '1.json', '2.json', '--reporter', 'json']));
  expect([merged.code, verdicts(merged)]).toEqual([0, wanted]);
});

test('--update mends an included file only when that is right for every page', async () => {
  const cwd = folderWith(SITE);
  const included = () => readFileSync(join(cwd, '_snippets/count.md'), 'utf8');
  expect((await check(cwd, ['two.md', '--update'])).rules).toContain('not-updated');
  expect(included()).toBe(count(1));
  writeFiles(cwd, { 'one.md': SITE['one.md'].replace(boats(1), boats(2)) });
  expect((await check(cwd, ['--update'])).code).toBe(0);
  expect(included()).toBe(count(2));
});

test('--watch runs the page when a file that it includes is saved', async () => {
  const cwd = folderWith({ 'one.md': SITE['one.md'], '_snippets/count.md': count(1) });
  const { child, output, ended } = startDoctest(cwd, ['--watch']);
  onTestFinished(() => child.kill('SIGKILL'));
  const soon = { timeout: 60_000, interval: 50 };
  await expect.poll(() => output.stderr, soon).toContain('Watching');
  expect(output.stdout).toContain('2 passed');
  output.stdout = '';
  writeFiles(cwd, { '_snippets/count.md': count(7) });
  await expect.poll(() => output.stdout, soon).toMatch(/_snippets\/count\.md:6[^]*1 passed, 1 failed/);
  child.kill('SIGINT');
  await ended;
});

test('a page that continues another has its indices, though that page shows a wrong answer', async () => {
  const later = `---\ndoctest:\n  continues: start.md\n---\n${count(2)}`;
  const newer = `## Later\n${fence('{applies_to}', 'stack: ga 99.0')}${request('DELETE /boats')}`;
  const cwd = folderWith({ 'start.md': boats(2) + response('{ "result": "lost", ... }') + newer, 'later.md': later });
  const run = await check(cwd, ['later.md']);
  expect([run.statuses, problemsOf(run)]).toEqual([['passed'], []]);
});

test('a page that continues another has its cursor', async () => {
  const query = 'POST /_xpack/sql\n{ "query": "SELECT name FROM library ORDER BY name", "fetch_size": 1 }';
  const cwd = folderWith({
    'doctest.config.json': { ...OLD, overrides: [{ files: ['next.adoc'], continues: 'first.adoc' }] },
    'first.adoc':
      listing('console', query, 'TEST[setup:library]') + listing('console-result', '{ "cursor": "c2hvd24=", ... }'),
    'next.adoc': listing('console', 'POST /_xpack/sql\n{ "cursor": "c2hvd24=" }', 'TEST[continued]'),
  });
  const run = await check(cwd, ['next.adoc']);
  expect([run.statuses, problemsOf(run)]).toEqual([['passed'], []]);
});
