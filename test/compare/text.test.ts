import { expect, test } from 'vitest';
import { lineOf, request, response } from '../support/pages.js';
import { compared, findingsOf, replyOf } from '../support/replies.js';

const TABLE = '  name  | pages \n--------+-------\nDune    |604    \nUbik    |202    \n';
const pageOf = (shown, options, asked = 'GET /x') =>
  request(asked) + response(shown, `TESTRESPONSE[${options} non_json]`);
const found = async (shown, actual, options = '', asked = undefined) =>
  (await compared(pageOf(shown, options, asked), replyOf(actual, 'text/plain'))).diagnostics;
const PIPES = 's/\\|/\\\\|/ s/\\+/\\\\+/';

test.each(['', PIPES])('one wrong cell of a table is found, with the substitutions "%s"', async (options) => {
  expect(await found(TABLE.trimEnd(), TABLE, options)).toEqual([]);
  for (const wrong of ['203', '20', '2020']) {
    const shown = TABLE.replace('202', wrong).trimEnd();
    expect(await found(shown, TABLE, options)).toMatchObject([
      {
        rule: 'response-mismatch',
        message: 'Row 2, column "pages" differs',
        line: lineOf(pageOf(shown, options), 'Ubik'),
        column: 10,
        expected: wrong,
        actual: '202',
      },
    ]);
  }
});

test.each([
  ['name|pages\n----+-----\nDune|604\nUbik|202', []],
  ['name|pages\n----+-----\nDune|...\n...', []],
  ['name|pages\n----+-----\nDune|604', ['The page lacks row 2 of the result']],
  ['name|pages\n----+-----\nDune|604\nUbik|202\nKim|1', ['Row 3 is not in the result, which has 2 rows']],
  ['name|sheets\n----+-----\nDune|604\nUbik|202', ['The result has no column "sheets"']],
  ['name|pages\n----+-----\nDune|604|1\nUbik|202', ['Row 1 differs']],
])('the cells of a drawn table count, and not their widths: %#', async (shown, messages) => {
  expect((await found(shown, TABLE)).map(({ message }) => message)).toEqual(messages);
});

test.each([
  [
    'GET /_cat/indices?v',
    'text/plain',
    'index docs.count\nkites 7',
    'index docs.count\nkites          2\n',
    'docs.count',
  ],
  ['GET /_cat/indices', 'text/plain', 'kites 7', 'kites 2\n', '2'],
  ['POST /_sql\n{"query": "x"}', 'text/csv', 'a,n\n"x, y",7', 'a,n\r\n"x, y",2\r\n', 'n'],
  ['POST /_sql\n{"query": "x"}', 'text/tab-separated-values', 'a\tn\nx y\t7', 'a\tn\nx y\t2\n', 'n'],
])('the answer to %s in %s differs by cell', async (asked, contentType, shown, actual, column) => {
  expect(await findingsOf(pageOf(shown, '', asked), replyOf(actual, contentType))).toEqual([
    `response-mismatch: Row 1, column "${column}" differs`,
  ]);
});

test("Console's warnings are no part of the text", async () => {
  expect(await found('#! No limit defined\nname\nDune', 'name\nDune\n')).toEqual([]);
});

test('what the author wrote is literal, and what a substitution put in is a pattern', async () => {
  expect(await found('a.c .*', 'abc x')).toHaveLength(2);
  expect(await found('size 5kb', 'size   17b\n', 's/5kb/\\\\d+k?b/')).toEqual([]);
  expect(await found('size 5kb', 'size none\n', 's/5kb/\\\\d+k?b/')).toHaveLength(1);
  expect(await found('a\nb', 'ab')).toHaveLength(1);
});

test('a part of the response passes with a warning, unless ... says so', async () => {
  expect(await found('b 2', 'a 1\nb 2\n')).toMatchObject([{ rule: 'partial-response', severity: 'warning' }]);
  expect(await found('...\nc 3', 'a 1\nb 2\nc 3\n')).toEqual([]);
});

test("a query's rows may come in any order, unless it sorts them", async () => {
  const [shown, actual] = ['n\nb\na', 'n\r\na\r\nb\r\n'];
  expect(await found(shown, actual, '', 'POST /_sql\n{"query": "SELECT n"}')).toEqual([]);
  expect(await found(shown, actual, '', 'POST /_sql\n{"query": "SELECT n ORDER BY m"}')).toMatchObject([
    { rule: 'row-order' },
  ]);
  expect(await found(shown, actual)).toMatchObject([{ rule: 'response-mismatch' }]);
});

test('a pattern that runs away ends in a diagnostic', async () => {
  await expect(found('x', `${'a'.repeat(50)}!`, 's/x/(a+)+b/')).rejects.toMatchObject({
    diagnostic: { rule: 'runaway-pattern' },
  });
});
