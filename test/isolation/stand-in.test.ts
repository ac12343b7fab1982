// No server that Maven serves has the inference module. The one here answers as a 9.5.0 server did, and really calls
// the stand-in by the definitions that it is given.
import { describe, expect, onTestFinished, test } from 'vitest';
import { Reply } from '../../src/api/reply.js';
import { denseEmbedding, reranking, sparseEmbedding } from '../../src/isolation/inference/answers.js';
import { withResolvedEsql, withResolvedReferences } from '../../src/isolation/inference/references.js';
import { withStandIn } from '../../src/isolation/inference/stand-in-cluster.js';
import { fromPlain, printJson } from '../../src/syntax/json.js';

const plain = (node) => node && JSON.parse(printJson(node));
const reply = (status, body) =>
  new Reply(status, { 'content-type': 'application/json' }, [], Buffer.from(JSON.stringify(body)));
const failure = (status, type, reason) => reply(status, { error: { type, reason }, status });

class RecordedServer {
  identity = { version: '9.5.0', modules: ['x-pack-inference'] };
  endpoints = new Map();
  received = [];
  /** What it answers to a definition of a real service, and to any request outside the inference API. */
  onDefinition = (id, { service }) => reply(200, { inference_id: id, service, service_settings: { checked: true } });
  onOther = async () => reply(200, {});

  async send({ method, target, body: [node] }) {
    const body = plain(node);
    this.received.push(`${method} ${target}`);
    if (!target.startsWith('/_inference')) return this.onOther(body);
    const id = target.split(/[/?]/).findLast((part) => !part.includes('='));
    if (method === 'PUT' && body.service !== 'custom') return this.onDefinition(id, body);
    if (method === 'PUT') return reply(200, this.endpoints.set(id, { inference_id: id, ...body }).get(id));
    if (method === 'DELETE') return reply(200, { acknowledged: this.endpoints.delete(id) });
    if (!this.endpoints.has(id))
      return failure(404, 'resource_not_found_exception', `Inference endpoint not found [${id}]`);
    return reply(200, method === 'GET' ? { endpoints: [this.endpoints.get(id)] } : await this.infer(id, body));
  }

  async infer(id, values) {
    const {
      service_settings: settings,
      task_settings: { parameters },
    } = this.endpoints.get(id);
    const body = settings.request.replace(/\$\{(\w+)\}/g, (_, name) =>
      JSON.stringify({ ...parameters, ...values }[name]),
    );
    return (await fetch(settings.url, { method: 'POST', body })).json();
  }

  async reset() {
    this.endpoints.clear();
  }

  async close() {}
}

async function open() {
  const server = new RecordedServer();
  const cluster = await withStandIn(server, { env: {}, notify: () => expect.unreachable() });
  onTestFinished(() => cluster.close());
  const send = async (line, body) => {
    const [method, target] = line.split(' ');
    const request = { method, target, body: body ? [fromPlain(body)] : [] };
    const { status, json } = await cluster.send(request, { timeoutMs: 1000 });
    return { status, body: plain(json), usesStandIn: cluster.usesStandIn(request) };
  };
  return { server, cluster, send };
}

const mapping = (properties) => ({ mappings: { properties } });

describe('the answers', () => {
  const similarity = (a, b) =>
    denseEmbedding(a, 384).reduce((sum, value, at) => sum + value * denseEmbedding(b, 384)[at], 0);

  test.each(['', 'Grey herons, grey skies.', '鷺'])('to %j are vectors of length 1, and tokens with no dot', (text) => {
    expect(Math.hypot(...denseEmbedding(text, 3))).toBeCloseTo(1);
    expect(sparseEmbedding(text).every(({ token, weight }) => !token.includes('.') && weight > 0)).toBe(true);
  });

  test('favour texts that share words', () => {
    expect(similarity('grey heron', 'A heron')).toBeGreaterThan(similarity('grey heron', 'A barge'));
    expect(reranking('grey heron', ['barge', 'grey heron', 'heron'], 2).map(({ index }) => index)).toEqual([1, 2]);
  });
});

