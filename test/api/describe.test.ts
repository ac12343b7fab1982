import { describe as group, expect, test } from 'vitest';
import { bodyText, danglingLine } from '../../src/api/body.js';
import { describe } from '../../src/api/describe.js';
import { indexCreated, indicesDeleted, indicesRead, indicesWritten, leavesUnrefreshed } from '../../src/api/indices.js';
import { forVersion, sqlRequest } from '../../src/api/requests.js';
import { parseRestSteps } from '../../src/api/rest-steps.js';
import { replaceTokens } from '../../src/api/tokens.js';
import { unknownToVersion } from '../../src/api/unknown.js';
import { readsClock } from '../../src/api/varying.js';
import { describeWrite, namesMade } from '../../src/api/writes.js';
import { excerpt, requestsIn } from '../support/plans.js';

const request = (text) => requestsIn(text)[0];

test.each([
  ['GET /a,b/_search', 'search', 'query'],
  ['GET /_cat/indices/a', 'cat.indices', 'inspect'],
  ['GET /_inference/_all', 'inference.get', 'inspect'],
  ['POST /_inference/rerank/e', 'inference.rerank', 'query'],
  ['POST /_transform/_preview', 'transform.preview_transform', 'query'],
  ['POST /_text_structure/test_grok_pattern', 'text_structure.test_grok_pattern', 'query'],
  ['POST /_ingest/a/_simulate', 'simulate.ingest', 'query'],
  ['POST /_xpack/sql', 'sql.query', 'query'],
  ['POST /_sql\n{"keep_on_completion":true}', 'sql.query', 'indices'],
  ['GET /a/_refresh', 'indices.refresh', 'indices'],
  ['PUT /<a-{now/d}>', 'indices.create', 'indices'],
  ['DELETE /_all', 'indices.delete', 'indices'],
  ['POST /a/kind/_search', 'search', 'query'],
  ['POST /a/_doc/_search', 'search', 'indices'],
  ['POST /a/_doc/_bulk', 'bulk', 'indices'],
  ['POST /a/kind,other/_delete_by_query', 'delete_by_query', 'indices'],
  ['POST /a/kind/1/_update', 'update', 'indices'],
  ['PUT /_query/view/v', 'esql.put_view', 'cluster'],
  ['PUT /_serach', undefined, 'cluster'],
  ['GET /_plugin/stats', undefined, 'inspect'],
])('%s calls %s, with the effect %s', (text, api, effect) => {
  const description = describe(request(text));
  expect([description.api, description.effect]).toEqual([api, effect]);
});

test('path parameters are decoded, and the module is named', () => {
  expect(describe(request('POST /a%2Cb/_update/x%2Fy')).path).toEqual({ index: 'a,b', id: 'x/y' });
  const modules = ['POST /_sql', 'PUT /_data_stream/s', 'GET /', 'GET /_search'].map(
    (one) => describe(request(one)).module,
  );
  expect(modules).toEqual(['x-pack-sql', 'data-streams', 'rest-root', undefined]);
});

test('a body of one line ends in a newline only where the API takes NDJSON', () => {
  expect(bodyText(request('POST /a/_bulk\n{ "delete": {} }'))).toBe('{"delete":{}}\n');
  expect(bodyText(request('PUT /a/_create/_bulk\n{ "delete": {} }'))).toBe('{"delete":{}}');
});

test.each([
  ['POST /_bulk\n{"index":{}}\n{}\n{"update":{}}', 'bulk action'],
  ['POST /_bulk\n{"index":{}}\n{"index":{}}\n{"delete":{}}', undefined],
  ['GET /_msearch/template\n{}\n{}\n{}', 'search header'],
  ['GET /_search\n{}', undefined],
])('the dangling line of %j is %s', (text, kind) => {
  expect(danglingLine(request(text))?.kind).toBe(kind);
});

