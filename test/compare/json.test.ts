import fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonAgrees } from '../../src/compare/json.js';
import { sameNumber } from '../../src/compare/numbers.js';
import { parseJson } from '../../src/syntax/json-parser.js';
import { fence, lineOf, request, response, SEEDED } from '../support/pages.js';
import { replyOf, compared } from '../support/replies.js';

const messages = async (shown, actual, ...annotations) =>
  (await compared(request('GET /x') + response(shown, ...annotations), replyOf(actual))).diagnostics.map(
    ({ message }) => message,
  );

test.each([
  ['{"a": 1, "b": 2}', '{"b":2,"a":1}'],
  ['{"a": [1.0, 1e2, 00]}', '{"a":[1,100,0]}'],
  ['{"took": 5, "r": [{"took": 1}]}', '{"took":9,"r":[{"took":2}]}'],
  ['{"a": ..., ...}', '{"a":null,"b":1}'],
  ['{"a": [1, ..., 3, 4, ..., 9]}', '{"a":[1,3,3,4,9]}'],
  ['{"a": [...]}', '{"a":[]}'],
  ['{"a": $body.$_path, "b": "$body.a", "c": "x${body.a.0}"}', '{"a":[7],"b":[7],"c":"x7"}'],
  ['{"a.b": $body.$_path, "price": "$5"}', '{"a.b":1,"price":"$5"}'],
  ['{"q": """a "b" c"""}', '{"q":"a \\"b\\" c"}'],
])('%s agrees with %s', async (shown, actual) => {
  expect(await messages(shown, actual)).toEqual([]);
});

test.each([
  ['{"a": 9007199254740993}', '{"a":9007199254740992}', 'a differs'],
  ['{"a": "1"}', '{"a":1}', 'a differs'],
  ['{"a": null, "b": 1}', '{"b":1}', 'The server sends no a'],
  ['{}', '{"a":null}', 'The page lacks a'],
  ['{}', '{"__proto__":1}', 'The page lacks __proto__'],
  ['{"a": [1, 3]}', '{"a":[1,2,3]}', 'The page lacks a[1]'],
  ['{"a": [1, 2, 3]}', '{"a":[1,3]}', 'The server sends no a[1]'],
  ['{"a": [..., 2]}', '{"a":[2,3]}', 'a[1] differs'],
  ['{"a": [1, ..., 1]}', '{"a":[1]}', 'The server sends no a[2]'],
  ['{"a": "..."}', '{"a":"x"}', 'a differs'],
  ['{"_source": {"took": 1}}', '{"_source":{"took":2}}', '_source.took differs'],
  ['{"a": $body.$_path}', '{"a":null}', 'a cannot be compared: $body.$_path is null'],
])('%s differs from %s', async (shown, actual, message) => {
  expect(await messages(shown, actual)).toEqual([message]);
});

const SEARCH = {
  took: 3,
  _shards: { total: 1 },
  hits: { total: { value: 2 }, hits: [{ _id: '1' }, { _id: '2' }] },
  aggregations: { most: { value: 40 } },
};

test.each([
  ['an ellipsis character', '{ "aggregations": { "most": { "value": 40 } }, … }'],
  ['a line comment', '{\n  // ...\n  "aggregations": { "most": { "value": 40 } }\n}'],
  ['a comment in words', '{\n  "aggregations": { "most": { "value": 40 } }\n  # and more …\n}'],
  ['a comment for a value', '{ "_shards": /* ... */, "hits": {...}, "aggregations": { "most": { "value": 40 } } }'],
  [
    'a comment in a list',
    '{ "hits": { "hits": [ // ...\n { "_id": "2" }], ... }, "aggregations": { "most": { "value": 40 } }, ... }',
  ],
  ['a quoted member', '{ "...": "...", "aggregations": { "most": { "value": 40 } } }'],
  ['an answer that is cut off', '{ "aggregations": { "most": {\n  "value": 40,\n  ...'],
  ['an excerpt', '"aggregations": { "most": { "value": 40 } }'],
  ['an inner excerpt', '...\n"most": { "value": 40 },\n...'],
  ['an excerpt with the closing brace', '  …\n  "aggregations": { "most": { "value": 40 } }\n}'],
  ["Console's warnings", '#! Deprecation: one\n#! two\n{ "aggregations": { "most": { "value": 40 } }, ... }'],
])('%s leaves parts out, and what is shown is still compared', async (_, shown) => {
  expect(await messages(shown, SEARCH)).toEqual([]);
  expect(await messages(shown.replace('40', '41'), SEARCH)).toEqual(['aggregations.most.value differs']);
});

test('a remark that only ends in dots leaves nothing out', async () => {
  expect(await messages('{ "a": 1 // and so on ...\n}', { a: 1, b: 2 })).toEqual(['The page lacks b']);
});

test('an answer that breaks off with no ellipsis is named, and one missing brace is a slip', async () => {
  expect(await messages('{ "hits": { "total": { "value": 2 }', SEARCH)).toEqual([
    expect.stringContaining('only a part'),
  ]);
  await expect(messages('{ "a": { "b": 1 }', {})).rejects.toThrow('the block ends');
});

