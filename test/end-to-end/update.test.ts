import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { applyPatch } from 'diff';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, doctest, problemsOf } from '../support/cli.js';
import { emptyCluster, proxyTo } from '../support/cluster.js';
import { OLD } from '../support/old-server.js';
import { fence, folderWith, listing, request, response, table } from '../support/pages.js';

const read = (cwd, name = 'a.md') => readFileSync(join(cwd, name), 'utf8');
const ROW = 'ROW a = 11, b = "x22", c = [33, 44]';

/** Each number from 11 to 44 in a response is a value to spoil. */
function truePage(block, isMarkdown) {
  const pairs = [
    [
      block('console', 'PUT /a/_doc/1\n{"n": 11, "s": "x22", "l": [33, [44]]}\nGET /a/_doc/1'),
      block('console-result', '{\n\t"_source" : { "s": "x22", "n": 11, <1>\n\t  "l": [33, [44]] }, // é\n\t...\n}'),
    ],
    [
      block('console', `POST /_query?format=yaml&filter_path=values\n{"query": """${ROW} | LIMIT 1"""}`),
      block('yaml', 'values:\n- - 11 # one\n  - "x22"\n  - - 33\n    - 44', 'TESTRESPONSE'),
    ],
    [block('esql', ROW), block('csv', 'a,b,c\n11,x22,"[33, 44]"', 'TESTRESPONSE')],
    [
      block('esql', ROW),
      isMarkdown
        ? table('a:integer | b:keyword | c:integer', '11 | x22 | [33, 44]')
        : '[format=dsv,separator=|]\n|===\na:i | b:k   | c:i\n11  | x22   | [33, 44]\n|===\n',
    ],
  ];
  return (spoil) =>
    pairs.map(([ask, shown]) => `Some prose.  \n\n${ask}${shown.replace(/11|22|33|44/g, spoil)}`).join('');
}

test('spoil, update, run: the page passes, and is again what it was, byte for byte', async () => {
  const saved = fc.constantFrom(
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
    (text) => Buffer.from(`\uFEFF${text.trimEnd()}`, 'utf16le'),
  );
  const spoils = fc.array(fc.option(fc.integer({ min: 50, max: 99 }), { freq: 2 }), { minLength: 16, maxLength: 16 });
  const pages = fc
    .sample(fc.tuple(fc.boolean(), saved, spoils), { seed: 5, numRuns: 12 })
    .map(([isMarkdown, save, values], index) => {
      const page = truePage(isMarkdown ? fence : listing, isMarkdown);
      return {
        name: `${index}.${isMarkdown ? 'md' : 'adoc'}`,
        right: save(page((old) => old)),
        wrong: save(page((old) => values.shift() ?? old)),
      };
    });
  const cwd = folderWith(Object.fromEntries(pages.map(({ name, wrong }) => [name, wrong])));
  const updated = await check(cwd, ['--update']);
  expect([updated.code, problemsOf(updated), updated.report.updated.length]).toEqual([0, [], pages.length]);
  for (const { name, right } of pages)
    expect(readFileSync(join(cwd, name)).toString('latin1')).toBe(right.toString('latin1'));
  expect(await check(cwd, ['--update'])).toMatchObject({ code: 0, report: { updated: [] } });
});

test('an empty block is filled, with ... for what varies, and the file keeps its mode', async () => {
  const cwd = folderWith({ 'a.md': request('POST /a/_doc?filter_path=_id,result\n{}') + response('') });
  chmodSync(join(cwd, 'a.md'), 0o640);
  expect(problemsOf(await check(cwd, ['--update']))).toEqual([]);
  expect([read(cwd), statSync(join(cwd, 'a.md')).mode & 0o777]).toEqual([
    expect.stringContaining('{\n  "_id": ...,\n  "result": "created"\n}'),
    0o640,
  ]);
});

test('it mends what it can, and says why it leaves the rest', async () => {
  const page = (count, id) =>
    [
      request('GET /_count', 'TEST') + response(`{ "count": ${count}, ... }`),
      request('POST /a/_doc\n{}') + response(`{ "_id": ${id}, ... }`),
      request('GET /nothing', 'TEST[catch:missing]') + response('{ "status": 400, ... }'),
      request('GET /nothing') + response(''),
    ].join('');
  const cwd = folderWith({ 'a.md': page(5, '"made-up"') });
  const { code, statuses, findings } = await check(cwd, ['--update']);
  expect([code, statuses, read(cwd)]).toEqual([1, ['passed', 'passed', 'failed', 'failed'], page(0, '...')]);
  expect(findings.filter(({ rule }) => rule === 'not-updated').map(({ message }) => message)).toEqual([
    expect.stringContaining('with an error'),
  ]);
});

