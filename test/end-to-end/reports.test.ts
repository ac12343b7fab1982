import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { check, doctest, ROOT } from '../support/cli.js';
import { fence, folderWith, request, response, table, writeFiles } from '../support/pages.js';

const SETUP = {
  'setups/tides.console': `POST /tides/_bulk?refresh
{ "index": { "_id": "1" } }
{ "harbour": "Wick", "metres": 3, "coast": "east", "lat": 58, "lon": -3, "berths": 80 }
{ "index": { "_id": "2" } }
{ "harbour": "Oban", "metres": 4, "coast": "west", "lat": 56, "lon": -5, "berths": 36 }
`,
};
const QUERY = 'FROM tides | KEEP harbour, metres | SORT metres | LIMIT 5';

const WRONG_PAGES = {
  'json-value':
    request('GET /tides/_doc/1', 'TEST[setup:tides]') +
    response(
      '{\n  "_id": "1",\n  "_version": ...,\n  "_source": {\n    "harbour": "Wick",\n    "metres": 5, <1>\n    ...\n  },\n  ...\n}',
    ),
  'missing-keys':
    request('GET /tides/_source/1', 'TEST[setup:tides]') + response('{\n  "harbour": "Wick",\n  "metres": 3\n}'),
  'table-cell': fence('esql', QUERY) + table('harbour:text | metres:long', 'Wick | 3', 'Oban | 9'),
  'text-table':
    request(`POST /_query?format=txt\n{ "query": "${QUERY}" }`, 'TEST[setup:tides]') +
    fence(
      'text',
      '    harbour    |    metres     \n---------------+---------------\nWick           |3              \nOban           |9              ',
      'TESTRESPONSE[non_json]',
    ),
};

test.each(Object.entries(WRONG_PAGES))('the terminal shows one frame for a wrong %s', async (name, page) => {
  const { code, stdout } = await doctest(folderWith({ ...SETUP, 'page.md': page }), ['page.md', '--no-cache']);
  expect([code, stdout.match(/^error\[/gm).length]).toEqual([1, 1]);
  await expect(stdout.replace(/[\d.]+ s$/m, '0.0 s')).toMatchFileSnapshot(`../report/snapshots/${name}.txt`);
});

test('the JSON report keeps a diagnostic for each difference', async () => {
  const { results } = await check(folderWith({ ...SETUP, 'page.md': WRONG_PAGES['missing-keys'] }));
  expect(results[0].diagnostics.map(({ message }) => message)).toEqual(
    ['coast', 'lat', 'lon', 'berths'].map((key) => `The page lacks ${key}`),
  );
  expect(results[0].comparisons[0].differences).toHaveLength(4);
});

test("the first release's baseline still excuses all that it listed, under the same ids", async () => {
  const cwd = folderWith();
  cpSync(join(ROOT, 'test/fixtures/release-1'), cwd, { recursive: true });
  const { code, rules, results } = await check(cwd, ['pages', '--baseline', 'baseline.json']);
  expect([code, rules]).toEqual([0, expect.arrayContaining(['missing-data'])]);
  expect(rules).not.toContain('stale-baseline');
  const released = [1, 2].flatMap(
    (index) => JSON.parse(readFileSync(join(cwd, `shard-${index}.json`), 'utf8')).results,
  );
  expect(results.map(({ id }) => id).sort()).toEqual(released.map(({ id }) => id).sort());
});

test('a baseline sees a value change, and not the values that vary from run to run', async () => {
  const varying = [
    request('POST /boats/_doc\n{}', 'TEST') + response('{ "_index": "boats", "_id": "x" }'),
    request('GET /tides/_search', 'TEST[setup:tides]') + response('{ "nothing": "in common" }'),
    request('GET /_nodes/stats/jvm', 'TEST') + response('{ "nodes": {}, ... }'),
    request('GET /_cat/indices/tides?h=index,uuid,creation.date', 'TEST[setup:tides]') +
      fence('text', 'tides abc 1', 'TESTRESPONSE[non_json]'),
  ];
  const cwd = folderWith({ ...SETUP, 'a.md': WRONG_PAGES['json-value'], 'b.md': varying.join('') });
  const run = (...args) => check(cwd, ['--baseline', 'known.json', ...args]);
  expect((await run('--update-baseline')).code).toBe(0);
  expect(await run()).toMatchObject({ code: 0, report: { summary: { failed: 5 } } });
  writeFiles(cwd, { 'setups/tides.console': SETUP['setups/tides.console'].replace('"metres": 3', '"metres": 7') });
  expect((await run('a.md')).code).toBe(1);
});
