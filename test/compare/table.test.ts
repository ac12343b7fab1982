import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cellAgrees, cellText } from '../../src/compare/cells.js';
import { parseJson } from '../../src/syntax/json-parser.js';
import { fromPlain } from '../../src/syntax/json.js';
import { fence, request, SEEDED, table } from '../support/pages.js';
import { compared, findingsOf, replyOf, resultOf } from '../support/replies.js';

const ANSWER = resultOf('k:keyword | n:integer', ['a', 1], ['b', 1], ['c', 2]);
const found = (shown, query = 'FROM x', options = {}) => findingsOf(fence('esql', query) + shown, ANSWER, options);

test.each([
  ['double', '0.33', '0.3333', true],
  ['double', '73326.23999999999', '73326.24', true],
  ['double', '11.443176', '11.443175', false],
  ['double', '0.34', '0.3333', false],
  ['double', '10000000.0', '1.0E7', true],
  ['long', '9223372036854775806', '9223372036854775807', false],
  ['keyword', 'NULL', 'null', true],
  ['keyword', '', 'null', false],
  ['keyword', '"a, b"', '"a, b"', true],
  ['keyword', 'a\\|b', '"a|b"', true],
  ['keyword', '1.0', '"1"', false],
  ['keyword', '["a", b\\,c]', '["a","b,c"]', true],
  ['keyword', '[b, a]', '["a","b"]', false],
  ['integer', '[1]', '1', true],
  ['date', '2020-01-01T01:00:00+01:00', '"2020-01-01T00:00:00.000Z"', true],
  ['date_nanos', '2020-01-01T00:00:00.000000001Z', '"2020-01-01T00:00:00.000000002Z"', false],
  ['ip', '0:0:0:0:0:0:0:1', '"::1"', true],
  ['geo_point', 'POINT(1.23 4)', '"POINT (1.2345 4.0)"', true],
  ['keyword', '**a\\_b**', '"a_b"', true],
  ['keyword', '\\{x\\} \\# \\\\', '"{x} # \\\\"', true],
  ['keyword', 'a &lt; b&#124;c<br>d', '"a < b|c\\nd"', true],
  ['keyword', '{"b": 2, "a": [1]}', '"{\\"a\\":[1],\\"b\\":2}"', true],
  ['keyword', '{"a": 2}', '"{\\"a\\":1}"', false],
  ['object', '[{"a": 1, "b": 2}, {"a": 3}]', '[{"a":1,"b":2},{"a":3}]', true],
  ['integer', '\\[1, 2\\]', '[1,2]', true],
  ['long', '1,234', '1234', true],
  ['long', '12,34', '1234', false],
  ['datetime', '1989-11-12 00:00:00.0', '"1989-11-12T00:00:00.000Z"', true],
  ['interval_day_to_hour', '+17 22:00:00', '"PT430H"', true],
  ['interval_year_to_month', '-1-2', '"P-1Y-2M"', true],
  ['interval_year_to_month', '+1-3', '"P1Y2M"', false],
  ['keyword', '...', '"anything"', true],
])('a %s cell %s against %s: %s', (type, cell, actual, agrees) => {
  expect(cellAgrees(cell, parseJson(actual), type, false)).toBe(agrees);
});

test.each([
  [table('k:s | n:l', 'c | 2', 'a | 1', 'b | 1'), []],
  [table('k:keyword | n:integer', 'a | 1', 'b | 7', 'c | 2'), ['response-mismatch: Row 2, column "n" differs']],
  [
    table('k:keyword | n:integer', 'a | 1', 'b | 1', 'c | 2', 'd | 2'),
    ['response-mismatch: Row 4 is not in the result, which has 3 rows'],
  ],
  [table('k:keyword | n:double'), ['response-mismatch: The column "n" has another type']],
  [table('k:keyword | m:integer'), ['response-mismatch: The result has no column "m"']],
  [table('n:integer | k:keyword'), ['response-mismatch: The column "k" comes earlier in the result']],
  [table('n:integer', '2'), ['partial-response: The table shows only 1 of 3 rows and 1 of 2 columns']],
])('a table is judged by row and column: %#', async (shown, messages) => {
  expect(await found(shown)).toEqual(messages);
});

test.each([
  'k | n',
  '`k` | `n`',
  '**k** | **n**',
  'K | N',
  'k (keyword) | n (integer)',
  '`k`: keyword | **n:integer**',
  'k | n (pieces)',
])('a table with the headers %s is the result', async (header) => {
  expect(await found(table(header, 'a | 1', 'b | 1', 'c | 2'))).toEqual([]);
  expect(await found(table(header, 'a | 1', 'b | 1', 'c | 3'))).toEqual([
    'response-mismatch: Row 3, column "n" differs',
  ]);
});

