import { expect, test } from 'vitest';
import { batchesOf, costOf } from '../../src/plan/batches.js';
import { scenarioFingerprint } from '../../src/plan/fingerprint.js';
import { atLines } from '../../src/plan/select.js';
import { scenariosOfShard } from '../../src/plan/shards.js';
import { skipReason } from '../../src/report/skip-reasons.js';
import { fence, lineOf, listing, request, response } from '../support/pages.js';
import { planOf, snippetsOf } from '../support/plans.js';

const nameOf = ({ block }) => block.content.text.trim().split('\n')[0];
const shape = ({ scenarios }) => scenarios.map(({ snippets }) => snippets.map(nameOf));

test('with annotations, each snippet starts a scenario unless it is continued', async () => {
  const page = request('PUT /a') + request('GET /a', 'TEST[continued]') + request('GET /b');
  expect(shape(await planOf(page))).toEqual([['PUT /a', 'GET /a'], ['GET /b']]);
});

test('a tutorial runs on, and drops only an index that it creates again', async () => {
  const requests = ['PUT /a', 'DELETE /a', 'PUT /a', 'GET /a', 'PUT /a', 'GET /b'];
  const page = requests.map((one) => request(one)).join('');
  const plan = await planOf(page);
  expect(shape(plan)).toEqual([requests]);
  expect(snippetsOf(plan).map(({ steps }) => steps[0].recreates ?? '-')).toEqual(['-', '-', '-', '-', 'a', '-']);
  expect(shape(await planOf(`---\ndoctest: isolated\n---\n${page}`))).toHaveLength(6);
});

test('a skip covers the whole chain, with its reason', async () => {
  const page =
    request('PUT /a', 'TEST[skip:not yet]') + request('GET /a', 'TEST[continued]').repeat(3) + request('GET /b');
  expect(snippetsOf(await planOf(page)).map(({ skip }) => skip?.text)).toEqual([
    ...new Array(4).fill('not yet'),
    undefined,
  ]);
});

test('TESTSETUP runs before each later scenario, even when it is marked NOTCONSOLE, and cannot be continued', async () => {
  const page =
    listing('js', 'PUT /a', 'NOTCONSOLE', 'TESTSETUP') +
    listing('console', 'GET /a', 'TEST[continued]') +
    listing('console', 'GET /b');
  const plan = await planOf(page, 'page.adoc');
  expect(plan.scenarios.map(({ before }) => before.length)).toEqual([1, 1]);
  expect(snippetsOf(plan)[0].diagnostics).toMatchObject([{ rule: 'broken-chain' }]);
});

test.each([
  ['console', 'GET kbn:/api/x', /Kibana/],
  ['console', 'GET kbn:api/x', /Kibana/],
  ['esql', '| WHERE a > 1', /fragment/],
  ['esql', 'RENAME a AS b', /fragment/],
  ['esql', 'ROW column1 = value1[, ...]', /syntax summary/],
])('%s %s is skipped with a reason, and has nothing to send', async (language, text, reason) => {
  const [{ skip, steps }] = snippetsOf(await planOf(fence(language, text)));
  expect([skipReason(skip), steps]).toEqual([expect.stringMatching(reason), undefined]);
});

test('a query gets the setups named like its indices, unless its page creates them', async () => {
  const setups = async (page) =>
    snippetsOf(await planOf(page))
      .at(-1)
      .setups.map(({ name }) => name);
  expect(await setups(fence('esql', 'FROM lib*'))).toEqual(['library']);
  expect(await setups(fence('esql', 'ROW a = 1 | LOOKUP JOIN library ON a'))).toEqual(['library']);
  expect(await setups(fence('esql', 'ROW a = "FROM library"'))).toEqual([]);
  expect(await setups(request('PUT /library') + fence('esql', 'FROM library'))).toEqual([]);
});

test('one line keeps the writes before it, and nothing after', async () => {
  const page = ['PUT /a', 'GET /a/_count', 'GET /a/_search', 'DELETE /a'].map((one) => request(one)).join('');
  expect(shape(atLines(await planOf(page), [lineOf(page, '_search')]))).toEqual([['PUT /a', 'GET /a/_search']]);
});

test('only scenarios that query share a state, and a writer goes last', async () => {
  const requests = [
    'DELETE /library',
    'GET /library/_search',
    'GET /library/_stats',
    'POST /library/_count',
    'POST /library/_unknown',
  ];
  const { scenarios } = await planOf(requests.map((one) => request(one, 'TEST[setup:library]')).join(''));
  expect(batchesOf(scenarios).map((batch) => batch.map(({ snippets }) => nameOf(snippets[0])))).toEqual([
    ['GET /library/_search', 'POST /library/_count', 'DELETE /library'],
    ['GET /library/_stats'],
    ['POST /library/_unknown'],
  ]);
});

test('scenarios that query share a state only with those that have the same teardown, and only if it ignores them', async () => {
  const sizesWith = async (teardown) => {
    const queries = request('GET /a/_search') + request('GET /a/_count');
    const page = request('PUT /a', 'TESTSETUP') + request(teardown, 'TEARDOWN') + queries + request('PUT /b');
    return batchesOf((await planOf(page)).scenarios).map((batch) => batch.length);
  };
  expect(await sizesWith('DELETE /a')).toEqual([2, 1]);
  for (const teardown of ['DELETE /a/_doc/$body.count', 'DELETE /_search/scroll/_all', 'GET /a/_stats'])
    expect(await sizesWith(teardown), teardown).toEqual([1, 1, 1]);

  const query = request('GET /library/_count', 'TEST[setup:library]');
  const plans = [await planOf(query), await planOf(request('DELETE /library', 'TEARDOWN') + query)];
  expect(batchesOf(plans.flatMap(({ scenarios }) => scenarios))).toHaveLength(2);
});

test('shards hold each scenario once, and are even', async () => {
  const blocks = Array.from({ length: 90 }, (_, n) =>
    request(n % 3 ? `GET /library/_doc/${n}` : `PUT /a${n}\n`.repeat(1 + (n % 4)), 'TEST[setup:library]'),
  );
  const { scenarios } = await planOf(blocks.join(''));
  const shards = [1, 2, 3, 4].map((index) => scenariosOfShard(scenarios, { index, total: 4 }));
  expect(
    shards
      .flat()
      .map((one) => scenarios.indexOf(one))
      .sort((a, b) => a - b),
  ).toEqual([...scenarios.keys()]);
  const costs = shards.map((shard) => batchesOf(shard).reduce((sum, batch) => sum + costOf(batch), 0));
  expect(Math.max(...costs) / Math.min(...costs)).toBeLessThan(1.3);
});

test('a fingerprint ignores prose, and nothing that could change a verdict', async () => {
  const print = async (page, flags = {}) => scenarioFingerprint((await planOf(page, 'page.md', flags)).scenarios[0]);
  const page = request('GET /a', 'TEST[setup:library]') + response('{ "a": 1 }');
  expect(await print(`Some prose.\n\n${page}`)).toBe(await print(page));
  const others = [
    print(page),
    print(page.replace('1', '2')),
    print(page.replace('/a', '/b')),
    print(page.replace('setup:library', 'catch:missing')),
    print(page, { allowedWarnings: ['x'] }),
    print(page, { crossCheck: 'off' }),
  ];
  expect(new Set(await Promise.all(others)).size).toBe(others.length);
});
