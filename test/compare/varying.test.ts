import { expect, test } from 'vitest';
import { fence, request, response, table } from '../support/pages.js';
import { compared, findingsOf, replyOf, resultOf } from '../support/replies.js';

const TUTORIAL = { isTutorial: true };
const LIVE_ID = 'Zk3vJ5IBq0d2aXo1Ym9x';
const SHOWN_ID = 'O0lG2IsBaSa7VYx_rEia';
const NODE_ID = 'h3Jx0aQWRlKp8sTq1vNc_w';
const differs = (path) => [`response-mismatch: ${path} differs`];

/** With the times and counters that Elasticsearch 9.5.0 sends. */
const ESQL_ANSWER = {
  took: 7,
  is_partial: false,
  completion_time_in_millis: 1797826000007,
  documents_found: 0,
  values_loaded: 0,
  rows_emitted: 1,
  bytes_read: 0,
  read_nanos: 0,
  cpu_nanos: 412000,
  start_time_in_millis: 1797826000000,
  expiration_time_in_millis: 1798258000000,
  columns: [{ name: 'a', type: 'integer' }],
  values: [[1]],
};

test.each([
  ['"is_partial": false', []],
  ['"is_partial": false, "took": 1, "cpu_nanos": 5', []],
  ['"is_partial": false, "took": "1"', differs('took')],
  ['"took": 1', ['response-mismatch: The page lacks is_partial']],
])("ES|QL's times and counters are not compared, and may be left out: %s", async (members, findings) => {
  const shown = `{ ${members}, "columns": [{ "name": "a", "type": "integer" }], "values": [[1]] }`;
  const page = request('POST /_query\n{"query": "ROW a = 1"}') + response(shown);
  expect(await findingsOf(page, replyOf(ESQL_ANSWER))).toEqual(findings);
});

test("a document's or a result's own field is compared, whatever its name", async () => {
  const source = request('GET /x/_source/1') + response('{ "took": 1 }');
  expect(await findingsOf(source, replyOf({ took: 2 }), TUTORIAL)).toEqual(differs('took'));
  const query = fence('esql', 'FROM x') + table('took:long | node:keyword', '1 | a');
  expect(await findingsOf(query, resultOf('took:long | node:keyword', [2, 'b']), TUTORIAL)).toHaveLength(2);
});

test('a tutorial may show another generated id and number of copies, and gives the pair of ids', async () => {
  const page = (id, failed) =>
    request('POST /x/_doc\n{}') +
    response(`{ "_id": "${id}", "_shards": { "total": 2, "successful": 2, "failed": ${failed} } }`);
  const answer = replyOf({ _id: LIVE_ID, _shards: { total: 2, successful: 1, failed: 0 } });
  expect(await compared(page(SHOWN_ID, 0), answer, TUTORIAL)).toMatchObject({
    diagnostics: [],
    generatedIds: [{ shown: SHOWN_ID, live: LIVE_ID }],
  });
  expect(await findingsOf(page(SHOWN_ID, 1), answer, TUTORIAL)).toEqual(differs('_shards.failed'));
  expect(await findingsOf(page('1', 0), answer, TUTORIAL)).toEqual(differs('_id'));
  const { differences } = (await compared(page(SHOWN_ID, 0), answer)).comparison;
  expect(differences.map(({ varies }) => varies)).toEqual([true, true]);
});

test("a hit's id is excused only if the server made it up", async () => {
  const search = request('GET /x/_search') + response(`{ "hits": { "hits": [{ "_id": "${SHOWN_ID}" }] } }`);
  const answer = replyOf({ hits: { hits: [{ _id: LIVE_ID }] } });
  expect(await findingsOf(search, answer, TUTORIAL)).toEqual([]);
  for (const chosen of [LIVE_ID, SHOWN_ID]) {
    const page = request(`PUT /x/_doc/${chosen}\n{}`) + search;
    expect(await findingsOf(page, answer, TUTORIAL)).toEqual(differs('hits.hits[0]._id'));
  }
});

test('a value that only has the length of a generated id is compared', async () => {
  const page = (shown) => request('GET /x') + response(shown);
  const named = await findingsOf(
    page('{ "id": "my_ingest_pipeline_1" }'),
    replyOf({ id: 'my_ingest_pipeline_2' }),
    TUTORIAL,
  );
  const stored = await findingsOf(
    page(`{ "_source": { "id": "${SHOWN_ID}" } }`),
    replyOf({ _source: { id: LIVE_ID } }),
    TUTORIAL,
  );
  expect([named, stored]).toEqual([differs('id'), differs('_source.id')]);
  const query = (column) => fence('esql', 'FROM x') + table(`${column}:keyword`, SHOWN_ID);
  expect(await findingsOf(query('user_id'), resultOf('user_id:keyword', [LIVE_ID]), TUTORIAL)).toHaveLength(1);
  expect(await findingsOf(query('_id'), resultOf('_id:keyword', [LIVE_ID]), TUTORIAL)).toEqual([]);
});

