import { expect, test } from 'vitest';
import { check, digest, doctest, problemsOf } from '../support/cli.js';
import { OLD } from '../support/old-server.js';
import { fence, folderWith, request, response, table } from '../support/pages.js';

/** Runs all pages at once, and gives for each its snippets as "status rule". */
async function verdictsOf(files, args = []) {
  const run = await check(folderWith(files), args);
  const verdicts = {};
  for (const { file, status, diagnostics } of run.results)
    (verdicts[file] ??= []).push([status, ...new Set(diagnostics.map(({ rule }) => rule))].join(' '));
  return { ...run, verdicts, hintIn: (file) => run.findings.find((found) => found.file === file).hint };
}

const LAKE = request('PUT /lakes/_doc/baikal?refresh\n{ "depth": 1642 }');
const SCALED = 'PUT /prices\n{"mappings":{"properties":{"p":{"type":"scaled_float","scaling_factor":10}}}}';

test('what the page never makes is missing data, and what it makes, or nearly, is its own fault', async () => {
  const { verdicts, hintIn, results } = await verdictsOf({
    'index.md': request('GET /rivers/_search') + fence('esql', 'FROM rivers | KEEP name'),
    'syntax.md': request('GET /rivers/_search\n{ "query": { "mach": {} } }') + fence('esql', 'FROM rivers | KEPE a'),
    'document.md': LAKE + request('GET /lakes/_doc/tahoe') + request('GET /lakes/_doc/biakal'),
    'pattern.md': request('GET /rivers-*/_count') + response('{ "count": 7, ... }'),
    'item.md': request('GET /_mget\n{ "docs": [{ "_index": "rivers", "_id": "1" }] }'),
    'slip.md': LAKE + request('GET /laeks/_count'),
    'early.md': request('GET /lakes/_count') + LAKE,
    'apart.md': LAKE + request('GET /lakes/_count', 'TEST'),
  });
  expect(verdicts).toEqual({
    'index.md': ['failed missing-data', 'failed missing-data'],
    'syntax.md': ['failed request-failed', 'failed request-failed'],
    'document.md': ['passed', 'failed missing-data', 'failed request-failed'],
    'pattern.md': ['failed missing-data'],
    'item.md': ['failed missing-data'],
    'slip.md': ['passed', 'failed request-failed'],
    'early.md': ['failed request-failed', 'passed'],
    'apart.md': ['passed', 'failed request-failed'],
  });
  expect(['slip.md', 'early.md', 'apart.md'].map(hintIn)).toEqual([
    'Did you mean "lakes"?',
    expect.stringContaining('only later, at line 5'),
    expect.stringContaining('doctest: tutorial'),
  ]);
  expect(results.find(({ file }) => file === 'index.md')).toMatchObject({
    checks: ['syntax'],
    diagnostics: [{ missing: { kind: 'index', name: 'rivers' } }],
  });
});

test('lowered, a missing thing skips its snippet and what relies on it, but no fault of the page', async () => {
  const { verdicts, results } = await verdictsOf({
    'doctest.config.json': { rules: { 'missing-data': 'warning', 'missing-module': 'off' } },
    'a.md': request('GET /rivers/_search') + request(SCALED) + request('GET /prices/_count') + LAKE,
    'b.md': LAKE + request('GET /laeks/_count'),
  });
  expect(verdicts).toEqual({
    'a.md': ['skipped missing-data', 'skipped', 'skipped', 'passed'],
    'b.md': ['passed', 'failed request-failed'],
  });
  expect(results.slice(0, 3).map(({ reason }) => reason)).toEqual([
    'it needs the index rivers',
    'it needs the module mapper-extras',
    'it needs the module mapper-extras',
  ]);
});

test('something missing satisfies no catch and no shown error, unless the page plainly asks for it', async () => {
  const unknownIndex = 'POST /_query\n{ "query": "FROM rivers | LIMIT 1" }';
  const snippets = [
    ['failed missing-module', request(SCALED, 'TEST[catch:bad_request]')],
    ['failed missing-module', request(SCALED, 'TEST[catch:/mapper_parsing_exception/]')],
    ['failed missing-module', request(SCALED) + response('{ "error": ..., "status": 400 }')],
    ['failed missing-data', request(unknownIndex, 'TEST[catch:bad_request]')],
    ['failed missing-data', request(unknownIndex, 'TEST[catch:/verification_exception/]')],
    ['passed', request(unknownIndex, 'TEST[catch:/Unknown index/]')],
    ['passed', request('GET /rivers', 'TEST[catch:missing]')],
    ['passed', request('GET /rivers') + response('{ "error": { "type": "index_not_found_exception", ... }, ... }')],
  ];
  const { verdicts } = await verdictsOf({ 'a.md': snippets.map(([, text]) => text).join('') });
  expect(verdicts['a.md']).toEqual(snippets.map(([verdict]) => verdict));
});

