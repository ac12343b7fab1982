import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { applyEdits } from '../../src/update/draft.js';
import { editsFor } from '../../src/update/mend.js';
import { fence, listing, request, response, SEEDED, table } from '../support/pages.js';
import { replyOf, verdictOf } from '../support/replies.js';

/** Edits until the page agrees, as `--update` does. */
async function mended(page, reply, query = undefined, name = 'page.md') {
  for (let round = 0; round < 4; round++) {
    const { mismatch, diagnostics } = await verdictOf(page, reply, query, name);
    if (!mismatch) return page;
    if (round > 0 && mismatch.kind === 'text' && reply.json) throw new Error(`It is broken:\n${page}`);
    page = applyEdits(page, editsFor({ mismatches: [mismatch], diagnostics }, false));
  }
  throw new Error(`It is still wrong:\n${page}`);
}

const ASK = request('GET /x');

test.each([
  ['a value', '{\n  "b" : 1, <1>\n  "a" : ... // any\n}', { a: 0, b: 2 }, '{\n  "b" : 2, <1>\n  "a" : ... // any\n}'],
  [
    'a new last member',
    '{\n    "a": 1 <1>\n}',
    { a: 1, b: { c: [1] } },
    '{\n    "a": 1, <1>\n    "b": {\n        "c": [1]\n    }\n}',
  ],
  ['new first members', '{\n  "c": 3\n}', { a: 1, b: 2, c: 3 }, '{\n  "a": 1,\n  "b": 2,\n  "c": 3\n}'],
  ['a dropped last member', '{\n  "a": 1, // stays\n  "b": 2\n}', { a: 1 }, '{\n  "a": 1 // stays\n}'],
  ['members on one line', '{ "a": 1, "x": 0, "c": 3, "y": 0 }', { a: 1, b: 2, c: 3 }, '{ "a": 1, "b": 2, "c": 3 }'],
  ['beside ...', '{ "x": 0, "a": 1, ... }', { a: 2, b: 2 }, '{ "a": 2, ... }'],
  [
    'an item',
    '[\n  [1, "a"],\n  [3, "c"]\n]',
    [
      [1, 'a'],
      [2, 'b'],
      [3, 'c'],
    ],
    '[\n  [1, "a"],\n  [2, "b"],\n  [3, "c"]\n]',
  ],
  ['an empty block', '', { a: { b: 1 } }, '{\n  "a": {\n    "b": 1\n  }\n}'],
])('JSON: %s', async (_, shown, actual, wanted) => {
  expect(await mended(ASK + response(shown), replyOf(actual))).toBe(ASK + response(wanted));
});

test('the indentation of a list item, and substitutions, stay', async () => {
  const page = (body) =>
    `- Step\n\n${(ASK + response(body, 'TESTRESPONSE[s/"t": 5/"t": $body.t/]')).replace(/^(?=.)/gm, '  ')}`;
  expect(await mended(page('{\n  "t": 5\n}'), replyOf({ t: 9, u: 1 }))).toBe(page('{\n  "t": 5,\n  "u": 1\n}'));
});

test('YAML keeps its comments and its style', async () => {
  const page = (body) => ASK + fence('yaml', body, 'TESTRESPONSE');
  const reply = replyOf(stringify({ name: 'new', rows: [[1], [2]], more: { a: 'b' } }), 'application/yaml');
  expect(await mended(page('name: old # note\ngone: 1\nrows:\n- - 1'), reply)).toBe(
    page('name: new # note\nrows:\n- - 1\n- - 2\nmore:\n  a: "b"'),
  );
});

test('text keeps its columns, its patterns and its callouts', async () => {
  const page = (body) => ASK + response(body, 'TESTRESPONSE[s/5kb/\\\\S+/ non_json]');
  const reply = replyOf('a 1000 7kb\nb 2 x\nc 3 y\n', 'text/plain');
  expect(await mended(page('a  1      5kb <1>\nb  2      x'), reply)).toBe(
    page('a  1000   5kb <1>\nb  2      x\nc 3 y'),
  );
});

const ROWS = replyOf(
  '{"columns":[{"name":"k","type":"keyword"},{"name":"n","type":"double"}],"values":[["a|b",0.12345],["c",2.0]]}',
);
test.each([
  ['cells', table('k:s | n:double', '"x" | 0.50', 'c | 2.0'), table('k:s | n:double', '"a\\|b" | 0.12', 'c | 2.0')],
  ['a name, then a cell', table('key:keyword | n:long', 'c | 3'), table('k:keyword | n:double', 'c | 2.0')],
  ['order and a surplus row', table('k:keyword', 'c', 'a\\|b', 'd'), table('k:keyword', 'a\\|b', 'c')],
  ["another query's table", table('year:keyword', '2020'), table('k:keyword | n:double', 'a\\|b | 0.12345', 'c | 2.0')],
])('a table: %s', async (_, shown, wanted) => {
  const query = fence('esql', 'FROM x');
  expect(await mended(query + shown, ROWS, { rank: (row) => row })).toBe(query + wanted);
});

test('an AsciiDoc table stays aligned', async () => {
  const page = (row) =>
    `${listing('esql', 'FROM x')}[format=dsv,separator=|]\n|===\nk:keyword | n:double\n${row}\n|===\n`;
  expect(await mended(page('wrong     | 2.0'), ROWS, {}, 'page.adoc')).toBe(page('c         | 2.0'));
});

test.each([
  ['{\n  "a": 1,\n  "b": 2 <1>\n}', [], /callout/],
  ['{ "a": 5 }', ['TESTRESPONSE[s/5/6/]'], /substitution/],
  ['{ "error": "x" }', [], /shows an error/],
])('%s is left, with a reason', async (shown, annotations, reason) => {
  await expect(mended(ASK + response(shown, ...annotations), replyOf({ a: 1 }))).rejects.toThrow(reason);
});

test('each line keeps its own line end', () => {
  expect(applyEdits('a\r\nb\nc\r\n', [{ from: 4, to: 5, text: 'x\ny' }])).toBe('a\r\nb\nx\r\ny\r\n');
});

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(1, 2.5, 'a', 'b "c"', null, true),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(fc.constantFrom(...'abcd'), tie('value')),
  ),
}));

test('any JSON block, in any layout, can be mended into any other', async () => {
  const property = fc.asyncProperty(value, value, fc.constantFrom(0, 2, '\t'), async (shown, actual, indent) => {
    const page = await mended(ASK + response(JSON.stringify({ shown }, null, indent)), replyOf({ shown: actual }));
    expect(JSON.parse(page.slice(ASK.length).split('\n').slice(1, -3).join('\n'))).toEqual({ shown: actual });
  });
  await fc.assert(property, { ...SEEDED, numRuns: 1000 });
});

test('any YAML block can be mended into any other', async () => {
  const property = fc.asyncProperty(value, value, async (shown, actual) => {
    const page = await mended(
      ASK + fence('yaml', stringify({ shown }).trimEnd(), 'TESTRESPONSE'),
      replyOf({ shown: actual }),
    );
    expect(parse(page.slice(ASK.length).split('\n').slice(1, -4).join('\n'))).toEqual({ shown: actual });
  });
  await fc.assert(property, SEEDED);
});
