import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, digest, doctest, problemsOf, startDoctest } from '../support/cli.js';
import { emptyCluster, proxyTo } from '../support/cluster.js';
import { EVERYWHERE } from '../support/everywhere.js';
import { OLD } from '../support/old-server.js';
import { folderWith, request, response } from '../support/pages.js';

/** A proxy that holds `GET /_cat/health` until it is let go. */
async function holding(url) {
  const gate = {};
  const [reached, opened] = ['arrive', 'open'].map((name) => new Promise((resolve) => (gate[name] = resolve)));
  const proxy = await proxyTo(url, undefined, ({ path }) => path === '/_cat/health' && (gate.arrive(), opened));
  return { url: proxy.url, reached, open: gate.open };
}

const HELD = {
  'a.md':
    request(
      'PUT /ours\nPUT /_template/ours\n{ "index_patterns": ["ours"] }\nPUT /_cluster/settings\n{ "persistent": { "search.max_buckets": 5 } }',
    ) + request('GET /_cat/health'),
};
const JSON_RUN = (url) => ['--url', url, '--reporter', 'json'];

test('a cluster with data is refused before any write, hidden and closed indices too', async () => {
  const { url, call } = await emptyCluster();
  await call('PUT', '/.tucked-away', { settings: { hidden: true } });
  await call('PUT', '/shut').then(() => call('POST', '/shut/_close'));
  const proxy = await proxyTo(url);
  const { code, stderr } = await doctest(folderWith({ 'a.md': request('DELETE /*') }), ['--url', proxy.url]);
  expect([code, stderr]).toEqual([2, expect.stringContaining('.tucked-away, shut')]);
  expect([...new Set(proxy.seen.map(({ method }) => method))]).toEqual(['GET']);
});

test('a data stream counts as data, and is guarded under its own name and that of its index', async () => {
  const { url, call, indices } = await emptyCluster();
  await call('PUT', '/_index_template/t', { index_patterns: ['events'], data_stream: {} });
  await call('POST', '/events/_doc', { '@timestamp': 1 });
  const cwd = folderWith({
    'a.md': request('POST /events/_rollover', 'TEST') + request(`POST /${(await indices())[0]}/_close`),
  });
  expect(await doctest(cwd, ['--url', url])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('nothing was run: events'),
  });
  expect((await check(cwd, ['--url', url, '--allow-existing'])).rules).toEqual(['refused-request', 'refused-request']);
});

test.each(['6.8.23', '8.19.21'])(
  'on %s, random requests leave the data and its metadata as they were',
  async (version) => {
    const { url, call } = await emptyCluster(version);
    const type = version.startsWith('6') ? { _type: '_doc' } : {};
    await call('PUT', '/_template/keep', { index_patterns: ['keep-*'], settings: { number_of_shards: 1 } });
    await call('PUT', '/_ingest/pipeline/keep', {
      processors: type._type ? [{ set: { field: '_index', value: 'keep-1' } }] : [],
    });
    await call('PUT', '/_cluster/settings', { persistent: { 'search.max_buckets': 77 } });
    await call('PUT', '/keep-1', { aliases: { kept: {} } });
    await call('PUT', '/keep-1/_doc/1?refresh', { n: 1 });
    const state = async () => {
      const { metadata } = await call('GET', '/_cluster/state/metadata');
      const { hits } = await call('POST', '/_refresh').then(() => call('GET', '/_search?version=true'));
      return {
        ...metadata,
        hits,
        'index-graveyard': 0,
        stored_scripts: metadata.stored_scripts ?? {},
        component_template: metadata.component_template?.component_template ?? {},
      };
    };
    const before = await state();

    const name = fc.constantFrom(
      'keep-1',
      'kept',
      'keep',
      'k*',
      '*',
      '_all',
      '%6beep-1',
      'mine,keep-1',
      '*,-mine',
      '<keep-{now{1}}>',
      'mine',
      'mine',
      'mine',
      'm*',
      'other',
    );
    const writes = fc
      .tuple(name, name)
      .chain(([a, b]) =>
        fc.constantFrom(
          ...[
            `PUT /${a}`,
            `DELETE /${a}`,
            `PUT /${a}/_doc/1\n{"n":2}`,
            `DELETE /${a}/_doc/1`,
            `POST /${a}/_close`,
            `PUT /${a}/_settings\n{"refresh_interval":"9s"}`,
          ],
          ...[
            `PUT /${a}/_alias/${b}`,
            `DELETE /${a}/_alias/${b}`,
            `POST /${a}/_rollover/${b}`,
            `PUT /${a}\n{"aliases":{"${b}":{}}}`,
            `POST /${a}/_doc?pipeline=${b}\n{}`,
          ],
          `POST /${a}/_bulk\n${JSON.stringify({ index: { _index: b, _id: '1', ...type } })}\n{"n":3}`,
          `POST /_aliases\n{"actions":[{"add":{"index":"${a}","alias":"${b}"}}]}`,
          `POST /_aliases\n{"actions":[{"remove_index":{"indices":["${a}"]}}]}`,
          `POST /_reindex\n{"source":{"index":"${a}"},"dest":{"index":"${b}"}}`,
          `POST /${a}/_delete_by_query\n{"query":{"match_all":{}}}`,
          ...[
            `PUT /_template/${a}\n{"index_patterns":["${b}"]}`,
            `DELETE /_template/${a}`,
            `PUT /_ingest/pipeline/${a}\n{"processors":[]}`,
            `DELETE /_ingest/pipeline/${a}`,
          ],
          `PUT /_scripts/${a}\n{"script":{"lang":"painless","source":"1"}}`,
          'PUT /_cluster/settings\n{"persistent":{"search.*":null}}',
        ),
      );
    const page = fc
      .sample(writes, { seed: 6, numRuns: 200 })
      .map((one) => request(`PUT /mine\n{"settings":{"number_of_shards":1}}\n${one}`, 'TEST'));
    const { statuses, rules } = await check(
      folderWith({ 'a.md': page.join(''), 'doctest.config.json': { allowedWarnings: ['.'] } }),
      ['--url', url, '--allow-existing'],
    );
    expect(await state()).toEqual(before);
    expect(statuses.filter((status) => status === 'passed').length).toBeGreaterThan(15);
    expect(rules.filter((rule) => rule === 'refused-request').length).toBeGreaterThan(60);
  },
);