describe('the references', () => {
  const marked = ({ id, task }) => `${task}:${id}`;

  test.each([
    [{ type: 'semantic_text' }, 'sparse_embedding:.elser-2-elasticsearch'],
    [{ type: 'semantic_text', index_options: { dense_vector: {} } }, 'text_embedding:.jina-embeddings-v5-text-small'],
    [
      { type: 'semantic_text', inference_id: 'my-elser', search_inference_id: 'b' },
      'sparse_embedding:my-elser sparse_embedding:b',
    ],
    [
      { settings: { 'index.semantic_text.default_inference_id': 'a' }, f: { type: 'semantic_text' } },
      'text_embedding:a text_embedding:a',
    ],
    [{ should: [{ sparse_vector: { inference_id: 'a' } }, { sparse_vector: { query: 'b' } }] }, 'sparse_embedding:a'],
    [{ text_expansion: { tokens: { model_id: '.elser_model_2' } } }, 'sparse_embedding:.elser_model_2'],
    [{ query_vector_builder: { text_embedding: { model_id: 'a' } } }, 'text_embedding:a'],
    [{ text_similarity_reranker: { field: 'a' } }, 'rerank:.rerank-v1-elasticsearch'],
    [{ inference: { model_id: 'my-llm', input_output: {} } }, 'completion:my-llm'],
    [{ inference: { model_id: 'lang_ident_model_1' } }, ''],
  ])('in %j are %j', (body, found) => {
    const rewritten = printJson(withResolvedReferences(fromPlain(body), marked));
    expect(rewritten.match(/\w+:[.\w-]+(?=")/g)?.join(' ') ?? '').toBe(found);
  });

  test.each([
    [
      '| RERANK "a|b" ON t // why\n| LIMIT 1',
      '| RERANK "a|b" ON t WITH { "inference_id": "rerank:.rerank-v1-elasticsearch" } // why\n| LIMIT 1',
    ],
    [
      '| FORK (rerank "q" ON f(t) WITH {"timeout": "1m"}) (LIMIT 1)',
      '| FORK (rerank "q" ON f(t) WITH {"inference_id": "rerank:.rerank-v1-elasticsearch", "timeout": "1m"}) (LIMIT 1)',
    ],
    ['| COMPLETION a = p WITH { "inference_id" : "x" }', '| COMPLETION a = p WITH { "inference_id" : "completion:x" }'],
    [
      '| WHERE KNN(v, TEXT_EMBEDDING(CONCAT("a,", "b"), "x"))',
      '| WHERE KNN(v, TEXT_EMBEDDING(CONCAT("a,", "b"), "text_embedding:x"))',
    ],
    [
      '| EVAL a = "| RERANK x ON y" | RERANK "q" ON t WITH {"inference_id": ?id}',
      '| EVAL a = "| RERANK x ON y" | RERANK "q" ON t WITH {"inference_id": ?id}',
    ],
  ])('in ES|QL are replaced: %j', (query, rewritten) => {
    expect(withResolvedEsql(`FROM a ${query}`, marked)).toBe(`FROM a ${rewritten}`);
  });
});

test('a built-in endpoint gets another id on the server, which no answer shows, and is made again after a reset', async () => {
  const { server, cluster, send } = await open();
  server.onOther = async (body) => reply(200, body);
  const create = () => send('PUT /a', mapping({ text: { type: 'semantic_text' } }));
  expect((await create()).body.mappings.properties.text.inference_id).toBe('.elser-2-elasticsearch');
  await create();
  await cluster.reset();
  await create();
  const endpoint = 'PUT /_inference/sparse_embedding/doctest-stand-in.elser-2-elasticsearch';
  expect(server.received).toEqual([endpoint, 'PUT /a', 'PUT /a', endpoint, 'PUT /a']);
});

test("a page's endpoint is checked by its own service, then calls the stand-in, and still shows as the page's", async () => {
  const { server, send } = await open();
  const created = await send('PUT /_inference/rerank/harbour', { service: 'cohere' });
  expect(created.body).toEqual({ inference_id: 'harbour', service: 'cohere', service_settings: { checked: true } });
  expect((await send('GET /_inference/harbour')).body).toEqual({ endpoints: [created.body] });
  expect(await send('POST /_inference/rerank/harbour', { query: 'b', input: ['a', 'b'] })).toMatchObject({
    body: { results: [{ index: 1, score: 1 }, { index: 0 }] },
    usesStandIn: true,
  });
  expect(server.endpoints.get('harbour').service_settings.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
});

test.each([
  [400, 'validation_exception', '[service_settings] does not contain the required setting [num_threads]', 400],
  [400, 'status_exception', 'Configuration contains settings [{colour=1}] unknown to the [elasticsearch] service', 400],
  [404, 'resource_not_found_exception', 'No known trained model with model_id [mine]', 200],
  [404, 'status_exception', 'Cannot find deployment [mine]', 200],
  [500, 'illegal_argument_exception', 'required [similarity] field is missing for task_type [TEXT_EMBEDDING]', 200],
])('a definition that the server answers with %i %s (%s) gives %i', async (status, type, reason, wanted) => {
  const { server, send } = await open();
  server.onDefinition = () => failure(status, type, reason);
  const created = await send('PUT /_inference/text_embedding/mine', {
    service: 's',
    service_settings: { api_key: 'k', dimensions: 2 },
  });
  expect([created.status, server.endpoints.has('mine')]).toEqual([wanted, wanted === 200]);
  if (wanted === 200) expect(created.body.service_settings).toEqual({ dimensions: 2 });
});

test('no endpoint is made for a misspelt name, one that the page has deleted, or a key in a document', async () => {
  const { server, send } = await open();
  await send('PUT /_inference/completion/harbour', { service: 'openai' });
  expect((await send('POST /_inference/completion/harbor', { input: 'a' })).status).toBe(404);
  expect((await send('POST /_inference/.elser-2-elasticsaerch', { input: ['a'] })).status).toBe(404);
  await send('DELETE /_inference/harbour');
  expect((await send('GET /_inference/harbour')).status).toBe(404);
  await send('PUT /a/_doc/1', { type: 'semantic_text' });
  expect(server.endpoints.size).toBe(0);
});

test('a vector has the length of the field that is searched, and only answers that hang on it are marked', async () => {
  const { server, send } = await open();
  await send('PUT /a', mapping({ short: { type: 'dense_vector', dims: 3 }, long: { type: 'dense_vector', dims: 5 } }));
  server.onOther = async ({ knn }) => reply(200, knn ? await server.infer('mine', { input: ['heron'] }) : {});
  for (const [field, length] of [
    ['short', 3],
    ['long', 5],
  ]) {
    const knn = { field, query_vector_builder: { text_embedding: { model_id: 'mine' } } };
    const { body, usesStandIn } = await send('GET /a/_search', { knn });
    expect([body.results[0].embedding.length, usesStandIn]).toEqual([length, true]);
  }
  expect((await send('GET /a/_search', { query: { match: { name: 'heron' } } })).usesStandIn).toBe(false);
  expect((await send('GET /a/_search', { fields: ['_inference_fields'] })).usesStandIn).toBe(true);
});

test.each([
  [{ version: '8.19.21', modules: [] }, 'has no inference module'],
  [{ version: '9.0.4', modules: ['x-pack-inference'] }, 'came with 8.19 and 9.1'],
])('a server like %j is used as it is, and the user is told why', async (identity, reason) => {
  const notices = [];
  const server = { identity };
  expect(await withStandIn(server, { env: {}, notify: (line) => notices.push(line) })).toBe(server);
  expect(notices).toEqual([expect.stringContaining(reason)]);
});
