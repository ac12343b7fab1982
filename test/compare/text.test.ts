import { expect, test } from 'vitest';
import { lineOf, request, response } from '../support/pages.js';
import { replyOf, verdictOf } from '../support/replies.js';

const TABLE = '  name  | pages \n--------+-------\nDune    |604    \nUbik    |202    \n';
const pageOf = (shown, options) => request('GET /x') + response(shown, `TESTRESPONSE[${options} non_json]`);
const found = async (shown, actual, options = '', query = undefined) =>
  (await verdictOf(pageOf(shown, options), replyOf(actual, 'text/plain'), query)).diagnostics;
const PIPES = 's/\\|/\\\\|/ s/\\+/\\\\+/';

test.each(['', PIPES])('one wrong cell of a table is found, with the substitutions "%s"', async (options) => {
  expect(await found(TABLE.trimEnd(), TABLE, options)).toEqual([]);
  for (const wrong of ['203', '20', '2020']) {
    const shown = TABLE.replace('202', wrong).trimEnd();
    expect(await found(shown, TABLE, options)).toMatchObject([
      { rule: 'response-mismatch', line: lineOf(pageOf(shown, options), 'Ubik'), column: 10 },
    ]);
  }
});

test('what the author wrote is literal, and what a substitution put in is a pattern', async () => {
  expect(await found('a.c .*', 'abc x')).toHaveLength(1);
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
  expect(await found(shown, actual, '', { rank: undefined })).toEqual([]);
  expect(await found(shown, actual, '', { rank: (row) => row })).toMatchObject([{ rule: 'row-order' }]);
  expect(await found(shown, actual)).toMatchObject([{ rule: 'response-mismatch' }]);
});

test('a pattern that runs away ends in a diagnostic', async () => {
  await expect(found('x', `${'a'.repeat(50)}!`, 's/x/(a+)+b/')).rejects.toMatchObject({
    diagnostic: { rule: 'runaway-pattern' },
  });
});
