import fc from 'fast-check';
import { expect, test } from 'vitest';
import { queryResultOf } from '../../src/compare/query-result.js';
import { readAnswer } from '../../src/crosscheck/answer.js';
import { firstDisagreement } from '../../src/crosscheck/disagreement.js';
import { cutTxt } from '../../src/crosscheck/text-formats.js';
import { byParameter, inVariant, variantsFor } from '../../src/crosscheck/variants.js';
import { fromPlain, printJson } from '../../src/syntax/json.js';
import { SEEDED } from '../support/pages.js';
import { requestsIn } from '../support/plans.js';
import { replyOf } from '../support/replies.js';

const COLUMNS = [
  { name: 'name', type: 'keyword' },
  { name: 'depth', type: 'long' },
];
const LAKES = [
  ['Baikal', 1642],
  ['Crater', 594],
];
const [REQUEST] = requestsIn('POST /_query\n{ "query": "FROM lakes" }');

async function disagreementOf(format, text, { rows = LAKES, ...rules } = {}) {
  const reference = queryResultOf(fromPlain({ columns: COLUMNS, values: rows }), false);
  const answer = await readAnswer(replyOf(text, `text/${format}`), REQUEST, byParameter(format));
  return answer instanceof Error ? answer.message : firstDisagreement(reference, answer, { isSorted: false, ...rules });
}

const csv = (...lines) => lines.map((line) => `${line}\r\n`).join('');

test.each([
  [csv('name,depth', 'Baikal,1642', 'Crater,594'), undefined],
  [csv('name,depth', 'Crater,594', 'Baikal,1642'), undefined],
  [csv('name,width', 'Baikal,1642', 'Crater,594'), { kind: 'header', column: 1, name: 'depth', found: 'width' }],
  [csv('name,depth,area', 'Baikal,1642', 'Crater,594'), { kind: 'extra-column', found: 'area' }],
  [
    csv('name,depth', 'Baikal,1642', 'Crater,595'),
    { kind: 'cell', row: 1, column: 1, name: 'depth', found: '"595"', wanted: '594' },
  ],
  [csv('name,depth', 'Baikal,1642'), { kind: 'lost-rows', lost: 1, total: 2, row: 1, cells: ['"Crater"', '594'] }],
  [
    csv('name,depth', 'Baikal,1642', 'Crater,594', 'Crater,594'),
    { kind: 'repeated-row', row: 2, cells: ['"Crater"', '"594"'] },
  ],
  [
    csv('name,depth', 'Baikal,1642', 'Crater,594', 'Tahoe,501'),
    { kind: 'extra-row', row: 2, cells: ['"Tahoe"', '"501"'] },
  ],
])('an answer is held against the JSON one: %j', async (text, disagreement) => {
  expect(await disagreementOf('csv', text)).toEqual(disagreement);
});

test('order counts only in a sorted query, and the first pages of a cursor may end early', async () => {
  const swapped = csv('name,depth', 'Crater,594', 'Baikal,1642');
  expect(await disagreementOf('csv', swapped, { isSorted: true })).toEqual({ kind: 'order', row: 1 });
  expect(await disagreementOf('csv', csv('name,depth', 'Baikal,1642'), { mayEndEarly: true })).toBeUndefined();
});

test('an answer that is not in its format says why', async () => {
  expect(await disagreementOf('txt', 'name | depth\nBaikal | 1642\n')).toMatch(/no header with a line of dashes/);
});

test('a txt table is cut by its widths, whatever its cells hold', () => {
  const cell = fc.string({ unit: fc.constantFrom('a', '|', '-', '+', ' ', '\n'), maxLength: 5 });
  fc.assert(
    fc.property(fc.array(fc.tuple(cell, cell), { maxLength: 4 }), (rows) => {
      const padded = rows.map((row) => row.map((text) => text.padEnd(5)));
      const lines = ['  a  |  b  ', '-----+-----', ...padded.map((row) => row.join('|'))];
      expect(cutTxt(`${lines.join('\n')}\n`)).toEqual({ names: ['a', 'b'], rows: padded, widths: [5, 5] });
    }),
    SEEDED,
  );
});

test('a query keeps its parameters in every variant, and loses what a text format refuses', () => {
  const [request] = requestsIn(
    'POST /_query?format=csv&delimiter=;&filter_path=values\n{ "query": "ROW a = ?", "params": [1], "columnar": true }',
  );
  const sent = variantsFor('standard').map((variant) => inVariant(request, variant));
  expect(sent.map(({ target, body }) => `${target} ${printJson(body[0])}`)).toEqual([
    '/_query?format=json {"query":"ROW a = ?","params":[1]}',
    '/_query?format=txt {"query":"ROW a = ?","params":[1]}',
    '/_query?delimiter=;&format=csv {"query":"ROW a = ?","params":[1]}',
    '/_query?format=tsv {"query":"ROW a = ?","params":[1]}',
    '/_query?format=yaml {"query":"ROW a = ?","params":[1]}',
    '/_query?format=json {"query":"ROW a = ?","params":[1],"columnar":true}',
  ]);
});