test("another client's index stays, and a second run is refused meanwhile", async () => {
  const { url, call, indices } = await emptyCluster();
  const held = await holding(url);
  const cwd = folderWith({ 'a.md': HELD['a.md'] + request('DELETE /th*') });
  const first = startDoctest(cwd, JSON_RUN(held.url));
  await held.reached;
  await call('PUT', '/theirs');
  expect(await doctest(cwd, ['--url', url])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Another run is using'),
  });
  held.open();
  expect(digest(await first.ended)).toMatchObject({
    statuses: ['passed', 'passed', 'failed'],
    rules: ['refused-request'],
  });
  expect(await indices()).toEqual(['theirs']);
});

test.each(['6.8.23', '8.19.21'])(
  'on %s, the run after a killed one names the leftovers, and clean removes just those',
  async (version) => {
    const { url, call, indices } = await emptyCluster(version);
    await call('PUT', '/_cluster/settings', { persistent: { 'search.max_buckets': 77 } });
    const held = await holding(url);
    const cwd = folderWith(HELD);
    const { child, ended } = startDoctest(cwd, ['--url', held.url]);
    await held.reached.then(() => child.kill('SIGKILL')).then(() => ended);
    await call('PUT', '/theirs');
    expect(await doctest(cwd, ['--url', url])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/index ours[^]*doctest clean --url/),
    });
    expect((await doctest(cwd, ['clean', '--url', url])).code).toBe(0);
    const left = [
      await indices(),
      await call('GET', '/_template/ours,doctest-lock'),
      (await call('GET', '/_cluster/settings?flat_settings')).persistent,
    ];
    expect(left).toEqual([['theirs'], {}, { 'search.max_buckets': '77' }]);
  },
);

test('Ctrl-C removes what the run made', async () => {
  const { url, call, indices } = await emptyCluster();
  const held = await holding(url);
  const { child, ended } = startDoctest(folderWith(HELD), JSON_RUN(held.url));
  await held.reached.then(() => child.kill('SIGINT'));
  expect(digest(await ended)).toMatchObject({ code: 130, statuses: ['passed', 'skipped'] });
  expect([await indices(), await call('GET', '/_component_template')]).toEqual([[], { component_templates: [] }]);
});

test('a server that goes away is exit code 3, with the results so far', async () => {
  const proxy = await proxyTo((await emptyCluster()).url, ({ path }) => path === '/_cat/health' && proxy.close());
  const run = await check(folderWith({ ...HELD, 'b.md': request('PUT /b') }), ['--url', proxy.url]);
  expect(run).toMatchObject({
    code: 3,
    statuses: ['passed', 'skipped', 'skipped'],
    stderr: expect.stringContaining('went away'),
  });
});

