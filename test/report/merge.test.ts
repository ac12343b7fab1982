import { expect, test } from 'vitest';
import { mergeReports } from '../../src/report/merge.js';
import { folderWith } from '../support/pages.js';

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

test('a snippet may have one result for each version, and its hint is given once', async () => {
  const onVersions = (index, server, status) =>
    shard(index, {
      servers: ['7.17.0', '8.1.0'],
      results: [{ ...RESULT, server, status, diagnostics: status === 'failed' ? RESULT.diagnostics : [] }],
    });
  const report = await merged(onVersions(1, '7.17.0', 'failed'), onVersions(2, '8.1.0', 'passed'));
  expect(report).toMatchObject({ servers: ['7.17.0', '8.1.0'], summary: { passed: 1, failed: 1 } });
  expect(report.results[0].diagnostics[0].hint).toContain('stack: ga 8.1+');
  expect((await merged(report)).results).toEqual(report.results);
  await expect(merged(report, report)).rejects.toThrow('Two reports have a result for docs/a.md:3');
});