test.each([
  ['"hits": [{ "_id": "1" }, { "_id": "3" }]', ['hits.hits[1]._id differs']],
  ['"total": { "value": 1 }', ['hits.total.value differs']],
  ['"total": 2', ['_shards.total differs']],
  ['"_id": "2"', []],
  ['"most": { "value": 40 }, "least": 1', ['The server sends no aggregations.least']],
])('the excerpt %s is held against the part with its keys, whatever the values', async (shown, found) => {
  expect(await messages(shown, SEARCH)).toEqual(found);
});

test.each(['{ "took": 1, "ferries": { "mappings": {} }, "more": 1 }', '"mappings": {}', '[{ "a": 1 }]', 'green open'])(
  'the block %s has nothing in common with the answer, and gets one finding',
  async (shown) => {
    const { diagnostics } = await compared(request('GET /x') + response(shown), replyOf(SEARCH));
    expect(diagnostics.map(({ rule }) => rule)).toEqual(['unrelated-response']);
  },
);

test('a misspelt or renamed only key is a difference like any other', async () => {
  expect(await messages('{ "aknowledged": true }', { acknowledged: true })).toHaveLength(2);
  expect(await messages('{ "boats": { "aliases": {} } }', { ferries: { aliases: {} } })).toHaveLength(2);
});

test('the data has every difference, and the diagnostics the first twenty', async () => {
  const list = (value) => Array.from({ length: 25 }, () => value);
  const { comparison, diagnostics } = await compared(request('GET /x') + response(`[${list(1)}]`), replyOf(list(2)));
  expect([comparison.differences.length, diagnostics.length]).toEqual([25, 20]);
  expect(diagnostics.at(-1).message).toBe('[19] differs, and there are 5 more differences');
  expect(JSON.parse(JSON.stringify(comparison))).toEqual(comparison);
});

test('a short decimal agrees with the double next to it, and a long one is exact', () => {
  expect(sameNumber('55.00', '55.00000000000001')).toBe(true);
  expect(sameNumber('55.00000000000003', '55.00000000000001')).toBe(false);
  expect(sameNumber('55.00', '55.000001')).toBe(false);
});

test('decimals are rounded only on request', async () => {
  expect(await messages('{"a": 0.33}', '{"a":0.3333}')).toHaveLength(1);
  expect(await messages('{"a": 0.33}', '{"a":0.3333}', 'TESTRESPONSE[rounded]')).toEqual([]);
  expect([
    sameNumber('0.34', '0.3333', true),
    sameNumber('3', '3.3', true),
    sameNumber('1e999999999', '1', true),
  ]).toEqual([false, false, false]);
});

test('a wrong value is marked on its own line, after substitutions and callouts', async () => {
  const page =
    request('GET /x') +
    response('{\n  ...\n  "a": 1, <1>\n  "b": "wrong"\n}', 'TESTRESPONSE[s/\\.\\.\\./"x": 1,\\n"y": 2,/]');
  const { diagnostics } = await compared(page, replyOf({ x: 1, y: 2, a: 1, b: 'right' }));
  expect(diagnostics).toMatchObject([
    { line: lineOf(page, 'wrong'), column: 8, endColumn: 15, expected: '"wrong"', actual: '"right"' },
  ]);
});

test('where only scores and ids differ, the hinted annotation makes the page pass', async () => {
  const [shown, actual] = [
    '{"_id": "abc", "_score": 1.3, "n": 1}',
    { _id: 'Zk3vJ5IBq0d2aXo1Ym9x', _score: 0.28, n: 1 },
  ];
  const { diagnostics } = await compared(request('GET /x') + response(shown), replyOf(actual));
  const [annotation] = /TESTRESPONSE.*/.exec(diagnostics.at(-1).hint);
  expect(await messages(shown, actual, annotation)).toEqual([]);
  expect(await messages(shown, { ...actual, n: 2 }, annotation)).toEqual(['n differs']);
});

test('YAML is compared by structure', async () => {
  const page = request('GET /x') + fence('yaml', 'a:\n  - 1\n  - "two"\nb: ...', 'TESTRESPONSE');
  expect(
    (await compared(page, replyOf('---\nb: 5\na:\n- 1\n- "too"\n', 'application/yaml'))).diagnostics,
  ).toMatchObject([{ message: 'a[1] differs', line: 8 }]);
});

test('two values agree exactly when they are equal', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(0, 1, '1', '', null, true),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom('a', 'b'), tie('value')),
    ),
  }));
  const canonical = (one) =>
    JSON.stringify(one, (_, part) =>
      part && typeof part === 'object' && !Array.isArray(part) ? { a: part.a, b: part.b } : part,
    );
  const property = fc.property(value, value, (a, b) => {
    expect(jsonAgrees(parseJson(JSON.stringify(a)), parseJson(JSON.stringify(b)))).toBe(canonical(a) === canonical(b));
  });
  fc.assert(property, { ...SEEDED, numRuns: 5000 });
});