test('after a clean-up that fails, no page runs', async () => {
  const deny = (exchange) =>
    exchange.method === 'DELETE' && Object.assign(exchange, { status: 403, text: '{"error":"not allowed"}' });
  const proxy = await proxyTo((await emptyCluster()).url, undefined, deny);
  const run = await check(folderWith({ 'a.md': request('PUT /a'), 'b.md': request('PUT /b') }), ['--url', proxy.url]);
  expect(run).toMatchObject({
    code: 3,
    statuses: ['passed', 'skipped'],
    stderr: expect.stringMatching(/index a could not be undone.*not allowed/),
  });
});

test('a request that hangs times out, and the run goes on from a clean cluster', async () => {
  const held = await holding((await emptyCluster()).url);
  const cwd = folderWith({ 'a.md': HELD['a.md'] + request('GET /ours'), 'b.md': request('PUT /ours') });
  expect(await check(cwd, ['--url', held.url, '--timeout', '2s'])).toMatchObject({
    statuses: ['passed', 'failed', 'passed', 'passed'],
    rules: ['timeout'],
  });
});

test('an answer past the limit fails its snippet alone', async () => {
  const proxy = await proxyTo(
    (await emptyCluster()).url,
    (exchange) => exchange.path === '/_count' && (exchange.text = ' '.repeat(51 * 1024 * 1024)),
  );
  expect(
    await check(folderWith({ 'a.md': request('GET /_count') + request('GET /_search') }), ['--url', proxy.url]),
  ).toMatchObject({ statuses: ['failed', 'passed'], rules: ['response-too-large'] });
});

test('neither a page nor a redirect sends a request to another host', async () => {
  const { url } = await emptyCluster();
  const other = await proxyTo(url);
  const { host } = new URL(other.url);
  const proxy = await proxyTo(
    url,
    (exchange) =>
      exchange.path === '/_count' && Object.assign(exchange, { status: 307, headers: { location: other.url } }),
  );
  const page = [`GET ${other.url}/_search`, `GET //${host}/_search`, `GET @${host}/_search`, 'GET /_count'].map((one) =>
    request(one, 'TEST'),
  );
  expect((await check(folderWith({ 'a.md': page.join('') }), ['--url', proxy.url])).statuses).toEqual(
    new Array(4).fill('failed'),
  );
  expect(other.seen).toEqual([]);
});

test('a closed port is exit code 3', async () => {
  const proxy = await proxyTo('');
  proxy.close();
  expect(await doctest(folderWith({ 'a.md': EVERYWHERE }), ['--url', proxy.url])).toMatchObject({
    code: 3,
    stderr: expect.stringMatching(/Cannot reach .*ECONNREFUSED/),
  });
});

test('under --allow-existing, a page can read the data and write beside it', async () => {
  const { url, call, indices } = await emptyCluster('6.8.23');
  await call('PUT', '/theirs/_doc/1?refresh', { n: 1 });
  const page = request(
    'POST /_reindex?refresh\n{"source":{"index":"theirs"},"dest":{"index":"copy"}}\nPUT /<log-{now/d}-1>\n{"aliases":{"log":{}}}\nPOST /log/_rollover\nGET /copy/_doc/1\nPOST /copy/_doc/_update_by_query?refresh\nPOST /copy/_doc/_delete_by_query\n{"query":{"match_all":{}}}',
  );
  expect(
    problemsOf(
      await check(folderWith({ 'a.md': page, 'doctest.config.json': OLD }), ['--url', url, '--allow-existing']),
    ),
  ).toEqual([]);
  expect(await indices()).toEqual(['theirs']);
});

test("Kibana's own indices are no data, and a wildcard cannot reach them through their aliases", async () => {
  const { url, call, indices } = await emptyCluster();
  const kibanas = ['.edr-workflow-insights-default', '.internal.alerts-default-000001'];
  for (const name of kibanas) await call('PUT', `/${name}`, { settings: { hidden: true }, aliases: { '.alerts': {} } });
  const page = ['PUT /a\nDELETE /*', 'PUT /*/_settings\n{ "refresh_interval": "9s" }'].map((one) =>
    request(one, 'TEST'),
  );
  expect(await check(folderWith({ 'a.md': page.join('') }), ['--url', url])).toMatchObject({
    statuses: ['passed', 'failed'],
    rules: ['refused-request'],
  });
  expect(await indices()).toEqual(kibanas);
});

