import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { check, doctest, problemsOf, ROOT } from '../support/cli.js';
import { emptyCluster, proxyTo } from '../support/cluster.js';
import { EVERYWHERE } from '../support/everywhere.js';
import { OLD } from '../support/old-server.js';
import { fence, folderWith, lineOf, listing, request, response, table } from '../support/pages.js';

const run = (page, more = {}, args = []) => check(folderWith({ 'a.md': page, ...more }), args);
const runOld = (page, more = {}) => run(page, { 'doctest.config.json': OLD, ...more });

test('the same page passes on a JVM of ours and on a cluster by its URL', async () => {
  expect(problemsOf(await run(EVERYWHERE, {}, ['--engine', 'jvm']))).toEqual([]);
  const { url, indices } = await emptyCluster();
  expect(await run(EVERYWHERE, {}, ['--url', url])).toMatchObject({
    code: 0,
    statuses: ['passed', 'passed', 'passed'],
  });
  expect(await indices()).toEqual([]);
});

test('the manual passes', async () => {
  const manual = await check(ROOT, ['docs/']);
  expect(problemsOf(manual)).toEqual([]);
  expect(manual.results.flatMap(({ checks }) => checks)).toEqual(
    expect.arrayContaining(['cursor', 'format:smile', 'accept:csv']),
  );
});

test("the README's page fails as the README shows", async () => {
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  const [, page, shown] = /````markdown\n([^]*?)````\s+```text\n([^]*?)```/.exec(readme);
  expect((await doctest(folderWith({ 'docs/planets.md': page }), ['docs/'])).stdout).toContain(shown);
});

test('the page that init writes passes', async () => {
  const cwd = folderWith();
  await doctest(cwd, ['init']);
  expect((await doctest(cwd, ['docs/'])).code).toBe(0);
});

test('a wrong response or a failed read goes on, and a failed write blocks what relies on it', async () => {
  const page =
    request('PUT /a') +
    response('{}') +
    request('GET /nothing/_search') +
    request('GET /a') +
    request('PUT /BAD') +
    request('GET /a,BAD');
  const { code, statuses, findings } = await run(page);
  expect([code, statuses]).toEqual([1, ['failed', 'failed', 'passed', 'failed', 'blocked']]);
  expect(findings.at(-1)).toMatchObject({
    rule: 'request-failed',
    line: lineOf(page, 'BAD'),
    message: 'The server answered 400: Invalid index name [BAD], must be lowercase',
  });
});

test('a snippet that needs the answer of a failed read is blocked, not blamed', async () => {
  expect(
    (await run(request('GET /nothing/_search') + request('GET /a/_doc/${body.hits.hits.0._id}'))).statuses,
  ).toEqual(['failed', 'blocked']);
});

test('catch, HEAD, ignore and a shown error each allow just their error', async () => {
  const snippets = [
    ['passed', request('GET /a', 'TEST[catch:missing]')],
    ['failed', request('GET /a', 'TEST[catch:conflict]')],
    ['failed', request('GET /_search', 'TEST[catch:request]')],
    ['passed', request('GET /a', 'TEST[catch:/reason=no such index/]')],
    ['passed', request('HEAD /a') + response('404 - Not Found')],
    ['passed', request('HEAD /a', 'TEST[catch:missing]')],
    ['passed', request('DELETE /a?ignore=404')],
    ['passed', request('GET /a') + response('{ "error": { "stack_trace": ..., ... }, "status": 404 }')],
    ['failed', request('GET /a') + response('{ "error": ..., "status": 400 }')],
  ];
  expect((await run(snippets.map(([, text]) => text).join(''))).statuses).toEqual(snippets.map(([status]) => status));
});

test('a 200 that hides failures fails, in a setup too, unless the page shows it', async () => {
  const bulk = 'POST /a/_bulk\n{"index":{}}\n{"n":1}\n{"index":{}}\n{"n":"x"}';
  const shards =
    'PUT /b\n{"mappings":{"properties":{"n":{"type":"long"}}}}\nPUT /c\nGET /b,c/_search\n{"query":{"term":{"n":"x"}}}';
  const page = [
    request(bulk),
    request(bulk) + response('{ "errors": true, ... }'),
    request('GET /_msearch\n{"index":"nothing"}\n{}'),
    request(shards),
    request(shards, 'TEST[skip_shard_failures]'),
    request('GET /a', 'TEST[setup:half]'),
  ];
  const { statuses, findings } = await run(page.join(''), { 'setups/half.console': bulk });
  expect(statuses).toEqual(['failed', 'passed', 'failed', 'failed', 'passed', 'blocked']);
  expect(findings.map(({ rule, file }) => `${rule} ${file}`)).toEqual([
    'partial-failure a.md',
    'missing-data a.md',
    'partial-failure a.md',
    'partial-failure setups/half.console',
  ]);
});

