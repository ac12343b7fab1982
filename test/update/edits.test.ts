import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { applyEdits } from '../../src/update/edited-file.js';
import { proposeEdits } from '../../src/update/propose.js';
import { fence, listing, request, response, SEEDED, table } from '../support/pages.js';
import { compared, replyOf, resultOf } from '../support/replies.js';

/** Edits until no edit is left, as `--update` does, and gives the page with the reasons for what stays. */
async function updated(page, reply, options = {}) {
  for (let round = 0; round < 5; round++) {
    const { mismatch } = await compared(page, reply, options);
    const outcome = { status: 'failed', mismatches: mismatch ? [mismatch] : [], diagnostics: [], inconsistencies: [] };
    const { edits, left } = proposeEdits(outcome);
    if (edits.length === 0) return { page, reasons: left.map(({ reason }) => reason.kind) };
    page = applyEdits(page, edits);
  }
  throw new Error(`It is still wrong:\n${page}`);
}

async function mended(page, reply, options) {
  const result = await updated(page, reply, options);
  expect(result.reasons).toEqual([]);
  return result.page;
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
  [
    'emphasis',
    table('`k` | **n** (long)', '`x` | **0.50**', 'c | 2.0'),
    table('`k` | **n** (double)', '`a\\|b` | **0.12**', 'c | 2.0'),
  ],
  ['the order of columns', table('n:double | k:keyword', '3.0 | c'), table('k:keyword | n:double', 'c | 2.0')],
  [
    'a column that is gone',
    table('gone:long | k:keyword | n:double', '1 | c | 2.0'),
    table('k:keyword | n:double', 'c | 2.0'),
  ],
])('a table: %s', async (_, shown, wanted) => {
  const query = fence('esql', 'FROM x | SORT k');
  expect(await mended(query + shown, ROWS)).toBe(query + wanted);
});

test('an AsciiDoc table stays aligned', async () => {
  const page = (row) =>
    `${listing('esql', 'FROM x')}[format=dsv,separator=|]\n|===\nk:keyword | n:double\n${row}\n|===\n`;
  expect(await mended(page('wrong     | 2.0'), ROWS, { name: 'page.adoc' })).toBe(page('c         | 2.0'));
});

test.each([
  ['90.01', '55.00000000000001', '', '55.00'],
  ['90.01', '55.123456', '', '55.123456'],
  ['90.01', '55.123456', 'TESTRESPONSE[rounded]', '55.12'],
  ['90.01', '0.000123456', 'TESTRESPONSE[rounded]', '0.0001'],
  ['2.0', '3.25', 'TESTRESPONSE[rounded]', '3.25'],
])(
  'the decimal %s becomes %s with few digits, as far as it then agrees (%s)',
  async (old, actual, annotation, wanted) => {
    const page = (number) => ASK + response(`{ "a": ${number} }`, annotation || 'TESTRESPONSE');
    expect(await mended(page(old), replyOf(`{"a":${actual}}`))).toBe(page(wanted));
  },
);

test('a renamed key keeps what is written inside it', async () => {
  const page = (name, span) => ASK + response(`{ "${name}": {\n  "span": ${span}, // metres\n  "made": ...\n} }`);
  expect(await mended(page('boats', 1), replyOf({ kites: { span: 2, made: 'x' } }))).toBe(page('kites', 2));
});

test('an excerpt and an answer that is cut off stay as short as they are', async () => {
  const answer = replyOf({ a: 0, b: { c: 2, d: 3 } });
  expect(await mended(ASK + response('"b": {\n  "c": 1\n}'), answer)).toBe(
    ASK + response('"b": {\n  "c": 2,\n  "d": 3\n}'),
  );
  expect(await mended(ASK + response('{ "b": { "c": 1,\n…'), answer)).toBe(ASK + response('{ "b": { "c": 2,\n…'));
});

test("a block with only Console's warnings is filled below them", async () => {
  expect(await mended(ASK + response('#! old'), replyOf([1]))).toBe(ASK + response('#! old\n[1]'));
});

test('values that are known to vary become ... at once', async () => {
  const answer = replyOf({ _id: 'Zk3vJ5IBq0d2aXo1Ym9x', at: new Date().toISOString(), n: 2 });
  expect(await mended(ASK + response('{ "_id": "x", "n": 1 }'), answer)).toBe(
    ASK + response('{ "_id": ..., "at": ..., "n": 2 }'),
  );
});

