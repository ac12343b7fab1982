import { isAtLeast } from '../../syntax/version.js';
import type { Client } from '../../server/client.js';
import type { Identity } from '../../server/identity.js';
import type { Items, Kind } from './kind.js';
import { namedKind, unlessRejected, type Named } from './named.js';
import { STORES } from './stores.js';
import { service, SETTINGS } from './switches.js';

/** Listings are cut short by default, and what is not listed would be taken for new. */
const MOST = 10_000;
const ALL = `size=${MOST}`;

/** All that a page can leave behind, in the order of removal: what uses a thing goes before it. */
function kindsOf({ version }: Identity): Kind[] {
  const xpack = isAtLeast(version, '7.0.0') ? '/_' : '/_xpack/';
  const watches: Named = isAtLeast(version, '7.11.0')
    ? {
        noun: 'watch',
        path: '/_watcher/watch',
        listAt: '/_watcher/_query/watches',
        listBody: { size: MOST },
        under: 'watches',
        nameAt: '_id',
      }
    : {
        noun: 'watch',
        path: `${xpack}watcher/watch`,
        listAt: `/.watches/_search?${ALL}`,
        under: 'hits.hits',
        nameAt: '_id',
      };
  const usingIndices: Named[] = [
    { noun: 'auto-follow pattern', path: '/_ccr/auto_follow', under: 'patterns', nameAt: 'name' },
    {
      noun: 'rollup job',
      path: `${xpack}rollup/job`,
      listAt: `${xpack}rollup/job/_all`,
      under: 'jobs',
      nameAt: 'config.id',
      first: ['_stop?wait_for_completion=true'],
    },
    {
      noun: 'transform',
      path: '/_transform',
      listAt: `/_transform?${ALL}`,
      under: 'transforms',
      nameAt: 'id',
      deleteQuery: '?force=true',
    },
    {
      noun: 'datafeed',
      path: `${xpack}ml/datafeeds`,
      under: 'datafeeds',
      nameAt: 'datafeed_id',
      deleteQuery: '?force=true',
    },
    {
      noun: 'anomaly detection job',
      path: `${xpack}ml/anomaly_detectors`,
      under: 'jobs',
      nameAt: 'job_id',
      deleteQuery: '?force=true',
    },
    {
      noun: 'analytics job',
      path: '/_ml/data_frame/analytics',
      listAt: `/_ml/data_frame/analytics?${ALL}`,
      under: 'data_frame_analytics',
      nameAt: 'id',
      deleteQuery: '?force=true',
    },
    {
      noun: 'calendar',
      path: `${xpack}ml/calendars`,
      listAt: `${xpack}ml/calendars?from=0&${ALL}`,
      under: 'calendars',
      nameAt: 'calendar_id',
    },
    watches,
    { noun: 'snapshot policy', path: '/_slm/policy', bodyAt: 'policy' },
    {
      noun: 'search application',
      path: '/_application/search_application',
      listAt: `/_application/search_application?${ALL}`,
      under: 'results',
      nameAt: 'name',
    },
  ];
  const usedByIndices: Named[] = [
    { noun: 'repository', path: '/_snapshot', bodyAt: '' },
    {
      noun: 'index template',
      path: '/_index_template',
      under: 'index_templates',
      nameAt: 'name',
      bodyAt: 'index_template',
    },
    {
      noun: 'component template',
      path: '/_component_template',
      under: 'component_templates',
      nameAt: 'name',
      bodyAt: 'component_template',
    },
    { noun: 'legacy template', path: '/_template', bodyAt: '' },
    { noun: 'pipeline', path: '/_ingest/pipeline', bodyAt: '' },
    { noun: 'enrich policy', path: '/_enrich/policy', under: 'policies', nameAt: 'config.*.name' },
    {
      noun: 'stored script',
      path: '/_scripts',
      listAt: '/_cluster/state/metadata?filter_path=metadata.stored_scripts',
      under: 'metadata.stored_scripts',
      bodyAt: '',
      wrapIn: 'script',
    },
    { noun: 'lifecycle policy', path: '/_ilm/policy', bodyAt: 'policy', wrapIn: 'policy' },
    { noun: 'synonyms set', path: '/_synonyms', listAt: `/_synonyms?${ALL}`, under: 'results', nameAt: 'synonyms_set' },
    {
      noun: 'query ruleset',
      path: '/_query_rules',
      listAt: `/_query_rules?${ALL}`,
      under: 'results',
      nameAt: 'ruleset_id',
    },
    {
      noun: 'inference endpoint',
      path: '/_inference',
      listAt: '/_inference/_all',
      under: 'endpoints',
      nameAt: 'inference_id',
      deleteQuery: '?force=true',
      namedBy: /^_inference\/(?:[^/]+\/)??([^/]+)(?:\/_\w+)?$/,
    },
    { noun: 'user', path: `${xpack}security/user` },
    { noun: 'role mapping', path: `${xpack}security/role_mapping` },
    { noun: 'role', path: `${xpack}security/role` },
  ];
  const services = [
    service('lifecycle management', '/_ilm/status', 'operation_mode', '/_ilm/'),
    service('snapshot management', '/_slm/status', 'operation_mode', '/_slm/'),
    service('Watcher', `${xpack}watcher/stats`, 'stats.0.watcher_state', `${xpack}watcher/_`),
  ];
  return [SETTINGS, ...usingIndices.map(namedKind), STORES, ...usedByIndices.map(namedKind), ...services];
}

/** The kinds that this server has, each with what it holds now. A server turns down the listing of one that it lacks. */
export async function readState(client: Client, identity: Identity): Promise<Map<Kind, Items>> {
  const kinds = kindsOf(identity);
  const lists = await Promise.all(
    kinds.map((kind) => (kind === STORES ? kind.list(client) : kind.list(client).catch(unlessRejected))),
  );
  return new Map(kinds.flatMap((kind, index) => (lists[index] ? [[kind, lists[index]] as const] : [])));
}