test('a whole server still lacks remote clusters, repository types and definitions', async () => {
  const { findings } = await verdictsOf({
    'doctest.config.json': OLD,
    'a.md': [
      'PUT /_snapshot/backups\n{ "type": "s3" }',
      'PUT /rivers/_doc/1?pipeline=tidy\n{}',
      'GET /streams/_search',
      'GET /_scripts/ranking',
      'GET /_template/water',
      'PUT /names\n{"settings":{"analysis":{"analyzer":{"own":{"tokenizer":"icu_tokenizer"}}}}}',
    ]
      .map((text) => request(text, 'TEST'))
      .join(''),
  });
  expect(findings.map(({ rule, missing }) => `${rule} ${missing?.kind} ${missing?.name}`)).toEqual([
    'missing-service repository type s3',
    'missing-data pipeline tidy',
    'missing-data index streams',
    'missing-data resource ranking',
    'missing-data resource water',
    'missing-module module analysis-icu',
  ]);
});

test("a tutorial runs as a reader meets it: settled between blocks, with the reader's own ids", async () => {
  const count = (amount) => request('GET /lakes/_count') + response(`{ "count": ${amount}, ... }`);
  const id = 'kQ3vB4wBz1XmT7aLpE9c';
  const { verdicts } = await verdictsOf({
    'settles.md': request('PUT /lakes/_doc/1\n{}') + count(1) + request('DELETE /lakes/_doc/1') + count(1),
    'never.md': request('PUT /lakes\n{"settings":{"refresh_interval":-1}}\nPUT /lakes/_doc/1\n{}') + count(0),
    'ids.md':
      request('POST /lakes/_doc\n{ "depth": 594 }') +
      response(`{ "_id": "${id}", "result": "created", ... }`) +
      request(`GET /lakes/_source/${id}`) +
      response('{ "depth": 594 }'),
    'clean-up.md': request('DELETE /lakes') + LAKE + request('DELETE /laeks') + count(1),
    'example-task.md': request('POST /_tasks/AAAAAAAAAAAAAAAAAAAAAA:7/_cancel'),
    'goes-on.md': request('PUT /BAD') + LAKE + fence('esql', 'FROM lakes | KEEP depth') + table('depth:long', 1642),
  });
  expect(verdicts).toEqual({
    'settles.md': ['passed', 'passed', 'passed', 'failed response-mismatch'],
    'never.md': ['passed', 'passed'],
    'ids.md': ['passed', 'passed'],
    'clean-up.md': ['passed nothing-deleted', 'passed', 'failed request-failed', 'passed'],
    'example-task.md': ['passed missing-item'],
    'goes-on.md': ['failed request-failed', 'passed', 'passed'],
  });
});

test('a link that is not for this server ends no chain, and excuses only what it alone would have made', async () => {
  const only = (version, text) =>
    `## Part\n\n${fence('{applies_to}', `stack: ga ${version}`)}${request(text, 'TEST[continued]')}## Next\n\n`;
  const wrongCount = (index) => request(`GET /${index}/_count`, 'TEST[continued]') + response('{ "count": 9, ... }');
  const page =
    LAKE +
    only('9.9', 'PUT /rivers\nPUT /seas') +
    only('8.0', 'PUT /seas') +
    ['rivers', 'seas', 'lakes'].map(wrongCount).join('');
  expect((await verdictsOf({ 'a.md': page })).verdicts['a.md']).toEqual([
    'passed',
    'skipped',
    'passed',
    'skipped',
    'failed response-mismatch',
    'failed response-mismatch',
  ]);
});

test('a tutorial waits for the tasks that it has started', async () => {
  const page =
    request('PUT /lakes/_doc/1\n{ "depth": 594 }') +
    request(
      'POST /_reindex?wait_for_completion=false\n{ "source": { "index": "lakes" }, "dest": { "index": "copy" } }',
    ) +
    request('GET /copy/_count') +
    response('{ "count": 1, ... }');
  expect(problemsOf(await check(folderWith({ 'a.md': page, 'doctest.config.json': OLD })))).toEqual([]);
});

test('a verdict that reads the clock is not remembered', async () => {
  const due = (limit) => request(`PUT /a/_doc/1?refresh\n{"due":"2099-01-01"}\nGET /a/_count?q=due:>${limit}`);
  const cwd = folderWith({ 'clock.md': due('now'), 'fixed.md': due('2020-01-01') });
  await doctest(cwd, []);
  const { results } = digest(await doctest(cwd, ['--reporter', 'json']));
  expect(results.map(({ status, cached }) => [status, cached])).toEqual([
    ['passed', false],
    ['passed', true],
  ]);
});

test('several versions give a result each, in shards and through a baseline too', async () => {
  const cwd = folderWith({ 'a.md': fence('esql', 'ROW a = 1'), 'b.md': request('GET /_cluster/health') });
  const both = ['--server', '6.8.23,8.19.21'];
  for (const shard of [1, 2]) {
    const reporter = ['--reporter', `json=${shard}.json`];
    await doctest(cwd, [
      ...both,
      '--shard',
      `${shard}/2`,
      '--baseline',
      'known.json',
      '--update-baseline',
      ...reporter,
    ]);
  }
  const { code, results } = digest(await doctest(cwd, ['merge', '1.json', '2.json', '--reporter', 'json']));
  expect([code, results.map(({ file, server, status }) => `${file} ${server} ${status}`)]).toEqual([
    0,
    ['a.md 6.8.23 failed', 'a.md 8.19.21 passed', 'b.md 6.8.23 passed', 'b.md 8.19.21 passed'],
  ]);
});
