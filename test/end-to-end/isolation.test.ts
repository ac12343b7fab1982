import { describe, expect, test } from 'vitest';
import { check, doctest, problemsOf } from '../support/cli.js';
import { emptyCluster, proxyTo } from '../support/cluster.js';
import { OLD } from '../support/old-server.js';
import { folderWith, request, response } from '../support/pages.js';

const absent = (path) => request(`GET ${path}`, 'TEST[catch:missing]');
const shows = (path, body) => request(`GET ${path}`, 'TEST') + response(body);
const FOLLOW = `GET /_nodes/_local
startyaml
  - set: { nodes._arbitrary_key_: node }
  - set: { nodes.$node.transport.publish_address: address }
endyaml
PUT /_cluster/settings
{ "persistent": { "cluster.remote.self.seeds": ["\${address}"] } }
PUT /leader
{ "settings": { "number_of_shards": 1, "soft_deletes.enabled": true } }
PUT /follower/_ccr/follow?wait_for_active_shards=1
{ "remote_cluster": "self", "leader_index": "leader" }
PUT /_ccr/auto_follow/p
{ "remote_cluster": "self", "leader_index_patterns": ["l*"] }`;
const REPOSITORY = 'PUT /_snapshot/r\n{ "type": "fs", "settings": { "location": "r" } }';

/** What one scenario leaves, and how the next would see it. */
const ON_OLD = [
  [
    'PUT /a\n{ "aliases": { "b": {} }, "settings": { "blocks.read_only": true } }\nPUT /c\nPOST /c/_close',
    absent('/b') + absent('/c'),
  ],
  ['PUT /_template/t\n{ "index_patterns": ["t*"] }', absent('/_template/t')],
  ['PUT /_ingest/pipeline/p\n{ "processors": [] }', absent('/_ingest/pipeline/p')],
  ['PUT /_scripts/s\n{ "script": { "lang": "painless", "source": "1" } }', absent('/_scripts/s')],
  [
    'PUT /_ilm/policy/p\n{ "policy": { "phases": {} } }\nPOST /_ilm/stop',
    absent('/_ilm/policy/p') + shows('/_ilm/status', '{ "operation_mode": "RUNNING" }'),
  ],
  [
    'PUT /a\nPUT /_cluster/settings\n{ "persistent": { "search.max_buckets": 5 }, "transient": { "cluster.blocks.read_only": true } }',
    shows('/_cluster/settings', '{ "persistent": {}, "transient": {} }'),
  ],
  [
    `PUT /a\n${REPOSITORY}\nPUT /_snapshot/r/s?wait_for_completion=true\nDELETE /_snapshot/r`,
    request(`${REPOSITORY}\nGET /_snapshot/r/s`, 'TEST[catch:missing]') + absent('/_snapshot/r'),
  ],
  [
    `PUT /a\n${REPOSITORY}\nPUT /_snapshot/r/s?wait_for_completion=true\nPOST /_snapshot/r/s/_restore\n{ "indices": "a", "rename_pattern": "a", "rename_replacement": "b" }`,
    absent('/b'),
  ],
  [
    'PUT /a/_doc/1\n{ "t": "2020-01-01" }\nPUT /_xpack/rollup/job/j\n{ "index_pattern": "a", "rollup_index": "rolled", "cron": "* * * * * ?", "page_size": 1, "groups": { "date_histogram": { "field": "t", "interval": "1d" } } }\nPOST /_xpack/rollup/job/j/_start',
    shows('/_xpack/rollup/job/_all', '{ "jobs": [] }') + absent('/rolled'),
  ],
  [FOLLOW, shows('/_ccr/auto_follow', '{ "patterns": [] }') + absent('/follower')],
  [
    'POST /a/_doc/_bulk?refresh\n{"index":{}}\n{}\n{"index":{}}\n{}\nGET /a/_search?scroll=1h&size=1\nPOST /_reindex?wait_for_completion=false&requests_per_second=0.001\n{ "source": { "index": "a", "size": 1 }, "dest": { "index": "b" } }',
    shows('/_tasks?actions=*reindex', '{ "nodes": {} }') + absent('/b'),
  ],
];

const ON_NEW = [
  [
    'PUT /_component_template/c\n{ "template": {} }\nPUT /_index_template/t\n{ "index_patterns": ["t*"], "composed_of": ["c"] }',
    absent('/_index_template/t') + absent('/_component_template/c'),
  ],
  [
    'PUT /_index_template/.monitoring-t\n{ "index_patterns": ["m*"], "_meta": { "managed": true } }',
    absent('/_index_template/.monitoring-t'),
  ],
  ['PUT /h\n{ "settings": { "hidden": true } }\nPOST /h/_pit?keep_alive=1h', absent('/h')],
];

const pageOf = (cases) => cases.map(([leaves, sees]) => request(leaves, 'TEST') + sees).join('');

