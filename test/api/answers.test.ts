import { expect, test } from 'vitest';
import { backgroundWork } from '../../src/api/background.js';
import { hiddenFailures } from '../../src/api/hidden-failures.js';
import { Reply } from '../../src/api/reply.js';
import { generatedIds, variationIn } from '../../src/api/varying.js';
import { requestsIn } from '../support/plans.js';

const request = (text) => requestsIn(text)[0];
const reply = (body) => new Reply(200, { 'content-type': 'application/json' }, [], Buffer.from(JSON.stringify(body)));
const error = { type: 'some_exception', reason: 'it broke' };

test.each([
  [
    'POST /_bulk',
    { errors: true, items: [{ index: {} }, { update: { error } }] },
    'bulk item at items.1.update.error: it broke',
  ],
  ['POST /_bulk?filter_path=errors', { errors: true }, 'bulk item at errors: the answer leaves the items out'],
  ['GET /_mget', { docs: [{ found: false }, { error }] }, 'document at docs.1.error: it broke'],
  [
    'GET /_msearch',
    { responses: [{ _shards: { failed: 1, failures: [{ shard: 0, reason: error }] } }] },
    'shard at responses.0._shards.failures.0: it broke',
  ],
  ['GET /_search', { timed_out: true }, 'request at timed_out: it timed out'],
  ['GET /_validate/query', { valid: false }, 'query at valid: it is not valid'],
  [
    'GET /_validate/query?explain',
    { valid: false, explanations: [{ error: 'no' }] },
    'query at explanations.0.error: no',
  ],
  ['GET /_validate/query?explain', { valid: false, error: 'no' }, 'query at error: no'],
  [
    'POST /_aliases',
    { errors: true, action_results: [{ status: 404, error }] },
    'action at action_results.0.error: it broke',
  ],
  ['POST /_reindex', { failures: [{ id: '1', cause: error }] }, 'document at failures.0: it broke'],
  ['GET /_tasks/n:1', { completed: true, error }, 'task at error: it broke'],
  ['POST /_tasks/_cancel', { node_failures: [error] }, 'node at node_failures.0: it broke'],
  ['POST /_query', { is_partial: true }, 'query at is_partial: its result is partial'],
  [
    'POST /_ingest/pipeline/_simulate',
    { docs: [{ processor_results: [{}, { error }] }] },
    'document at docs.0.processor_results.1.error: it broke',
  ],
])('%s hides a failure in %j', (text, body, wanted) => {
  const found = hiddenFailures(request(text), reply(body));
  expect(found.map(({ part, path, reason }) => `${part} at ${path.join('.')}: ${reason}`)).toEqual([wanted]);
});

test.each([
  ['GET /a/_source/1', { timed_out: true, node_failures: [error] }],
  ['GET /a/_doc/1', { _source: { error, timed_out: true } }],
  ['GET /_search', { timed_out: false, _shards: { failed: 0 } }],
  ['POST /_query/async', { is_partial: true, is_running: true }],
  ['POST /_ingest/pipeline/_simulate', { docs: [{ processor_results: [{ error }, { doc: {} }] }] }],
  ['POST /_ingest/pipeline/_simulate', { docs: [null] }],
  ['GET /_connector/c', { error: 'the last sync failed' }],
])('%s hides none in %j', (text, body) => {
  expect(hiddenFailures(request(text), reply(body))).toEqual([]);
});

test('a failed bulk item has the type of its error, and the flag that sums it up', () => {
  const [failure] = hiddenFailures(request('POST /_bulk'), reply({ errors: true, items: [{ index: { error } }] }));
  expect(failure).toMatchObject({ type: 'some_exception', flag: { path: ['errors'] } });
});

test('of the keys of an ES|QL answer on 9.5, only the result and is_partial are compared', () => {
  const keys = [
    ...['took', 'is_partial', 'completion_time_in_millis', 'documents_found', 'values_loaded', 'rows_emitted'],
    ...[
      'bytes_read',
      'read_nanos',
      'cpu_nanos',
      'start_time_in_millis',
      'expiration_time_in_millis',
      'columns',
      'values',
    ],
  ];
  const variationAt = variationIn(request('POST /_query'));
  expect(keys.filter((key) => variationAt([key]) !== 'always')).toEqual(['is_partial', 'columns', 'values']);
});

test.each([
  ['GET /_msearch', 'responses.0.took', 'always'],
  ['GET /_search', 'hits.hits.0._source.took', undefined],
  ['GET /_search', 'documents_found', undefined],
  ['GET /_search', '_shards.total', undefined],
  ['PUT /a/_doc/1', '_shards.successful', 'in-tutorial'],
  ['PUT /a/_doc/1', '_id', undefined],
  ['POST /a/_doc', '_id', 'in-tutorial'],
  ['POST /_ingest/pipeline/_simulate', 'docs.0.doc._ingest.timestamp', 'in-tutorial'],
  ['GET /a', 'a.settings.index.uuid', 'in-tutorial'],
  ['GET /_data_stream/a/_stats', 'data_streams.0.store_size_bytes', 'in-tutorial'],
  ['GET /a/_search', 'aggregations.store_size', undefined],
  ['GET /a', 'a.mappings.properties.uuid', undefined],
  ['GET /_search', 'aggregations.node', undefined],
  ['GET /_search', 'aggregations.top.hits.hits.0._node', 'in-tutorial'],
  ['GET /_ingest/pipeline/p', 'p.processors.0.script.uuid', undefined],
])('in the answer to %s, %s varies: %s', (text, path, variation) => {
  expect(variationIn(request(text))(path.split('.'))).toBe(variation);
});

test('only the ids that a bulk request leaves out are generated', () => {
  const bulk = request('POST /a/_bulk\n{"index":{"_id":"1"}}\n{}\n{"create":{}}\n{}');
  const answer = reply({ items: [{ index: { _id: '1' } }, { create: { _id: 'xyz' } }] });
  expect(generatedIds(bulk, answer)).toEqual([{ path: ['items', 1, 'create', '_id'], id: 'xyz' }]);
});

test('a transform is waited for until its first checkpoint, and an asynchronous query while it runs', () => {
  const { isDone } = backgroundWork(request('POST /_transform/t/_start'), reply({ acknowledged: true }));
  const stats = (state, checkpoint) => ({ transforms: [{ state, checkpointing: { last: { checkpoint } } }] });
  expect([stats('indexing', 0), stats('started', 1), stats('failed', 0)].map(isDone)).toEqual([false, true, true]);
  const sql = (body) => backgroundWork(request('POST /_sql'), reply(body))?.statusAt.split('?')[0];
  expect([sql({ id: 'a', is_running: true }), sql({ id: 'a', is_running: false })]).toEqual([
    '/_sql/async/a',
    undefined,
  ]);
});
