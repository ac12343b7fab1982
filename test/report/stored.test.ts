import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Baseline } from '../../src/report/baseline-file.js';
import { mergeReports } from '../../src/report/merge.js';
import { folderWith } from '../support/pages.js';

// These spell version 1 of both formats. Every later release must read them.
const RESULT = {
  id: 'a1',
  file: 'docs/a.md',
  line: 3,
  language: 'console',
  title: 'GET /a',
  scenario: 3,
  setups: [],
  status: 'failed',
  cached: false,
  checks: ['status'],
  diagnostics: [
    {
      rule: 'request-failed',
      severity: 'error',
      file: 'docs/a.md',
      line: 4,
      column: 1,
      endLine: 4,
      endColumn: 7,
      message: 'x',
    },
  ],
};
const BASELINE = {
  version: 1,
  failures: [{ file: 'a.md', snippet: 'a1', title: 'GET /a', faults: ['request-failed'] }],
};
const shard = (index, more = {}) => ({
  version: 1,
  command: 'run',
  exitCode: 1,
  pages: 1,
  summary: {},
  results: [{ ...RESULT, id: `a${index}`, line: index }],
  diagnostics: [],
  shard: { index, total: 2, plan: 'p' },
  ...more,
});

function merged(...reports) {
  const files = Object.fromEntries(reports.map((report, index) => [`${index}.json`, report]));
  return mergeReports(Object.keys(files), folderWith(files));
}

test('reports of version 1 merge whole', async () => {
  const report = await merged(shard(2), shard(1));
  expect(report).toMatchObject({ exitCode: 1, summary: { failed: 2 } });
  expect(report.results).toEqual([...shard(1).results, ...shard(2).results]);
});

test('a shard that did not finish fails the merge', async () => {
  const error = { message: 'The run was interrupted.', exitCode: 130 };
  expect(await merged(shard(1, { results: [] }), shard(2, { results: [], error }))).toMatchObject({
    exitCode: 130,
    error,
  });
});

test.each([
  [[shard(1)], /shard 2\/2 is missing/],
  [[shard(1), shard(1)], /given twice/],
  [[shard(1), shard(2, { shard: { index: 2, total: 2, plan: 'q' } })], /not shards of one run/],
  [[{ version: 2 }], /from a newer doctest/],
  [[{ version: 1 }], /not a doctest report/],
  [['{"version": 1,\n"results": ['], /0\.json:2:\d+: .*the file ends/],
])('a merge that cannot be trusted is refused: %#', async (reports, message) => {
  await expect(merged(...reports)).rejects.toThrow(message);
});

test('a baseline of version 1 names pages from its own folder, and excuses only its own faults', async () => {
  const cwd = folderWith({ 'docs/baseline.json': BASELINE });
  const baseline = await Baseline.open(join(cwd, 'docs/baseline.json'), cwd, false);
  const worse = { ...RESULT, diagnostics: [{ ...RESULT.diagnostics[0], rule: 'timeout' }] };
  expect([RESULT, worse, { ...RESULT, id: 'b' }].map((result) => baseline.excuse([result])[0].known)).toEqual([
    true,
    undefined,
    undefined,
  ]);
});
