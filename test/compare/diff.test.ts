import { expect, test } from 'vitest';
import { fence, request, response, table } from '../support/pages.js';
import { compared, replyOf, resultOf } from '../support/replies.js';

const SIGNS = { both: ' ', page: '-', answer: '+' };
const ASK = request('GET /x');

/** Each line with its sign and number, and with its marked parts in «». */
async function diffOf(page, reply) {
  const { diff } = (await compared(page, reply)).comparison;
  const marked = ({ text, marks }) =>
    marks.reduceRight(
      (line, { start, end }) => `${line.slice(0, start)}«${line.slice(start, end)}»${line.slice(end)}`,
      text,
    );
  return diff.map((one) => `${SIGNS[one.side]}${String(one.line ?? '').padStart(2)} ${marked(one)}`);
}

test('what a wildcard, a substitution or rounding matched is no difference', async () => {
  const shown = '{\n  "any": ...,\n  "id": "x", <1>\n  "third": 0.33,\n  "n": 1,\n  "gone": 0,\n  "last": true\n}';
  const page = ASK + response(shown, 'TESTRESPONSE[s/"x"/$body.id/ rounded]');
  expect(await diffOf(page, replyOf({ any: [1], id: 'y', third: 0.3333, n: 2, last: true, more: { a: 1 } }))).toEqual([
    '  6 {',
    '  7   "any": ...,',
    '  8   "id": "x", <1>',
    '  9   "third": 0.33,',
    '-10   "n": «1»,',
    '+     "n": «2»,',
    '-11   «"gone": 0,»',
    ' 12   "last": true',
    '+     «"more": {»',
    '+       «"a": 1»',
    '+     «}»',
    ' 13 }',
  ]);
});

test('a table shows the cells that differ, and the row that is too many', async () => {
  const page = fence('esql', 'FROM x') + table('k:keyword | n:double', 'a | 0.33', 'b | 0.50', 'c | 1.0');
  expect(await diffOf(page, resultOf('k:keyword | n:double', ['a', 0.3333], ['b', 0.125]))).toEqual([
    '  5 | k:keyword | n:double |',
    '  6 | --- | --- |',
    '  7 | a | 0.33 |',
    '- 8 | b | «0.50» |',
    '+   | b | «0.125» |',
    '- 9 «| c | 1.0 |»',
  ]);
});

test('a drawn table keeps the widths of the page', async () => {
  const page = ASK + response('name  |n\n------+-\nDune  |1');
  expect(
    await diffOf(page, replyOf('   name   | n \n----------+---\nKim       |1  \nUbik      |2  \n', 'text/plain')),
  ).toEqual(['  6 name  |n', '  7 ------+-', '- 8 «Dune»  |1', '+   «Kim»   |1', '+   «Ubik      |2»']);
});

test('an empty or unrelated block is shown against the whole answer, and a long answer is cut', async () => {
  expect(await diffOf(ASK + response('{ "mappings": {} }'), replyOf({ count: 1 }))).toEqual([
    '- 6 «{ "mappings": {} }»',
    '+   «{»',
    '+     «"count": 1»',
    '+   «}»',
  ]);
  const long = await diffOf(`${ASK}\`\`\`console-result\n\`\`\`\n`, replyOf('x\n'.repeat(900), 'text/plain'));
  expect([long.length, long[0], long.at(-1)]).toEqual([201, '+   «x»', '+   …']);
});

test("another query's table is shown against the result as a table", async () => {
  const page = fence('esql', 'FROM x') + table('year:keyword', '2020');
  const added = (await diffOf(page, resultOf('n:long', [1]))).filter((line) => line.startsWith('+'));
  expect(added).toEqual(['+   «| n:long |»', '+   «| --- |»', '+   «| 1 |»']);
});