test('a value that changes between two runs becomes ..., and the others are mended', async () => {
  const query = request(
    'POST /_query?filter_path=values\n{"query": "ROW n = 2, t = TO_LONG(NOW()) % 100000 | LIMIT 1"}',
    'TEST',
  );
  const cwd = folderWith({ 'a.md': query + response('{ "values": [[1, -1]] }') });
  expect(problemsOf(await check(cwd, ['--update']))).toEqual([]);
  expect(read(cwd)).toBe(query + response('{ "values": [[2, ...]] }'));
});

test('a dry run prints a diff that applies, and writes nothing', async () => {
  const page = (value) => (fence('esql', 'ROW a = 1') + table('a:integer', value)).replaceAll('\n', '\r\n');
  const cwd = folderWith({ 'a.md': page('2') });
  const { stdout } = await doctest(cwd, ['--update', '--dry-run', '--no-cache']);
  const patch = /^--- a\/a\.md\n\+\+\+ b\/a\.md\n@@.*\n(?:[ +-][^\n]*\r\n)+/m.exec(stdout)[0];
  expect([read(cwd), applyPatch(page('2'), patch)]).toEqual([page('2'), page('1')]);
});

test('an included file is mended once, unless that breaks a page outside the run', async () => {
  const page = (value, file) =>
    listing('console', `POST /_query?filter_path=values\n{"query": "ROW a = ${value} | LIMIT 1"}`) +
    listing('console-result', `include::${file}[]`);
  const answer = (value) => `{ "values": [[${value}]] }\n`;
  const cwd = folderWith({
    'doctest.config.json': {},
    'outside.adoc': page(2, 'contested.json'),
    'run/a.adoc': page(3, '../contested.json') + page(5, 'agreed.json'),
    'run/b.adoc': page(5, 'agreed.json'),
    'contested.json': answer(2),
    'run/agreed.json': answer(4),
  });
  const { statuses, findings, report } = await check(cwd, ['run/', '--update']);
  expect([statuses, report.updated]).toEqual([['failed', 'passed', 'passed'], ['run/agreed.json']]);
  expect([read(cwd, 'contested.json'), read(cwd, 'run/agreed.json')]).toEqual([answer(2), answer(5)]);
  expect(findings.at(-1).message).toContain('outside.adoc:2 includes the same text');
});

test("an SQL table is mended in its query's own block", async () => {
  const page = (first, second) =>
    fence('sql', `SELECT 1.0 / 3 AS third, 'x' AS s;\n\n third |  s\n-------+-----\n${first}   |${second}`);
  const cwd = folderWith({ 'doctest.config.json': { ...OLD, languages: ['sql'] }, 'a.md': page('0.25', 'y') });
  expect(problemsOf(await check(cwd, ['--update']))).toEqual([]);
  expect(read(cwd)).toBe(page('0.33', 'x'));
});

test('a block that may belong to another request is left', async () => {
  const ask = (value) => `POST /_query?filter_path=values\n{"query": "ROW a = ${value} | LIMIT 1"}`;
  const shown = (value) => response(`{ "values": [[${value}]] }`, 'TESTRESPONSE');
  const page = request(`${ask(1)}\n${ask(2)}`) + shown(1) + request(ask(3)) + shown(3) + shown(4);
  const cwd = folderWith({ 'a.md': page });
  const { findings } = await check(cwd, ['--update']);
  expect(findings.filter(({ rule }) => rule === 'not-updated').map(({ message }) => message)).toEqual([
    expect.stringContaining('an earlier request'),
    expect.stringContaining('the same as another response'),
  ]);
  expect(read(cwd)).toBe(page);
});

const STALE = fence('esql', 'ROW a = 1') + table('a:integer', '2');

test("a server's fault is not written into the page", async () => {
  const spoil = (exchange) => exchange.path.includes('csv') && (exchange.text = 'a\r\n7\r\n');
  const cwd = folderWith({ 'a.md': STALE });
  const { rules } = await check(cwd, ['--update', '--url', (await proxyTo((await emptyCluster()).url, spoil)).url]);
  expect([rules, read(cwd)]).toEqual([['response-mismatch', 'format-mismatch', 'not-updated'], STALE]);
});

test.each([1, 2])('a file that is saved during run %i of its query is left as it was saved', async (turn) => {
  const cwd = folderWith({ 'a.md': STALE });
  let asked = 0;
  const save = ({ path }) =>
    path === '/_query' && ++asked === turn && writeFileSync(join(cwd, 'a.md'), `${STALE}More.`);
  const { code, findings } = await check(cwd, [
    '--update',
    '--url',
    (await proxyTo((await emptyCluster()).url, save)).url,
  ]);
  expect([code, findings.at(-1).message, read(cwd)]).toEqual([
    1,
    expect.stringContaining('changed after it was read'),
    `${STALE}More.`,
  ]);
});