test("a search's shards are compared in a tutorial too", async () => {
  const page = request('GET /x/_search') + response('{ "_shards": { "total": 5 } }');
  expect(await findingsOf(page, replyOf({ _shards: { total: 1 } }), TUTORIAL)).toEqual(differs('_shards.total'));
});

test("in a tutorial, a node's id may differ as a key, and what is under it is compared", async () => {
  const page = (count) =>
    request('GET /_nodes') + response(`{ "nodes": { "USpTGYaBSIKbgSUJR2Z9lg": { "n": ${count} } } }`);
  const answer = replyOf({ nodes: { [NODE_ID]: { n: 1 } } });
  expect(await findingsOf(page(1), answer, TUTORIAL)).toEqual([]);
  expect(await findingsOf(page(2), answer, TUTORIAL)).toEqual(differs(`nodes.${NODE_ID}.n`));
  expect(await findingsOf(page(1), answer)).toHaveLength(2);
});

test('in a tutorial, a time that the server set may differ, and one that the page sent may not', async () => {
  const shown = request('GET /x/_doc/1') + response('{ "_source": { "at": "2020-01-01T00:00:00Z" } }');
  const at = (time) => replyOf({ _source: { at: time } });
  const now = new Date().toISOString();
  expect(await findingsOf(shown, at(now), TUTORIAL)).toEqual([]);
  expect(await findingsOf(shown, at('2021-01-01T00:00:00Z'), TUTORIAL)).toEqual(differs('_source.at'));
  const sent = request('PUT /x/_doc/1\n{ "at": "2020-01-01T00:00:00Z" }') + shown;
  expect(await findingsOf(sent, at(now), TUTORIAL)).toEqual(differs('_source.at'));
});

test("in a tutorial, an index's uuid and size may differ in a cat table, and its count may not", async () => {
  const page = (count) =>
    request('GET /_cat/indices?v') +
    response(`index uuid docs.count store.size\nx u8FNjxh8Rfy_awN11oDKYQ ${count} 4.1kb`);
  const answer = replyOf(`index uuid docs.count store.size\nx ${NODE_ID} 1 227b\n`, 'text/plain');
  expect(await findingsOf(page(1), answer, TUTORIAL)).toEqual([]);
  expect(await findingsOf(page(2), answer, TUTORIAL)).toEqual(differs('Row 1, column "docs.count"'));
  expect(await findingsOf(page(1), answer)).toHaveLength(2);
});

test('with the stand-in, scores, order and the choice of hits are not compared, but each shared hit is', async () => {
  const hit = (id, score, title) => ({ _id: id, _score: score, _source: { title, vector: [score, 0.5, 0.25] } });
  const hits = (...list) => ({ hits: { total: { value: list.length }, max_score: list[0]._score, hits: list } });
  const page = (title) =>
    request('GET /x/_search') + response(JSON.stringify(hits(hit('2', 9.5, title), hit('7', 1.5, 'c'))));
  const answer = replyOf(hits(hit('1', 0.7, 'a'), hit('2', 0.6, 'b'), hit('3', 0.1, 'c')));
  const options = { usesStandIn: true };
  expect(await findingsOf(page('b'), answer, options)).toEqual([expect.stringMatching(/^stand-in-scores/)]);
  expect(await findingsOf(page('x'), answer, options)).toEqual(differs('hits.hits[1]._source.title'));
});

test("with the stand-in, only a table's columns are compared", async () => {
  const page = (type) => fence('esql', 'FROM x') + table(`_score:${type}`, '9.5');
  const found = (type) => findingsOf(page(type), resultOf('_score:double', [0.1]), { usesStandIn: true });
  expect(await found('double')).toEqual([expect.stringMatching(/^stand-in-scores/)]);
  expect(await found('long')).toEqual([expect.stringMatching(/^response-mismatch/)]);
});

test('a listing may leave out the indices that the server makes by itself, and no other', async () => {
  const page = request('GET /_cluster/state') + response('{ "metadata": { "indices": { "a": { "state": "open" } } } }');
  const listing = (name) => replyOf({ metadata: { indices: { a: { state: 'open' }, [name]: { state: 'open' } } } });
  expect(await findingsOf(page, listing('.inference'))).toEqual([]);
  expect(await findingsOf(page, listing('.mine'))).toHaveLength(1);
  const source = request('GET /a/_source/1') + response('{ "n": 1 }');
  expect(await findingsOf(source, replyOf({ n: 1, '.inference': {} }))).toHaveLength(1);
});
