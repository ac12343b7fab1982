import { expect, test } from 'vitest';
import { scenarioFingerprint } from '../../src/plan/fingerprint.js';
import { lintFindings } from '../../src/report/results.js';
import { fence, request, response, table } from '../support/pages.js';
import { planOf, snippetsOf } from '../support/plans.js';

const COUNT = fence('bash', 'curl localhost:9200/a/_count');
const ANSWER = fence('json', '{ "n": 1 }');
const QUERY = fence('esql', 'ROW n = 1');

/** Each response with its request, and then "named" for each block that is named as not compared. */
async function pairsOf(page, flags = {}) {
  const plan = await planOf(page, 'page.md', flags);
  const pairs = snippetsOf(plan)
    .flatMap(({ responses }) => responses)
    .map(({ request: { target }, text, kind }) => `${target} ${kind === 'table' ? kind : text.text.trim()}`);
  const named = lintFindings(plan).filter(({ rule }) => rule === 'uncompared-response');
  return [...pairs, ...named.map(() => 'named')];
}

test.each([
  'The response:',
  'This returns:',
  'You should see the following:',
  '#### Example response',
  '**Output**',
  '<details><summary>Response</summary>',
  '返回结果：',
])('after %j, a JSON block is the response', async (words) => {
  expect(await pairsOf(`${COUNT}${words}\n\n${ANSWER}`)).toEqual(['/a/_count { "n": 1 }']);
});

test.each([
  ['with no word about it', COUNT + ANSWER],
  ['after words that may mean a request', `${COUNT}To narrow the results, use this query:\n\n${ANSWER}`],
  ['after other code', `${COUNT}${fence('python', 'print(count())')}The response:\n\n${ANSWER}`],
  ['after a filter', `${fence('bash', 'curl localhost:9200/a/_count | jq .count')}The response:\n\n${ANSWER}`],
  ['that cannot be read', `${COUNT}The response:\n\n${fence('json', '{ "n" 1 }')}`],
  ['on a page with annotations', `${request('GET /a/_count', 'TEST[setup:library]')}The response:\n\n${ANSWER}`],
  ['of text, where the answer is JSON', `${COUNT}It produces:\n\n${fence('text', 'one')}`],
  ['inside a comment', fence('bash', 'curl localhost:9200/a/_count\n# => { "took": 1 }')],
  ['after a request that is not run', request('GET /a/_count') + fence('json', 'GET /b/_count') + response('{}')],
  ['that is a typed table after no query', request('GET /a/_count') + table('n:long', '1')],
])('a block %s is named, and not compared', async (_, page) => {
  expect(await pairsOf(page)).toEqual(['named']);
});

test.each([
  ['a document', `${COUNT}Here is a document:\n\n${ANSWER}`],
  ['a block of the next section', `${COUNT}## Tuning\n\n${ANSWER}`],
  ['the answer of another server', `${COUNT}${fence('bash', 'curl example.com/a')}The response:\n\n${ANSWER}`],
  ['a block marked NOTCONSOLE', `${COUNT}The response:\n\n${fence('json', '{ "took": 1 }', 'NOTCONSOLE')}`],
  ['the next command', fence('bash', 'curl localhost:9200/a/_count\nsleep 1')],
])('%s is prose', async (_, page) => {
  expect(await pairsOf(page)).toEqual([]);
});

test('with no further languages, prose makes no response', async () => {
  const page = `${request('GET /a/_count')}The response:\n\n${ANSWER}`;
  expect([await pairsOf(page), await pairsOf(page, { languages: [] })]).toEqual([['/a/_count { "n": 1 }'], ['named']]);
});

test('"something like" makes a response approximate', async () => {
  const isApproximate = async (words) =>
    snippetsOf(await planOf(`${COUNT}${words}\n\n${ANSWER}`))[0].responses[0].isApproximate;
  expect(await isApproximate('You will see something like:')).toBe(true);
  expect(await isApproximate('If all went well, the response looks like this:')).toBe(false);
});

test('the same request in another spelling leaves the response to the first', async () => {
  expect(await pairsOf(request('GET /a/_count') + COUNT + response('{}'))).toEqual(['/a/_count {}']);
});

test.each([
  ['as many as requests pair in order', 'GET /a\nGET /b', ['/a [1]', '/b [2]']],
  ['as many as reads pair with those', 'PUT /c\nGET /a\nPUT /d\nGET /b', ['/a [1]', '/b [2]']],
  ['of which it is unclear are named', 'GET /c\nGET /a\nGET /b', ['/b [2]', 'named']],
  ['keep their place beside a request that is not sent', 'GET kbn:/api/a\nGET /b', ['/b [2]']],
])('responses %s', async (_, requests, pairs) => {
  expect(await pairsOf(request(requests) + response('[1]') + response('[2]'))).toEqual(pairs);
});

