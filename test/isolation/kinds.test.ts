import { expect, test } from 'vitest';
import { Kinds } from '../../src/isolation/state/kinds.js';

/** The kinds of a 9.5 server that gives these answers, by the start of the target. CI has no server with these APIs. */
function kindsWith(answers) {
  const sent = [];
  const call = async (method, target) => {
    if (method !== 'GET') return sent.push(`${method} ${target}`);
    const answer = Object.entries(answers).find(([start]) => target.startsWith(start))?.[1];
    return typeof answer === 'function' ? answer(new URLSearchParams(target.split('?')[1])) : answer;
  };
  return { kinds: new Kinds({ call }, { version: '9.5.0', modules: [], isServerless: false }), sent };
}

test.each([
  ['view', '/_query/view', { views: [{ name: 'x', query: 'ROW a = 1' }] }],
  ['dataset', '/_query/dataset', { datasets: [{ name: 'x', data_source: 'ds' }] }],
  ['data source', '/_query/data_source', { data_sources: [{ name: 'x', type: 's3' }] }],
  ['IP location database', '/_ingest/ip_location/database', { databases: [{ id: 'x', version: 1 }] }],
  ['autoscaling policy', '/_autoscaling/policy', { metadata: { autoscaling: { policies: { x: { policy: {} } } } } }],
])('a %s is listed, and deleted under %s', async (noun, path, answer) => {
  const { kinds, sent } = kindsWith({ '/': answer });
  expect([...(await kinds.named(noun).list()).keys()]).toEqual(['x']);
  await kinds.named(noun).undo([{ name: 'x', now: true }]);
  expect(sent).toEqual([`DELETE ${path}/x`]);
});

test('streams are switched one by one, although their names hold dots', async () => {
  const { kinds, sent } = kindsWith({
    '/_streams/status': { logs: { enabled: false }, 'logs.ecs': { enabled: true } },
  });
  expect(Object.fromEntries(await kinds.named('stream').list())).toEqual({ logs: false, 'logs.ecs': true });
  await kinds.named('stream').undo([{ name: 'logs.ecs', was: false, now: true }]);
  expect(sent).toEqual(['POST /_streams/logs.ecs/_disable']);
});

test('transforms are listed in pages that the API allows', async () => {
  const all = Array.from({ length: 2500 }, (_, id) => ({ id }));
  const page = (query) => {
    const [from, size] = [Number(query.get('from')), Number(query.get('size'))];
    return size > 1000 ? undefined : { transforms: all.slice(from, from + size) };
  };
  expect((await kindsWith({ '/_transform?': page }).kinds.named('transform').list()).size).toBe(2500);
});

test('the dates that 9.x adds to a template are no part of its definition', async () => {
  const template = { index_patterns: ['a'], created_date_millis: 1, modified_date_millis: 2 };
  const { kinds } = kindsWith({ '/_index_template': { index_templates: [{ name: 't', index_template: template }] } });
  for (const names of [['t'], ['*']]) {
    expect(Object.fromEntries(await kinds.named('index template').list(names))).toEqual({
      t: { index_patterns: ['a'] },
    });
  }
});

test('a data stream holds its backing and failure indices, and its aliases', async () => {
  const index = (uuid) => ({ settings: { index: { uuid, hidden: 'true' } }, aliases: [], system: false });
  const stream = { indices: [{ index_name: '.ds-s-1' }], failure_indices: [{ index_name: '.fs-s-2' }], hidden: false };
  const { kinds } = kindsWith({
    '/_cluster/state/metadata/*': {
      metadata: { indices: { '.ds-s-1': index('1') }, data_stream: { data_stream: { s: stream } } },
    },
    '/_cluster/state/metadata?': {
      metadata: {
        indices: { '.ds-s-1': index('1'), '.fs-s-2': index('2') },
        data_stream: { data_stream: { s: stream }, data_stream_aliases: { current: { data_streams: ['s'] } } },
      },
    },
  });
  expect([...(await kinds.indices.list()).values()]).toMatchObject([
    { name: 's', ids: ['1', '2'], aliases: ['current'], isHidden: false },
  ]);
});
