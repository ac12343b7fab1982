import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cellAgrees, cellText } from '../../src/compare/cells.js';
import { parseJson } from '../../src/syntax/json-parser.js';
import { fromPlain } from '../../src/syntax/json.js';
import { fence, SEEDED, table } from '../support/pages.js';
import { replyOf, verdictOf } from '../support/replies.js';

const ANSWER = replyOf({
  columns: [
    { name: 'k', type: 'keyword' },
    { name: 'n', type: 'integer' },
  ],
  values: [
    ['a', 1],
    ['b', 1],
    ['c', 2],
  ],
});
const found = async (shown, query = {}) =>
  (await verdictOf(fence('esql', 'FROM x') + shown, ANSWER, query)).diagnostics.map(
    ({ rule, message }) => `${rule}: ${message}`,
  );

test.each([
  ['double', '0.33', '0.3333', true],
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

test('a row that stands twice is named at both places', async () => {
  expect(await found(table('k:keyword | n:integer', 'a | 1', 'a | 1', 'c | 2'))).toEqual([
    expect.stringContaining('Row 2, column "k"'),
    expect.stringContaining('Row 1 stands'),
  ]);
});

test('after a sort, order counts, but not among ties', async () => {
  const rank = (row) => [0, 0, 2][row];
  expect(await found(table('k:keyword | n:integer', 'b | 1', 'a | 1', 'c | 2'), { rank })).toEqual([]);
  expect(await found(table('k:keyword | n:integer', 'a | 1', 'c | 2', 'b | 1'), { rank })).toEqual([
    expect.stringMatching(/^row-order/),
  ]);
});

test('of a volatile query, only the columns are compared', async () => {
  expect(await found(table('k:keyword | n:integer', 'x | 9'), { isVolatile: true })).toEqual([
    expect.stringMatching(/^volatile-query/),
  ]);
  expect(await found(table('y:keyword', 'x'), { isVolatile: true })).toEqual([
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
