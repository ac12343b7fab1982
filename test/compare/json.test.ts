import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareJson } from '../../src/compare/json.js';
import { sameNumber } from '../../src/compare/numbers.js';
import { parseJson } from '../../src/syntax/json-parser.js';
import { fence, lineOf, request, response, SEEDED } from '../support/pages.js';
import { replyOf, verdictOf } from '../support/replies.js';

const messages = async (shown, actual, ...annotations) =>
  (await verdictOf(request('GET /x') + response(shown, ...annotations), replyOf(actual))).diagnostics.map(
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
  ['{"a": null}', '{}', 'The server sends no a'],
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
  const { diagnostics } = await verdictOf(page, replyOf({ x: 1, y: 2, a: 1, b: 'right' }));
  expect(diagnostics).toMatchObject([
    { line: lineOf(page, 'wrong'), column: 8, endColumn: 15, expected: '"wrong"', actual: '"right"' },
  ]);
});

test('where only scores and ids differ, the hinted annotation makes the page pass', async () => {
  const [shown, actual] = [
    '{"_id": "abc", "_score": 1.3, "n": 1}',
    { _id: 'Zk3vJ5IBq0d2aXo1Ym9x', _score: 0.28, n: 1 },
  ];
  const { diagnostics } = await verdictOf(request('GET /x') + response(shown), replyOf(actual));
  const [annotation] = /TESTRESPONSE.*/.exec(diagnostics.at(-1).hint);
  expect(await messages(shown, actual, annotation)).toEqual([]);
  expect(await messages(shown, { ...actual, n: 2 }, annotation)).toEqual(['n differs']);
});

test('YAML is compared by structure', async () => {
  const page = request('GET /x') + fence('yaml', 'a:\n  - 1\n  - "two"\nb: ...', 'TESTRESPONSE');
  expect(
    (await verdictOf(page, replyOf('---\nb: 5\na:\n- 1\n- "too"\n', 'application/yaml'))).diagnostics,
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
    const differences = compareJson(parseJson(JSON.stringify(a)), parseJson(JSON.stringify(b)), {
      stash: new Map(),
      tokenKeys: [],
      isRounded: false,
    });
    expect(differences.length === 0).toBe(canonical(a) === canonical(b));
  });
  fc.assert(property, { ...SEEDED, numRuns: 5000 });
});