group('the indices of a request', () => {
  test.each([
    ['POST /a/_bulk\n{"index":{"_index":"b"}}\n{"_index":"c"}', ['a', 'b']],
    ['POST /_reindex\n{"source":{"index":"a"},"dest":{"index":"b"}}', ['b']],
    ['POST /a/_shrink/b\n{"aliases":{"c":{}}}', ['a', 'b', 'c']],
    ['PUT /_create_from/a/b', ['b']],
    ['PUT /_data_stream/a/_settings', ['a']],
    ['PUT /_index_template/a', []],
  ])('%j writes %j', (text, names) => expect(indicesWritten(request(text))).toEqual(names));

  test.each([
    ['GET /_search', ['*']],
    ['GET /a/_msearch\n{}\n{}\n{"index":["b","c"]}\n{}', ['a', 'b', 'c']],
    ['GET /_mget\n{"docs":[{"_index":"a"}]}', ['a']],
    ['POST /_query\n{"query":"FROM a, b* | LIMIT 1"}', ['a', 'b*']],
    ['PUT /a/_doc/1', []],
  ])('%j reads %j', (text, names) => expect(indicesRead(request(text))).toEqual(names));

  test('are created and deleted', () => {
    expect(indexCreated(request('PUT /_data_stream/s'))).toEqual({ name: 's', isDataStream: true });
    expect(indexCreated(request('PUT /a/_doc/1'))).toBeUndefined();
    expect(indicesDeleted(request('DELETE /a,_all'))).toEqual(['a', '*']);
    expect(indicesDeleted(request('POST /_aliases\n{"actions":[{"remove_index":{"index":"a"}}]}'))).toEqual(['a']);
  });

  test('stay unrefreshed until a refresh names them', () => {
    const after = (text) => leavesUnrefreshed(requestsIn(`PUT /a/_doc/1\n${text}`));
    expect(['POST /b/_refresh', 'PUT /a/_doc/2?refresh=false'].map(after)).toEqual([true, true]);
    expect(['POST /_refresh', 'GET /a/_refresh', 'PUT /a/_doc/2?refresh'].map(after)).toEqual([false, false, false]);
  });
});

test.each([
  ['PUT /_settings', { reach: 'indices', indices: ['*'] }],
  ['DELETE /a,-b,<c-{now/d}>', { reach: 'indices', indices: ['a', 'c-*'] }],
  ['POST /a/_pit', { reach: 'harmless', indices: [] }],
  ['PUT /_inference/rerank/e', { reach: 'item', noun: 'inference endpoint', names: ['e'] }],
  ['PUT /_transform/t\n{"dest":{"index":"out"}}', { noun: 'transform', indices: ['out'] }],
  ['PUT /_cluster/settings\n{"transient":{"a":{"b":1}}}', { noun: 'cluster setting', names: ['transient/a.b'] }],
  ['POST /_streams/logs.ecs/_enable', { noun: 'stream', names: ['logs.ecs'] }],
  ['POST /_snapshot/r/s/_restore\n{"feature_states":["security"]}', { reach: 'sweeping' }],
  ['POST /_security/api_key', { reach: 'system-index' }],
  ['POST /_license/start_basic', { reach: 'permanent' }],
])('the write %j is %j', (text, wanted) => {
  expect(describeWrite(request(text))).toMatchObject(wanted);
});

test('the names that a request makes', () => {
  const made = (text) => namesMade(request(text));
  expect(made('PUT /_index_template/t\n{"index_patterns":"a*"}')).toEqual([
    { kind: 'index template', name: 't', indexPatterns: ['a*'] },
  ]);
  expect(made('PUT /a\n{"aliases":{"b":{}}}').map(({ name }) => name)).toEqual(['a', 'b']);
  expect(made('POST /_aliases\n{"actions":[{"add":{"index":"a","alias":"b"}}]}')).toEqual([
    { kind: 'index', name: 'b' },
  ]);
  const bulk = 'POST /a/_bulk\n{"delete":{}}\n{"update":{}}\n{"doc":{}}\n{"update":{"_index":"b"}}\n{"upsert":{}}';
  expect([bulk, 'POST /a/_shrink/c'].flatMap(made).map(({ name }) => name)).toEqual(['b', 'c']);
  expect(
    [
      'POST /a/_update_by_query',
      'POST /a/_update/1\n{"doc":{}}',
      'PUT /a/_mapping',
      'DELETE /_ingest/pipeline/p',
      'GET /a/_search',
    ].flatMap(made),
  ).toEqual([]);
});

test.each([
  ['GET /_search/scroll/a,b?scroll=1m', 'GET /_search/scroll/scroll%2Fa,scroll%2Fb?scroll=1m'],
  ['DELETE /_search/scroll/_all', 'DELETE /_search/scroll/_all'],
  ['GET /_sql/async/status/a%3D', 'GET /_sql/async/status/async%2Fa='],
  ['POST /_reindex/node:1/_rethrottle', 'POST /_reindex/task%2Fnode:1/_rethrottle'],
  ['GET /a/_doc/node:1', 'GET /a/_doc/node:1'],
  ['GET /_search\n{"pit":{"id":"a"}}', 'GET /_search {"pit":{"id":"pit/a"}}'],
  ['POST /_xpack/sql/close\n{"cursor":"a"}', 'POST /_xpack/sql/close {"cursor":"cursor/a"}'],
  ['PUT /a/_doc/1\n{"cursor":"a"}', 'PUT /a/_doc/1 {"cursor":"a"}'],
])('the tokens of %j are replaced', (text, wanted) => {
  const replaced = replaceTokens(request(text), (kind, spelled) => `${kind}/${spelled}`);
  expect(`${replaced.method} ${replaced.target} ${bodyText(replaced) ?? ''}`.trim()).toBe(wanted);
});