test('in AsciiDoc, an item that names nothing real is a warning, but any other failed item is an error', async () => {
  const search = (more) => listing('console', `GET /_msearch\n{"index":"nothing"}\n{}${more}`, 'TEST[setup:library]');
  const cwd = folderWith({ 'a.adoc': search('') + search('\n{}\n{"query":{"term":{"page_count":"x"}}}') });
  expect(await check(cwd)).toMatchObject({
    statuses: ['passed', 'failed'],
    rules: ['missing-item', 'partial-failure'],
  });
  expect((await check(cwd, ['--strict'])).statuses).toEqual(['failed', 'failed']);
});

test('warnings must be declared in an annotated page, and are only named in a tutorial', async () => {
  const query = 'POST /_query\n{"query":"ROW a = 1"}';
  const declared = 'TEST[warning:No limit defined, adding default limit of [1000]]';
  const page =
    request(`${query}\nGET /_search`, declared) +
    request(query) +
    request('GET /_search', declared) +
    fence('esql', 'ROW a = 1');
  expect(await run(page)).toMatchObject({
    statuses: ['passed', 'failed', 'failed', 'passed'],
    rules: ['unexpected-warning', 'missing-warning'],
  });
  expect(await run(request(query))).toMatchObject({ code: 0, findings: [{ severity: 'warning' }] });
  expect(await run(request(query), {}, ['--strict'])).toMatchObject({ code: 1, statuses: ['failed'] });
  expect((await run(request(query), { 'doctest.config.json': { allowedWarnings: ['^No limit'] } })).findings).toEqual(
    [],
  );
});

test('setups run in order and stash values, and a teardown runs after a failure too', async () => {
  const files = {
    'setups/node.yml':
      '- do:\n    cluster.state: {}\n- set: { master_node: master }\n- do:\n    indices.create: { index: a }\n- is_true: acknowledged\n',
    'setups/bye.console': Buffer.from('\uFEFFDELETE /a?master_timeout=7s\r\n', 'utf16le'),
  };
  const page =
    listing('console', 'PUT /first', 'TESTSETUP') +
    listing(
      'console',
      'GET /first,library\nGET /_nodes/$master?filter_path=nodes.*.version',
      'TEST[setup:library,node teardown:bye]',
    ) +
    listing('console-result', '{"nodes": {$master: {"version": "8.19.21"}}}') +
    listing('console', 'PUT /BAD', 'TEST[continued]');
  const proxy = await proxyTo((await emptyCluster()).url);
  expect((await check(folderWith({ 'a.adoc': page, ...files }), ['--url', proxy.url])).statuses).toEqual([
    'passed',
    'failed',
  ]);
  expect(proxy.seen.map(({ path }) => path)).toContain('/a?master_timeout=7s');
});

test('a request goes out as the page spells it', async () => {
  const proxy = await proxyTo((await emptyCluster()).url);
  await run(request('get /_search?pretty&q=a b\n{ "size": 1, // one\n "min_score": 10.0 }'), {}, ['--url', proxy.url]);
  expect(proxy.seen.filter(({ path }) => path.startsWith('/_search'))).toMatchObject([
    { method: 'GET', path: '/_search?pretty&q=a%20b', body: '{"size":1,"min_score":10.0}' },
  ]);
});

test('a search before a refresh gets a hint, and polling waits for it', async () => {
  const page = (interval, ...annotations) =>
    request(
      `PUT /a\n{"settings":{"refresh_interval":"${interval}"}}\nPUT /a/_doc/1\n{}\nGET /a/_count`,
      ...annotations,
    ) + response('{ "count": 1, ... }');
  expect((await run(page('-1'))).findings).toMatchObject([{ hint: expect.stringContaining('?refresh') }]);
  expect((await run(page('1s', 'TEST[poll:30s]') + page('-1', 'TEST[poll:300ms]'))).statuses).toEqual([
    'passed',
    'failed',
  ]);
});

test('a missing module has its own rule, and a mistake does not get it', async () => {
  const needs = [
    'POST /_sql\n{}',
    'GET /',
    'PUT /a\n{"mappings":{"properties":{"s":{"type":"geo_shape"}}}}',
    'GET /_analyze\n{"analyzer":"english","text":"a"}',
    'PUT /a\n{"mappings":{"properties":{"s":{"type":"lnog"}}}}',
  ];
  expect((await run(needs.map((one) => request(one, 'TEST')).join(''))).rules).toEqual([
    ...new Array(4).fill('missing-module'),
    'request-failed',
  ]);
});

test("the server's place in a query becomes a place in the page", async () => {
  const page =
    fence('esql', 'ROW a = "😀"\n| EVAL b = "😀", c = nope') +
    request('POST /_query\n{ "query": "ROW a = \\"x\\"\\n| KEEP gone" }');
  const marked = ({ line, column, endColumn }) => page.split('\n')[line - 1].slice(column - 1, endColumn - 1);
  expect((await run(page)).findings.map(marked)).toEqual(['nope', 'gone']);
});

test('rows that tie may swap, even when the sort key is not shown', async () => {
  const query = fence('esql', 'ROW n = [1, 2, 3] | MV_EXPAND n | EVAL big = n > 1 | SORT big | KEEP n');
  const { statuses, rules } = await run(
    [
      [1, 2, 3],
      [1, 3, 2],
      [2, 1, 3],
    ]
      .map((rows) => query + table('n:integer', ...rows))
      .join(''),
  );
  expect([statuses, rules]).toEqual([['passed', 'passed', 'failed'], ['row-order']]);
});

