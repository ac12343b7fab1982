import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Baseline } from '../../src/report/baseline-file.js';
import { render } from '../../src/report/reporters/terminal.js';
import { Source } from '../../src/source/source.js';
import { VIEW } from '../support/hostile.js';
import { folderWith } from '../support/pages.js';
import { differing, error, failing, lacking, reportOf, result, spanAt } from '../support/reports.js';

/** All that a baseline reads of the plan of `a.md`, which has one snippet. */
function planOn(version, text = '') {
  const snippets = [{ id: 'id1', block: { span: spanAt('a.md', 1) } }];
  const page = { source: new Source('', 'a.md', text), parts: [] };
  return { page, settings: { target: { kind: 'own', version } }, scenarios: [{ snippets }] };
}

async function baselineWith(content) {
  const cwd = folderWith({ 'a.md': '', 'b.md': '', ...(content && { 'ci/known.json': content }), 'ci/.keep': '' });
  const open = () => Baseline.open(join(cwd, 'ci/known.json'), cwd, true);
  const partsOf = (results, diagnostics = []) => ({ command: 'run', pages: 1, results, diagnostics });
  return {
    stored: () => JSON.parse(readFileSync(join(cwd, 'ci/known.json'), 'utf8')),
    write: async (results, { reruns, version = '8.0.0', diagnostics, text } = {}) =>
      (await open()).rewrite(partsOf(results, diagnostics), [planOn(version, text)], reruns),
    async apply(results, { version = '8.0.0', diagnostics, text } = {}) {
      const parts = (await open()).apply(partsOf(results, diagnostics), [planOn(version, text)], {});
      return reportOf(parts.results, parts.diagnostics);
    },
  };
}

const wrong = (values, more) => differing('a.md', 1, values, more);

test.each([
  ['the same differences', { a: [1, 2], b: [3, 4] }, 0],
  ['fewer differences', { b: [3, 4] }, 0],
  ['another value from the server', { a: [1, 5], b: [3, 4] }, 1],
  ['another value in the page', { a: [0, 2], b: [3, 4] }, 1],
  ['a further difference', { a: [1, 2], b: [3, 4], c: [1, 2] }, 1],
])('a known response with %s', async (_, values, exitCode) => {
  const baseline = await baselineWith();
  await baseline.write([wrong({ a: [1, 2], b: [3, 4] })]);
  expect((await baseline.apply([wrong(values)])).exitCode).toBe(exitCode);
});

test('a new difference after many known ones fails, and is the one that is named', async () => {
  const many = Object.fromEntries(Array.from({ length: 25 }, (_, index) => [`k${index}`, [1, 2]]));
  const baseline = await baselineWith();
  await baseline.write([wrong(many)]);
  const report = await baseline.apply([wrong({ ...many, last: [1, 2] })]);
  expect(report.exitCode).toBe(1);
  expect(render(report, VIEW)).toMatch(
    /error\[response-mismatch\]: last differs[^]*The baseline lists 25 other differences/,
  );
});

test('values that vary are left out: by their kind, by their look, and by a second run', async () => {
  const now = (offsetMs) => new Date(Date.now() + offsetMs);
  const run = (n) =>
    wrong({
      kind: [0, n, true],
      id: [0, `{"node":"${['aB3dEfGh1jKlMn0pQrSt-w', 'Zy8xWvUt5sRqPo2nMlKj_g'][n]}","at":"127.0.0.1:${9000 + n}"}`],
      time: [0, `["${now(n * 1000).toISOString()}",${now(n * 1000).getTime()}]`],
      date: [0, '"2020-01-01"'],
      size: [0, `"${n}kb"`],
    });
  const baseline = await baselineWith();
  await baseline.write([run(0)], { reruns: [run(1)] });
  expect(baseline.stored().failures[0].differences.map(({ actual }) => actual)).toEqual([
    undefined,
    '{"node":"*","at":"127.0.0.1:*"}',
    '["*",*]',
    '"2020-01-01"',
    undefined,
  ]);
  await baseline.write([run(0)]);
  expect((await baseline.apply([run(1)])).exitCode).toBe(0);
});

test('a failure is known only on its own version, also in a run on one version', async () => {
  const on = (server) => failing('a.md', 1, 'request-failed', {}, { server });
  const baseline = await baselineWith();
  await baseline.write([on('7.0.0'), result('a.md', 1, 'passed', { server: '8.0.0' })]);
  expect((await baseline.apply([on('7.0.0'), on('8.0.0')])).results.map(({ known }) => known)).toEqual([
    true,
    undefined,
  ]);
  expect((await baseline.apply([on(undefined)], { version: '7.0.0' })).exitCode).toBe(0);
  expect((await baseline.apply([on(undefined)], { version: '8.0.0' })).exitCode).toBe(1);
  expect((await baseline.apply([result('a.md', 1, 'passed')], { version: '8.0.0' })).diagnostics).toEqual([]);
  await baseline.write([on(undefined)], { version: '9.0.0' });
  expect(baseline.stored().failures.map(({ server }) => server)).toEqual(['7.0.0', '9.0.0']);
});

test('an error outside snippets is known by the text of its line, wherever that moves', async () => {
  const baseline = await baselineWith();
  const run = (line, text) => [[], { diagnostics: [error('missing-include', 'a.md', line)], text }];
  await baseline.write(...run(1, 'include::x[]'));
  expect((await baseline.apply(...run(2, '\ninclude::x[]'))).exitCode).toBe(0);
  expect((await baseline.apply(...run(1, 'include::y[]'))).exitCode).toBe(1);
});

const version1 = (...faults) => ({
  version: 1,
  failures: ['../a.md', '../b.md'].map((file) => ({ file, snippet: 'id1', title: 'GET /1', faults })),
});

test.each([
  [['request-failed'], failing('a.md', 1, 'request-failed'), 0],
  [['request-failed'], lacking('a.md', 1, 'staff'), 0],
  [['catch-mismatch'], failing('a.md', 1, 'missing-service'), 0],
  [['request-failed'], failing('a.md', 1, 'timeout'), 1],
  [['request-failed'], wrong({ a: [1, 2] }), 1],
  [['request-failed'], failing('a.md', 5, 'request-failed'), 1],
  [['response-mismatch: a differs'], wrong({ a: [1, 2] }), 0],
  [['response-mismatch: a differs'], wrong({ a: [1, 2], b: [1, 2] }), 1],
])('version 1 with %j: case %#', async (faults, found, exitCode) => {
  expect((await (await baselineWith(version1(...faults))).apply([found])).exitCode).toBe(exitCode);
});

test('an update of some pages keeps the other entries of version 1 working', async () => {
  const baseline = await baselineWith(version1('response-mismatch: a differs'));
  await baseline.write([wrong({ a: [1, 2] })]);
  expect(baseline.stored()).toMatchObject({
    version: 2,
    failures: [
      { file: '../a.md', faults: [], differences: [{ kind: 'value', path: 'a', expected: '1', actual: '2' }] },
      { file: '../b.md', version: 1 },
    ],
  });
  expect((await baseline.apply([differing('b.md', 1, { a: [1, 2] })])).exitCode).toBe(0);
});