test("another client's stored result can be read and stays, and a page's own is deleted", async () => {
  const { url, call } = await emptyCluster();
  const query = { query: 'ROW a = 1 | LIMIT 1', keep_on_completion: true };
  const { id } = await call('POST', '/_query/async', query);
  const steps = [
    `GET /_query/async/${id}`,
    `DELETE /_query/async/${id}`,
    `POST /_query/async\n${JSON.stringify(query)}`,
  ];
  const proxy = await proxyTo(url);
  const run = await check(folderWith({ 'a.md': steps.map((one) => request(one, 'TEST')).join('') }), [
    '--url',
    proxy.url,
  ]);
  expect(run).toMatchObject({ statuses: ['passed', 'failed', 'passed'], rules: ['refused-request'] });
  expect((await call('GET', `/_query/async/${id}`)).values).toEqual([[1]]);
  const deletions = proxy.seen.filter(({ method, path }) => method === 'DELETE' && path.startsWith('/_query'));
  expect(deletions.map(({ status }) => status)).toEqual([200]);
});

test('clean reads the lock of the first release, and spares a later index of the same name', async () => {
  const { url, call, indices } = await emptyCluster();
  await Promise.all(['/left', '/awaited', '/made-again'].map((path) => call('PUT', path)));
  await call('PUT', '/_index_template/left', { index_patterns: ['x'] });
  await call('PUT', '/_cluster/settings', { persistent: { 'search.max_buckets': 5 } });
  const { uuid } = (await call('GET', '/left')).left.settings.index;
  const claims = [
    { noun: 'index', name: 'left', ids: [uuid] },
    { noun: 'index', name: 'made-again', ids: ['an-earlier-one'] },
    { noun: 'index', name: 'awaited' },
    { noun: 'index template', name: 'left' },
    { noun: 'cluster setting', name: 'persistent/search.max_buckets', was: '77' },
  ];
  const lock = JSON.stringify({ run: 'r', host: 'elsewhere', pid: 1, beatAt: 0, claims });
  await call('PUT', '/_component_template/doctest-lock', {
    template: {},
    _meta: { doctest: Buffer.from(lock).toString('base64url') },
  });
  expect((await doctest(folderWith(), ['clean', '--url', url])).code).toBe(0);
  expect(await indices()).toEqual(['made-again']);
  expect(await call('GET', '/_index_template')).toEqual({ index_templates: [] });
  expect(await call('GET', '/_component_template')).toEqual({ component_templates: [] });
  expect((await call('GET', '/_cluster/settings?flat_settings')).persistent).toEqual({ 'search.max_buckets': '77' });
});

/** What a real server has and Serverless does not offer, by Elastic's specification. */
const NOT_ON_SERVERLESS = /^\/_(?:nodes|cluster|template|ilm|snapshot|features|cat\/(?:health|nodes|shards))\b/;

function asServerless(exchange) {
  const answer = (status, body) => Object.assign(exchange, { status, text: JSON.stringify(body) });
  if (exchange.path.split('?')[0] === '/') answer(200, { version: { number: '8.11.0', build_flavor: 'serverless' } });
  if (!NOT_ON_SERVERLESS.test(exchange.path)) return;
  const reason = `Request for uri [${exchange.path}] with method [${exchange.method}] exists but is not available when running in serverless mode`;
  answer(410, { error: { type: 'api_not_available_exception', reason }, status: 410 });
}

test('on Serverless, pages run, data is guarded and clean-up works without the cluster APIs', async () => {
  const { url, call, indices } = await emptyCluster();
  const serverless = await proxyTo(url, undefined, asServerless);
  const leaves = request(
    'PUT /_index_template/t\n{ "index_patterns": ["mine"] }\nPUT /_ingest/pipeline/p\n{ "processors": [] }\nPUT /mine/_doc/1\n{}',
  );
  const files = {
    'a.md': leaves + request('GET /mine/_count?filter_path=count') + response('{ "count": 1 }'),
    'b.md': request('PUT /_cluster/settings\n{ "persistent": { "search.max_buckets": 5 } }'),
  };
  expect(await check(folderWith(files), ['--url', serverless.url])).toMatchObject({
    statuses: ['passed', 'passed', 'failed'],
    rules: ['missing-service'],
  });
  const left = [await indices(), await call('GET', '/_index_template'), await call('GET', '/_ingest/pipeline')];
  expect(left).toEqual([[], { index_templates: [] }, {}]);

  await call('PUT', '/theirs', { aliases: { known: {} } });
  const cwd = folderWith({ 'a.md': request('PUT /known/_doc/1\n{}') });
  expect(await doctest(cwd, ['--url', serverless.url])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('theirs'),
  });
  expect((await check(cwd, ['--url', serverless.url, '--allow-existing'])).rules).toEqual(['refused-request']);
});