test.each([
  ['GET /a/_serach', '9.5.0', { kind: 'endpoint', name: '/a/_serach', suggestion: '/a/_search' }],
  ['GET /_cat/indexes', '9.5.0', { kind: 'endpoint', name: '/_cat/indexes', suggestion: '/_cat/indices' }],
  ['POST /a/search', '8.19.21', { kind: 'endpoint', name: '/a/search', until: '8.0.0', suggestion: '/a/_search' }],
  ['PUT /a/kind/1', '8.19.21', { kind: 'endpoint', name: '/a/kind/1', until: '8.0.0', suggestion: '/a/_doc/1' }],
  ['POST /_xpack/sql', '8.19.21', { kind: 'endpoint', name: '/_xpack/sql', until: '8.0.0', suggestion: '/_sql' }],
  ['POST /_sql', '6.8.23', { kind: 'endpoint', name: '/_sql', since: '7.0.0', suggestion: '/_xpack/sql' }],
  ['POST /_query', '6.8.23', { kind: 'endpoint', name: '/_query', since: '8.11.0' }],
  ['GET /_bulk', undefined, { kind: 'method', name: 'GET', suggestion: 'POST or PUT' }],
  ['PUT /a/_doc/1?refrsh', '9.5.0', { kind: 'parameter', name: 'refrsh', suggestion: 'refresh' }],
  ['PUT /a?include_type_name', '9.5.0', { kind: 'parameter', name: 'include_type_name' }],
  ['PUT /a?include_type_name', '7.17.0', undefined],
  ['PUT /a/kind/1?pretty', undefined, undefined],
  ['GET /_cat/shards?v&h=index', '9.5.0', undefined],
  ['GET /${path}/x/y/z', '9.5.0', undefined],
])('%s on %s lacks %j', (text, version, part) => {
  expect(unknownToVersion(request(text), version)).toEqual(part ? [part] : []);
});

test.each([
  ['GET /_search\n{"query":{"range":{"t":{"gte":"now-1d/d"}}}}', true],
  ['GET /_search?q=t:[2020 TO now]', true],
  ['PUT /%3Ca-%7Bnow%2Fd%7D%3E', true],
  ['POST /_query\n{"query":"ROW a = NOW()"}', true],
  ['PUT /_ingest/pipeline/p\n{"processors":[{"set":{"value":"{{_ingest.timestamp}}"}}]}', true],
  ['GET /_search\n{"query":{"function_score":{"random_score":{}}}}', true],
  ['PUT /a/_doc/1\n{"text":"it snows now and then"}', false],
])('whether %j reads the clock: %s', (text, wanted) => {
  expect(readsClock(request(text))).toBe(wanted);
});

test.each([
  ['index: { index: a, body: {} }', 'POST /a/_doc'],
  ['index: { index: a, type: kind, id: 1, refresh: true }', 'PUT /a/kind/1?refresh=true'],
  ['search: { body: {} }', 'POST /_search'],
  ['cluster.health: { index: a }', 'GET /_cluster/health/a'],
  ['esql.put_view: { name: v }', 'PUT /_query/view/v'],
  ['xpack.sql.query: { format: txt }', 'POST /_xpack/sql?format=txt'],
])('the YAML step %s is %s', (step, wanted) => {
  const [{ method, target }] = parseRestSteps(excerpt(`- do:\n    ${step}`));
  expect(`${method} ${target}`).toBe(wanted);
});

test('a YAML step names the parameter that it lacks', () => {
  expect(() => parseRestSteps(excerpt('- do:\n    get: { index: a }'))).toThrow('"get" needs "id"');
});

test('our own SQL request takes the path of its server', () => {
  const targets = ['6.8.23', '7.0.0'].map((version) => forVersion(sqlRequest('SELECT 1', 'txt'), version).target);
  expect(targets).toEqual(['/_xpack/sql?format=txt', '/_sql?format=txt']);
});