describe.each([
  ['6.8.23', OLD, ON_OLD],
  ['8.19.21', {}, ON_NEW],
])('on %s, no scenario sees what another left', (version, config, cases) => {
  const files = { 'a.md': pageOf(cases), 'doctest.config.json': config };

  test('on our own server, which needs no restart for it', async () => {
    const run = await check(folderWith(files));
    expect(problemsOf(run)).toEqual([]);
    expect(run.stderr).not.toContain('Restarting');
  });

  test('by URL, in a shuffled order', async () => {
    const { url, indices } = await emptyCluster(version);
    expect(problemsOf(await check(folderWith(files), ['--url', url, '--shuffle=3']))).toEqual([]);
    expect(await indices()).toEqual([]);
  });
});

test('a built-in template that a page deletes or changes comes back', async () => {
  const sees = shows('/_template/.watches?filter_path=*.order', '{ ".watches": { "order": 2147483647 } }');
  const page = pageOf([
    ['DELETE /_template/.watches', sees],
    ['PUT /_template/.watches\n{ "index_patterns": ["w"] }', sees],
  ]);
  expect(problemsOf(await check(folderWith({ 'a.md': page, 'doctest.config.json': OLD })))).toEqual([]);
});

test('scenarios that only read share one setup, and a scroll is closed between them', async () => {
  const proxy = await proxyTo((await emptyCluster()).url);
  const page = ['GET /library/_search?scroll=1h', 'GET /library/_count'].map((one) =>
    request(one, 'TEST[setup:library]'),
  );
  expect(problemsOf(await check(folderWith({ 'a.md': page.join('') }), ['--url', proxy.url]))).toEqual([]);
  const sent = proxy.seen
    .filter(({ path }) => /library|scroll/.test(path))
    .map(({ method, path, status }) => `${method} ${path.split('?')[0]} ${status}`);
  expect(sent).toEqual(
    [
      'PUT /library',
      'POST /library/_bulk',
      'GET /library/_search',
      'DELETE /_search/scroll',
      'GET /library/_count',
      'DELETE /library',
    ].map((one) => `${one} 200`),
  );
});

test('a write that the server turns down costs no restart, and a lookalike does not reach the next run', async () => {
  const turnedDown = ['POST /_security/api_key\n{}', 'POST /_no/such/api', 'POST /_license/start_trial?nonsense'];
  const page = turnedDown.map((one) => request(one, 'TEST')).join('');
  const lookalike = request('PUT /_template/.monitoring-t\n{ "index_patterns": ["m*"] }', 'TEST');
  const address = async () => (await doctest(folderWith(), ['server', 'status'])).stdout.match(/http:\S+/g).sort();
  await check(folderWith({ 'a.md': request('GET /_search') }));
  const before = await address();
  const run = await check(folderWith({ 'a.md': page + lookalike }));
  expect([run.statuses, run.stderr]).toEqual([
    ['failed', 'failed', 'failed', 'passed'],
    expect.not.stringContaining('Restarting'),
  ]);
  expect(problemsOf(await check(folderWith({ 'a.md': absent('/_template/.monitoring-t') })))).toEqual([]);
  expect(await address()).toEqual(before);
});

describe('between the blocks of a tutorial', () => {
  const counts = (index, count) =>
    request(`GET /${index}/_count?filter_path=count`) + response(`{ "count": ${count} }`);
  const tutorial = [
    request('PUT /slow\n{ "settings": { "refresh_interval": -1, "number_of_shards": 1 } }\nPUT /slow/_doc/1\n{}'),
    counts('slow', 0),
    request('PUT /_ingest/pipeline/p\n{ "processors": [{ "set": { "field": "_index", "value": "routed" } }] }'),
    request('PUT /slow/_doc/2?pipeline=p\n{}\nPUT /slow/_doc/3?pipeline=p\n{}'),
    counts('routed', 2),
    request(
      'POST /_reindex?wait_for_completion=false&requests_per_second=2\n{ "source": { "index": "routed", "size": 1 }, "dest": { "index": "copy" } }',
    ),
    counts('copy', 2),
  ];
  const files = { 'a.md': tutorial.join(''), 'doctest.config.json': OLD };

  test('tasks end and indices are refreshed, but for one that never refreshes by itself', async () => {
    expect(problemsOf(await check(folderWith(files)))).toEqual([]);
  });

  test("the same holds on another's cluster", async () => {
    const { url, indices } = await emptyCluster('6.8.23');
    expect(problemsOf(await check(folderWith(files), ['--url', url]))).toEqual([]);
    expect(await indices()).toEqual([]);
  });
});

test('a data stream that this server has no API to delete is gone all the same, by a restart', async () => {
  const leaves =
    'PUT /_index_template/t\n{ "index_patterns": ["s"], "data_stream": {} }\nPOST /s/_doc\n{ "@timestamp": 1 }';
  const run = await check(
    folderWith({ 'a.md': pageOf([[leaves, absent('/s/_search') + absent('/_index_template/t')]]) }),
  );
  expect([problemsOf(run), run.stderr]).toEqual([
    [],
    expect.stringContaining('Restarting Elasticsearch for a clean state'),
  ]);
});
