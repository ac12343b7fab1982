import { describe, expect, test } from 'vitest';
import { describeWrite } from '../../src/api/writes.js';
import { whyNotOurs, whyUnsafe } from '../../src/isolation/foreign/guard.js';
import { sideEffectOf } from '../../src/isolation/foreign/side-effects.js';
import { requestsIn } from '../support/plans.js';

const index = (name, more = {}) => ({
  name,
  isStream: false,
  ids: [name],
  aliases: [],
  backingIndices: [],
  isHidden: false,
  isSystem: false,
  uses: [],
  ...more,
});
const SYSTEM = [index('.security-7', { isHidden: true, isSystem: true, aliases: ['.security'] })];
const DATA = [
  index('orders-2020', { aliases: ['current'], uses: ['unborn'] }),
  index('events', { isStream: true, backingIndices: ['.ds-events-1'] }),
];
const THEIR_TEMPLATE = { index_patterns: ['joined-*'], template: { aliases: { current: {} } } };
const DEFINITIONS = new Map([['index template', new Map([['theirs', THEIR_TEMPLATE]])]]);

function refusal(text, holdsData = true, indices = holdsData ? [...SYSTEM, ...DATA] : SYSTEM) {
  const write = describeWrite(requestsIn(text)[0]);
  const others = { holdsData, indices, items: new Map([['theirs', {}]]), isOurs: (_, name) => name === 'ours' };
  const ofName = whyUnsafe(write) ?? whyNotOurs(write, others);
  return ofName ?? (holdsData ? sideEffectOf(write, others, DEFINITIONS) : undefined);
}

describe('on a cluster with data', () => {
  test.each([
    ...[
      'DELETE /orders-2020',
      'DELETE /current',
      'DELETE /a,ord*',
      'DELETE /_all',
      'DELETE /*,-orders-2020',
      'DELETE /%6frders-2020',
      'DELETE /a%2Corders-2020',
    ],
    ...[
      'PUT /<orders-{now{yyyy}}>/_doc/1',
      'POST /events/_doc',
      'POST /.ds-events-1/_close',
      'DELETE /_data_stream/*',
      'PUT /_settings',
      'POST /_forcemerge',
    ],
    'POST /a/_bulk\n{"delete":{"_id":"1"}}\n{"delete":{"_index":"current","_id":"1"}}',
    'POST /_aliases\n{"actions":[{"remove_index":{"index":"orders-2020"}}]}',
    'POST /_aliases\n{"actions":[{"add":{"index":"a","alias":"current"}}]}',
    ...['PUT /a\n{"aliases":{"current":{}}}', 'PUT /a/_alias/current', 'POST /a/_shrink/orders-2020', 'PUT /joined-1'],
    ...['POST /_reindex\n{"dest":{"index":"current"}}', 'POST /_reindex\n{"dest":{"index":"a"},"script":{}}'],
    ...[
      'PUT /a/_doc/1?pipeline=theirs',
      'PUT /a\n{"settings":{"index.default_pipeline":"theirs"}}',
      'POST /_bulk?source=x',
      'DELETE /a/../orders-2020',
    ],
    'PUT /_ingest/pipeline/p\n{"processors":[{"set":{"field":"_index","value":"current"}}]}',
    ...[
      'PUT /_index_template/t\n{"index_patterns":["ev*"]}',
      'PUT /_index_template/theirs',
      'DELETE /_index_template/*',
      'PUT /_ilm/policy/unborn\n{}',
    ],
    ...[
      'PUT /_ingest/pipeline/logs@custom\n{}',
      'PUT /_cluster/settings\n{}',
      'PUT /_snapshot/r',
      'DELETE /_search/scroll/_all',
      'POST /_features/_reset',
      'POST /orders-2020/kind/_delete_by_query',
      'POST /orders-2020/_doc/_search',
      'PUT /_alias/a',
      'PUT /_create_from/a/current',
      'PUT /_query/view/v',
      'POST /_tasks/node:1/_cancel',
      'POST /_plugin/write',
    ],
  ])('%s is refused', (text) => {
    expect(refusal(text)).toEqual(expect.any(String));
  });

  test.each([
    ...[
      'PUT /a',
      'DELETE /a-*',
      'PUT /<a-{now/d}>',
      'POST /_refresh',
      'POST /a/kind/_update_by_query',
      'POST /orders-2020/_pit',
      'POST /_tasks/ours/_cancel',
      'PUT /a/_doc/1?pipeline=ours\n{"pipeline":"theirs"}',
    ],
    'POST /_bulk\n{"index":{"_index":"a"}}\n{"_index":"current"}',
    'POST /_reindex\n{"source":{"index":"current"},"dest":{"index":"a"}}',
    'PUT /_index_template/t\n{"index_patterns":["a*"]}',
    'PUT /_ingest/pipeline/p\n{"processors":[{"lowercase":{"field":"name"}}]}',
  ])('%s is sent', (text) => {
    expect(refusal(text)).toBeUndefined();
  });
});

test('on an empty cluster, wildcards and settings are fine, but not what was there or cannot be undone', () => {
  const isRefused = (text) => refusal(text, false) !== undefined;
  expect(['DELETE /*', 'PUT /_cluster/settings\n{}', 'PUT /_snapshot/r'].filter(isRefused)).toEqual([]);
  const unsafe = [
    'DELETE /*?expand_wildcards=all',
    'DELETE /.sec*',
    'DELETE /_ingest/pipeline/theirs',
    'DELETE /_license',
    'POST /_reindex\n{"dest":{"index":"a"},"script":{"source":"ctx._index = 1"}}',
    'DELETE /_snapshot/r/old',
    'POST /_snapshot/r/s/_restore\n{"include_global_state":true}',
    'POST /_security/user/_password',
  ];
  expect(unsafe.filter(isRefused)).toEqual(unsafe);
});