test("Console's output is split at its headings, each with its status", async () => {
  const page =
    request('PUT /c\nGET /a?v\nGET /b') + response('# GET /a?v 200 OK\n[1]\n\n# 3: GET /b [404 Not Found]\n[2]');
  expect(await pairsOf(page)).toEqual(['/a?v [1]', '/b [2]']);
  expect(snippetsOf(await planOf(page))[0].steps.map(({ shownStatus }) => shownStatus?.value)).toEqual([
    undefined,
    200,
    404,
  ]);
});

test.each([
  ['console', '$ curl localhost:9200/a\n[1]\n$ ls\nfile\n$ curl localhost:9200/b\n[2]'],
  [
    'bash',
    'curl localhost:9200/a\n[1]\nsleep 1\n\n# Then\ncurl -i localhost:9200/b\nHTTP/1.1 200 OK\ncontent-length: 3\n\n[2]',
  ],
  ['es', 'GET /a\n# Response\n[1]\n\n# Then\nGET /b\n\nResponse:\n[2]'],
])("an answer may stand in its request's %s block", async (language, text) => {
  expect(await pairsOf(fence(language, text))).toEqual(['/a [1]', '/b [2]']);
});

test('a warning that the page shows is allowed', async () => {
  const [{ steps }] = snippetsOf(await planOf(request('GET /a') + response('#! No limit [1000]\n{}')));
  expect(steps[0].allowedWarnings.map((pattern) => new RegExp(pattern).test('No limit [1000]'))).toEqual([true]);
});

test('a document that begins as an answer does is still a body', async () => {
  const page = fence('json', 'POST /a/_bulk\n{ "index": {} }\n{ "took": 1 }\nPUT /a/_doc/1\n\n{ "took": 2 }');
  expect(snippetsOf(await planOf(page))[0].steps.map(({ body }) => body.length)).toEqual([2, 1]);
});

test.each([
  ['after a heading', `${QUERY}## What you get\n\n${table('n:integer', '1')}`],
  ['after another block', QUERY + fence('python', 'pass') + table('**n**', '1')],
  ['with no types', QUERY + table('n', '1')],
  ['after a query in Console', request('POST /_query\n{ "query": "ROW n = 1" }') + table('`n`', '1')],
])('a table %s goes to the query', async (_, page) => {
  expect(await pairsOf(page)).toEqual(['/_query table']);
});

test('tables go to the queries whose columns they have', async () => {
  const queriesOf = async (tables) =>
    snippetsOf(await planOf(fence('esql', 'ROW a = 1\n\nROW b = 2') + tables))[0].responses.map(
      ({ request: { query } }) => query.text.trim(),
    );
  expect(await queriesOf(table('a:integer', '1') + table('b:integer', '2'))).toEqual(['ROW a = 1', 'ROW b = 2']);
  expect(await queriesOf(table('a', '1'))).toEqual(['ROW a = 1']);
  expect(await queriesOf(`Now suppose this data:\n\n${table('a', '1')}`)).toEqual([]);
});

test('an answer under "console" does not keep the curl commands of its page from running', async () => {
  expect(await pairsOf(`${COUNT}The response:\n\n${request('{ "n": 1 }')}`)).toEqual(['/a/_count { "n": 1 }']);
});

test("an answer in its request's block is no part of the id", async () => {
  const idOf = async (text) => snippetsOf(await planOf(fence('sh', `$ curl localhost:9200/${text}`)))[0].id;
  expect(await idOf('a\n[1]')).toBe(await idOf('a\n[\n2]'));
  expect(await idOf('a\n[1]')).not.toBe(await idOf('b\n[1]'));
});

test.each([
  ['csv', 'n\n1', '/_query?format=csv n\n1'],
  ['', '| n |\n| --- |\n| 1 |', '/_query | n |\n| --- |\n| 1 |'],
  ['text', 'one row', 'named'],
])('a %j block right after a query is compared or named', async (language, text, pair) => {
  expect(await pairsOf(QUERY + fence(language, text))).toEqual([pair]);
});

test('a second typed table is named', async () => {
  expect(await pairsOf(QUERY + table('n:integer', '1').repeat(2))).toEqual(['/_query table', 'named']);
});

test('a fingerprint covers how a request is sent, and which response is whose', async () => {
  const pages = [
    COUNT,
    COUNT.replace('curl', "curl -H 'Accept: text/plain'"),
    `${COUNT}The response:\n\n${ANSWER}`,
    `${COUNT}The response is similar to:\n\n${ANSWER}`,
    request('GET /a\nGET /b') + response('# GET /a\n[1]'),
    request('GET /a\nGET /b') + response('# GET /b\n[1]'),
    request('GET /a\nGET /b') + response('# GET /b 404\n[1]'),
  ];
  const plans = [...pages.map((page) => planOf(page)), planOf(COUNT, 'page.md', { languages: ['curl'] })];
  const fingerprints = (await Promise.all(plans)).map(({ scenarios }) => scenarioFingerprint(scenarios[0]));
  expect(new Set(fingerprints).size).toBe(plans.length);
});