test('an AsciiDoc table comes from a tagged include, and its faults are placed there', async () => {
  const spec = '// tag::q[]\nFROM library | STATS n = COUNT(*)\n// end::q[]\n;\n// tag::r[]\nn:l\n25\n// end::r[]\n';
  const page = `${listing('esql', 'include::a.csv-spec[tag=q]')}[%header,format=dsv,separator=|]\n|===\ninclude::a.csv-spec[tag=r]\n|===\n`;
  expect((await check(folderWith({ 'a.adoc': page, 'a.csv-spec': spec }))).findings).toMatchObject([
    { file: 'a.csv-spec', line: 7, actual: '24' },
  ]);
});

test('what applies to a newer stack is skipped, with that reason', async () => {
  const section = (version, body) => `## Part\n\n${fence('{applies_to}', `stack: ga ${version}`)}${body}`;
  const page =
    section('9.4', fence('esql', 'ROW a = 1')) +
    section('9.1', fence('esql', 'ROW a = 1') + fence('esql', 'ROW a = NEWER()')) +
    section('8.0', request('GET /_search'));
  const { statuses, results } = await run(page, {
    'b.md': `---\napplies_to:\n  stack: ga 9.1\n---\n${fence('esql', 'ROW a = 1')}`,
  });
  expect(statuses).toEqual(['skipped', 'passed', 'skipped', 'passed', 'skipped']);
  expect(results[0].reason).toBe('applies to stack 9.4 and later, and the server is 8.19.21');
});

test('made-up scroll ids, points in time and async ids are replaced by live ones', async () => {
  const page = [
    request('GET /library/_search?scroll=1m&size=20', 'TEST[setup:library]') + response('{ "_scroll_id": "one", ... }'),
    request(
      'POST /_search/scroll\n{ "scroll_id": "one", "scroll": "1m" }\nDELETE /_search/scroll/one',
      'TEST[continued]',
    ) + response('{ "num_freed": ..., ... }'),
    request(
      'POST /library/_pit?keep_alive=1m\nGET /_search\n{ "pit": { "id": "two" } }\nDELETE /_pit\n{ "id": "two" }',
      'TEST[continued]',
    ),
    request('POST /_search/scroll\n{ "scroll_id": "one" }', 'TEST[continued catch:missing]'),
  ];
  expect(problemsOf(await run(page.join('')))).toEqual([]);
  const async = request(
    'POST /_query/async\n{ "query": "ROW a = 1 | LIMIT 1", "keep_on_completion": true }\nGET /_query/async/three\nDELETE /_query/async/three',
  );
  expect(problemsOf(await run(async))).toEqual([]);
});

test('SQL pages with a cursor from a header, with or without a substitution', async () => {
  const ask = request(
    'POST /_xpack/sql?format=csv\n{ "query": "SELECT name FROM library ORDER BY name", "fetch_size": 1 }',
    'TEST[setup:library]',
  );
  const next = (options) =>
    request('POST /_xpack/sql?format=csv\n{ "cursor": "made-up" }', `TEST[continued${options}]`) +
    response('A Fire Upon the Deep');
  const paged = await runOld(ask + next('') + ask + next(' s/made-up/$body.cursor/'));
  expect([problemsOf(paged), paged.results[0].checks.includes('cursor')]).toEqual([[], true]);
});

test('compare_analyzers tells analyzers apart', async () => {
  const compare = (second) =>
    request(
      `PUT /a\nstartyaml\n  - compare_analyzers: { index: a, first: simple, second: ${second} }\nendyaml`,
      'TEST',
    );
  expect((await runOld(compare('simple') + compare('whitespace'))).statuses).toEqual(['passed', 'failed']);
});

test('--try-skipped lists the skips that are no longer needed', async () => {
  const { code, statuses, findings } = await run(
    request('GET /_search', 'TEST[skip:old]') + request('GET /a', 'TEST[skip:still]'),
    {},
    ['--try-skipped'],
  );
  expect([code, statuses, findings]).toMatchObject([0, ['skipped', 'skipped'], [{ rule: 'needless-skip', line: 4 }]]);
});

test('one line runs with what it depends on, --bail stops, and a bad page stops no other', async () => {
  const cwd = folderWith({
    'a.md': Buffer.from([0, 1, 0, 0, 2]),
    'b.md': request('PUT /a') + request('GET /a') + request('PUT /BAD'),
    'c.md': request('PUT /c'),
  });
  expect((await check(cwd, ['b.md:6'])).statuses).toEqual(['passed', 'passed']);
  expect(await check(cwd)).toMatchObject({
    statuses: ['passed', 'passed', 'failed', 'passed'],
    rules: ['unreadable-page', 'request-failed'],
  });
  expect((await check(cwd, ['--bail'])).results.at(-1)).toMatchObject({
    status: 'skipped',
    reason: 'the run ended first',
  });
});