test('a type in parentheses is compared', async () => {
  expect(await found(table('k (keyword) | n (double)'))).toEqual([
    'response-mismatch: The column "n" has another type',
  ]);
});

test.each([
  ['one of its columns', table('k | Count', 'a | 7'), ['uncompared-response']],
  ['its values', table('Key | Count', 'a | many'), ['uncompared-response']],
  ['some of its values', table('Key', 'a', 'b', 'x'), ['uncompared-response']],
  ['its size', table('Key | Count', 'x | u', 'y | v', 'z | w'), ['uncompared-response']],
  ['its size, and explains', table('Key | Meaning', 'x | u', 'y | v', 'z | w'), []],
  ['its shape', table('Key | Count', 'x | 7'), ['uncompared-response']],
  ['nothing of it', table('Command | Purpose', 'STATS | aggregates | a cell too many'), []],
])('an untyped table that has %s is not compared', async (_, shown, rules) => {
  const { diagnostics, isCompared } = await compared(fence('esql', 'FROM x') + shown, ANSWER);
  expect([diagnostics.map(({ rule }) => rule), isCompared]).toEqual([rules, false]);
});

test("a typed table with another query's columns gets one finding", async () => {
  expect(await found(table('year:keyword', '2020'))).toEqual([expect.stringMatching(/^unrelated-response/)]);
});

test('a row of ... says that rows are left out', async () => {
  expect(await found(table('k:keyword | n:integer', 'a | 1', '...'))).toEqual([]);
  expect(await found(table('k:keyword | n:integer', 'a | 2', '… | …'))).toHaveLength(1);
});

test('a table after a request for text is compared with the same query in JSON', async () => {
  const page =
    request('POST /_query?format=txt\n{"query": "FROM x"}') + table('k:keyword | n:long', 'a | 1', 'b | 1', 'c | 3');
  expect(await findingsOf(page, replyOf('k|n\n', 'text/plain'), { probed: ANSWER })).toEqual([
    'response-mismatch: Row 3, column "n" differs',
  ]);
});

test.each([
  ['k | n:i\n--+--\na|1\nb   |1\nc|2', []],
  ['+---+---+\n| k | n |\n+---+---+\n| a | 1 |\n| b | 1 |\n| c | 2 |\n+---+---+', []],
  ['k|n\n-+-\nb|1\na|1\nc|2', []],
  ['k|n\n-+-\nc|2\na|1\nb|1', [expect.stringMatching(/^row-order/)]],
  ['k  |n\n---+-\na|z|1\nb  |1\nc  |2', ['response-mismatch: Row 1, column "k" differs']],
])("SQL's drawn table is compared by cell, and ties may swap: %#", async (shown, findings) => {
  const page = request('POST /_sql\n{"query": "SELECT k, n FROM x ORDER BY n"}') + fence('text', shown, 'TESTRESPONSE');
  expect(await findingsOf(page, ANSWER)).toEqual(findings);
});

test('a row that stands twice is named at both places', async () => {
  expect(await found(table('k:keyword | n:integer', 'a | 1', 'a | 1', 'c | 2'))).toEqual([
    expect.stringContaining('Row 2, column "k"'),
    expect.stringContaining('Row 1 stands'),
  ]);
});

test('after a sort, order counts, but not among ties', async () => {
  const probed = resultOf('key:integer', [1], [1], [2]);
  expect(await found(table('k:keyword | n:integer', 'b | 1', 'a | 1', 'c | 2'), 'FROM x | SORT n', { probed })).toEqual(
    [],
  );
  expect(await found(table('k:keyword | n:integer', 'a | 1', 'c | 2', 'b | 1'), 'FROM x | SORT n', { probed })).toEqual(
    [expect.stringMatching(/^row-order/)],
  );
});

test('of a volatile query, only the columns are compared', async () => {
  expect(await found(table('k:keyword | n:integer', 'x | 9'), 'FROM x | SAMPLE 0.5')).toEqual([
    expect.stringMatching(/^volatile-query/),
  ]);
  expect(await found(table('y:keyword | n:integer', 'x | 9'), 'FROM x | SAMPLE 0.5')).toEqual([
    expect.stringMatching(/^response-mismatch/),
  ]);
});

test('a value reads back from the cell that is written for it', () => {
  const word = fc.string({ unit: fc.constantFrom('a', ' ', ',', '|', '"', '[', ']', 'null', '😀') });
  const value = fc.oneof(word, fc.integer(), fc.boolean(), fc.constant(null), fc.array(word, { minLength: 2 }));
  fc.assert(
    fc.property(value, (one) => cellAgrees(cellText(fromPlain(one)).trim(), fromPlain(one), 'keyword', false)),
    SEEDED,
  );
});