test('a drawn table is drawn anew when its widths change, with the substitutions that escape it', async () => {
  const page = (body) => ASK + response(body, 'TESTRESPONSE[s/\\|/\\\\|/ s/\\+/\\\\+/ non_json]');
  const answer = ' name  |n\n-------+-\nSolaris|1';
  expect(await mended(page('name|n\n----+-\nDune|1'), replyOf(answer, 'text/plain'))).toBe(page(answer));
});

test("SQL's table keeps its own widths and decimals", async () => {
  const page = (row) =>
    request('POST /_sql\n{"query": "x"}') + fence('text', `k     |n\n------+-----\n${row}`, 'TESTRESPONSE');
  expect(await mended(page('wrong |0.55'), resultOf('k:keyword | n:double', ['c', 0.126]))).toBe(page('c     |0.13'));
});

test('beside a variable that differs, the other values are mended', async () => {
  const page = (span) => ASK + fence('console-result subs=true', `{ "for": "{{version}}", "span": ${span} }`);
  expect(
    await updated(page(1), replyOf({ for: '8.0', span: 2 }), { flags: { attributes: { version: '9.9' } } }),
  ).toEqual({
    page: page(2),
    reasons: ['substitution'],
  });
});

const QUERY = fence('esql', 'FROM x');
const text = (body) => replyOf(body, 'text/plain');
test.each([
  ['callout', ASK + response('{\n  "a": 1,\n  "b": 2 <1>\n}'), replyOf({ a: 1 })],
  [
    'callout',
    request('POST /_sql\n{"query": "x ORDER BY m"}') + response('{ "rows": [\n[2], <1>\n[1]\n] }'),
    replyOf({ rows: [[1], [2]] }),
  ],
  ['comment', ASK + response('{\n  "a": 1,\n  "b": 2 // why\n}'), replyOf({ a: 1 })],
  ['substitution', ASK + response('{ "a": 5 }', 'TESTRESPONSE[s/5/6/]'), replyOf({ a: 1 })],
  ['substitution', ASK + response('{ "a": "v5x" }', 'TESTRESPONSE[s/5/6/]'), replyOf({ a: 1 })],
  ['variable', ASK + response('{ "a": "{{ site.version }}" }'), replyOf({ a: '1' })],
  ['variable', ASK + response('{ "a": $body.b, "b": 2 }'), replyOf({ a: 1, b: 2 })],
  ['shown-error', ASK + response('{ "error": "x" }'), replyOf({ a: 1 })],
  ['shown-error', ASK + response('{ "docs": [{ "error": {} }] }'), replyOf({ docs: [{ doc: {} }] })],
  ['server-error', ASK + response('{ "errors": false }'), replyOf({ errors: true })],
  ['unrelated', ASK + response('{ "ferries": { "mappings": {} } }'), replyOf({ _id: '1', result: 'created' })],
  ['unrelated', QUERY + table('year:keyword', '2020'), ROWS],
  ['unrelated', ASK + response('{ "count": 1 }'), text('count\n2')],
  [
    'mostly-different',
    ASK + response('{ "_id": "1", "_source": { "a": 1 } }'),
    replyOf({ _id: '1', result: 'created' }),
  ],
  ['other-format', ASK + response('count 1', 'TESTRESPONSE[non_json]'), replyOf({ count: 2 })],
  ['other-format', ASK + response('count: 1'), replyOf({ count: 1, more: 2 })],
  ['emptied', QUERY + table('n:long', '1'), resultOf('n:long')],
  ['emptied', ASK + response('{ "hits": { "total": 1, "hits": [{}] } }'), replyOf({ hits: { total: 0, hits: [] } })],
  ['emptied', request('GET /_cat/x?v') + response('index n\nkites 1'), text('index n\n')],
  ['emptied', ASK + response('{ "hits": { "total": { "value": 3 } } }'), replyOf({ hits: { total: { value: 0 } } })],
  ['markup', ASK + response('one\ntwo'), text('one\n```\n')],
  ['too-long', ASK + response(''), text('x\n'.repeat(1002))],
])('a block is left for the reason %s: %#', async (reason, page, reply) => {
  expect(await updated(page, reply)).toEqual({ page, reasons: [reason] });
});

test.each([
  ['unrefreshed', { likelyCause: 'unrefreshed' }],
  ['stand-in', { usesStandIn: true }],
])('an answer that is %s is not written', async (reason, options) => {
  expect((await updated(ASK + response('{ "a": 1 }'), replyOf({ a: 2 }), options)).reasons).toEqual([reason]);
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
  await fc.assert(property, SEEDED);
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
