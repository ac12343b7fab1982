/** What a cluster keeps besides indices and settings: which APIs write each kind of it, and how it is listed and removed. */
import type { ApiName } from './routes.js';

export interface Listing {
  /** Where to ask for all items, if not at the path of the resource. */
  at?: string;
  /** The dotted path at which the answer holds the items, if not at its top. */
  under?: string;
  /** For items in a list: the dotted path at which each holds its name. Otherwise its key is its name. */
  nameAt?: string;
  /** Where a listing that is cut into pages takes `from` and `size`. */
  pagedIn?: 'query' | 'body';
}

/** A kind of named thing, each of which lives at `path/name`. */
export interface Resource {
  /** It is also written into the lock on another's cluster, so it must stay the same from release to release. */
  noun: string;
  path: string;
  /** The APIs that make, change, delete or act on one. */
  writes: readonly ApiName[];
  /** The path parameter that holds the name, if not the first. */
  nameIn?: string;
  listing?: Listing;
  /** What differs on a server older than `before`. */
  older?: { before: string } & Partial<Pick<Resource, 'path' | 'listing'>>;
  /** Where the answer to `GET path/name` holds the definition. It spares a long listing when few names matter. */
  lookUpAt?: string;
  /** Where a listed item holds what `PUT` takes. Without it, an item that a page deletes cannot be put back. */
  definitionAt?: string;
  /** The key that `PUT` wants around the definition. */
  wrapIn?: string;
  /** An action that must come before an item can be deleted. */
  stopWith?: string;
  deleteQuery?: string;
  /** Whether an item does nothing until an index or a request asks for it. */
  isInert?: boolean;
}

/** In the order of removal. These go before the indices, which they use. */
export const RESOURCES_USING_INDICES: readonly Resource[] = [
  {
    noun: 'auto-follow pattern',
    path: '/_ccr/auto_follow',
    writes: [
      'ccr.put_auto_follow_pattern',
      'ccr.delete_auto_follow_pattern',
      'ccr.pause_auto_follow_pattern',
      'ccr.resume_auto_follow_pattern',
    ],
    listing: { under: 'patterns', nameAt: 'name' },
  },
  {
    noun: 'rollup job',
    path: '/_rollup/job',
    writes: ['rollup.put_job', 'rollup.delete_job', 'rollup.start_job', 'rollup.stop_job'],
    listing: { at: '/_rollup/job/_all', under: 'jobs', nameAt: 'config.id' },
    stopWith: '_stop?wait_for_completion=true',
  },
  {
    noun: 'transform',
    path: '/_transform',
    writes: [
      'transform.put_transform',
      'transform.delete_transform',
      'transform.update_transform',
      'transform.start_transform',
      'transform.stop_transform',
      'transform.reset_transform',
      'transform.schedule_now_transform',
    ],
    listing: { under: 'transforms', nameAt: 'id', pagedIn: 'query' },
    stopWith: '_stop?force=true&wait_for_completion=true',
    deleteQuery: '?force=true',
  },
  {
    noun: 'datafeed',
    path: '/_ml/datafeeds',
    writes: ['ml.put_datafeed', 'ml.delete_datafeed', 'ml.update_datafeed', 'ml.start_datafeed', 'ml.stop_datafeed'],
    listing: { under: 'datafeeds', nameAt: 'datafeed_id' },
    deleteQuery: '?force=true',
  },
  {
    noun: 'anomaly detection job',
    path: '/_ml/anomaly_detectors',
    writes: [
      'ml.put_job',
      'ml.delete_job',
      'ml.update_job',
      'ml.open_job',
      'ml.close_job',
      'ml.flush_job',
      'ml.reset_job',
      'ml.post_data',
      'ml.forecast',
      'ml.delete_forecast',
      'ml.delete_model_snapshot',
      'ml.revert_model_snapshot',
      'ml.update_model_snapshot',
      'ml.upgrade_job_snapshot',
    ],
    listing: { under: 'jobs', nameAt: 'job_id' },
    deleteQuery: '?force=true',
  },
  {
    noun: 'analytics job',
    path: '/_ml/data_frame/analytics',
    writes: [
      'ml.put_data_frame_analytics',
      'ml.delete_data_frame_analytics',
      'ml.update_data_frame_analytics',
      'ml.start_data_frame_analytics',
      'ml.stop_data_frame_analytics',
    ],
    listing: { under: 'data_frame_analytics', nameAt: 'id', pagedIn: 'query' },
    deleteQuery: '?force=true',
  },
  {
    noun: 'calendar',
    path: '/_ml/calendars',
    writes: [
      'ml.put_calendar',
      'ml.delete_calendar',
      'ml.post_calendar_events',
      'ml.delete_calendar_event',
      'ml.put_calendar_job',
      'ml.delete_calendar_job',
    ],
    listing: { under: 'calendars', nameAt: 'calendar_id', pagedIn: 'query' },
  },
  {
    noun: 'watch',
    path: '/_watcher/watch',
    writes: [
      'watcher.put_watch',
      'watcher.delete_watch',
      'watcher.execute_watch',
      'watcher.ack_watch',
      'watcher.activate_watch',
      'watcher.deactivate_watch',
    ],
    listing: { at: '/_watcher/_query/watches', under: 'watches', nameAt: '_id', pagedIn: 'body' },
    older: {
      before: '7.11.0',
      listing: { at: '/.watches/_search', under: 'hits.hits', nameAt: '_id', pagedIn: 'query' },
    },
  },
  {
    noun: 'snapshot policy',
    path: '/_slm/policy',
    writes: ['slm.put_lifecycle', 'slm.delete_lifecycle', 'slm.execute_lifecycle'],
    definitionAt: 'policy',
  },
  {
    noun: 'search application',
    path: '/_application/search_application',
    writes: ['search_application.put', 'search_application.delete'],
    listing: { under: 'results', nameAt: 'name', pagedIn: 'query' },
  },
  {
    noun: 'view',
    path: '/_query/view',
    writes: ['esql.put_view', 'esql.delete_view'],
    listing: { under: 'views', nameAt: 'name' },
  },
  {
    noun: 'dataset',
    path: '/_query/dataset',
    writes: ['esql.put_dataset', 'esql.delete_dataset'],
    listing: { under: 'datasets', nameAt: 'name' },
  },
  {
    noun: 'data source',
    path: '/_query/data_source',
    writes: ['esql.put_data_source', 'esql.delete_data_source'],
    listing: { under: 'data_sources', nameAt: 'name' },
    isInert: true,
  },
  {
    noun: 'autoscaling policy',
    path: '/_autoscaling/policy',
    writes: ['autoscaling.put_autoscaling_policy', 'autoscaling.delete_autoscaling_policy'],
    listing: {
      at: '/_cluster/state/metadata?filter_path=metadata.autoscaling',
      under: 'metadata.autoscaling.policies',
    },
  },
];

/** In the order of removal. These go after the indices, which use them. */
export const RESOURCES_USED_BY_INDICES: readonly Resource[] = [
  {
    noun: 'repository',
    path: '/_snapshot',
    writes: [
      'snapshot.create_repository',
      'snapshot.delete_repository',
      'snapshot.verify_repository',
      'snapshot.cleanup_repository',
      'snapshot.repository_analyze',
      'snapshot.repository_verify_integrity',
      'snapshot.create',
      'snapshot.delete',
      'snapshot.clone',
      'snapshot.restore',
      'searchable_snapshots.mount',
    ],
    definitionAt: '',
  },
  {
    noun: 'index template',
    path: '/_index_template',
    writes: ['indices.put_index_template', 'indices.delete_index_template'],
    listing: { under: 'index_templates', nameAt: 'name' },
    lookUpAt: 'index_templates.0.index_template',
    definitionAt: 'index_template',
    isInert: true,
  },
  {
    noun: 'component template',
    path: '/_component_template',
    writes: ['cluster.put_component_template', 'cluster.delete_component_template'],
    listing: { under: 'component_templates', nameAt: 'name' },
    lookUpAt: 'component_templates.0.component_template',
    definitionAt: 'component_template',
    isInert: true,
  },
  {
    noun: 'legacy template',
    path: '/_template',
    writes: ['indices.put_template', 'indices.delete_template'],
    lookUpAt: '*',
    definitionAt: '',
    isInert: true,
  },
  {
    noun: 'pipeline',
    path: '/_ingest/pipeline',
    writes: ['ingest.put_pipeline', 'ingest.delete_pipeline'],
    lookUpAt: '*',
    definitionAt: '',
    isInert: true,
  },
  {
    noun: 'IP location database',
    path: '/_ingest/ip_location/database',
    writes: [
      'ingest.put_ip_location_database',
      'ingest.delete_ip_location_database',
      'ingest.put_geoip_database',
      'ingest.delete_geoip_database',
    ],
    listing: { under: 'databases', nameAt: 'id' },
    older: { before: '8.16.0', path: '/_ingest/geoip/database' },
  },
  {
    noun: 'enrich policy',
    path: '/_enrich/policy',
    writes: ['enrich.put_policy', 'enrich.delete_policy', 'enrich.execute_policy'],
    listing: { under: 'policies', nameAt: 'config.*.name' },
  },
  {
    noun: 'stored script',
    path: '/_scripts',
    writes: ['put_script', 'delete_script'],
    listing: { at: '/_cluster/state/metadata?filter_path=metadata.stored_scripts', under: 'metadata.stored_scripts' },
    lookUpAt: 'script',
    definitionAt: '',
    wrapIn: 'script',
    isInert: true,
  },
  {
    noun: 'lifecycle policy',
    path: '/_ilm/policy',
    writes: ['ilm.put_lifecycle', 'ilm.delete_lifecycle'],
    lookUpAt: '*.policy',
    definitionAt: 'policy',
    wrapIn: 'policy',
    isInert: true,
  },
  {
    noun: 'synonyms set',
    path: '/_synonyms',
    writes: [
      'synonyms.put_synonym',
      'synonyms.delete_synonym',
      'synonyms.put_synonym_rule',
      'synonyms.delete_synonym_rule',
    ],
    listing: { under: 'results', nameAt: 'synonyms_set', pagedIn: 'query' },
    isInert: true,
  },
  {
    noun: 'query ruleset',
    path: '/_query_rules',
    writes: [
      'query_rules.put_ruleset',
      'query_rules.delete_ruleset',
      'query_rules.put_rule',
      'query_rules.delete_rule',
    ],
    listing: { under: 'results', nameAt: 'ruleset_id', pagedIn: 'query' },
    isInert: true,
  },
  {
    noun: 'inference endpoint',
    path: '/_inference',
    writes: ['inference.put', 'inference.delete', 'inference.update'],
    nameIn: 'inference_id',
    listing: { at: '/_inference/_all', under: 'endpoints', nameAt: 'inference_id' },
    deleteQuery: '?force=true',
  },
  {
    noun: 'user',
    path: '/_security/user',
    writes: [
      'security.put_user',
      'security.delete_user',
      'security.change_password',
      'security.disable_user',
      'security.enable_user',
    ],
  },
  {
    noun: 'role mapping',
    path: '/_security/role_mapping',
    writes: ['security.put_role_mapping', 'security.delete_role_mapping'],
  },
  { noun: 'role', path: '/_security/role', writes: ['security.put_role', 'security.delete_role'] },
];

export const RESOURCES = [...RESOURCES_USING_INDICES, ...RESOURCES_USED_BY_INDICES];

/** Something that a page can turn on and off. */
export interface Switch {
  noun: string;
  writes: readonly ApiName[];
  statusAt: string;
  /** The dotted path to the status in the answer. For several switches, it begins with `{name}`. */
  statusIn: string;
  /** Gives the target of the POST that sets it. */
  setAt(isOn: boolean, name: string): string;
}

/** The name of a switch that is the only one of its kind. */
export const ONLY_SWITCH = 'state';

/** These are set back before anything is removed, since a cluster in upgrade mode takes no change to a job. */
export const MODES: readonly Switch[] = [
  {
    noun: 'upgrade mode of machine learning',
    writes: ['ml.set_upgrade_mode'],
    statusAt: '/_ml/info?filter_path=upgrade_mode',
    statusIn: 'upgrade_mode',
    setAt: (isOn) => `/_ml/set_upgrade_mode?enabled=${String(isOn)}`,
  },
  {
    noun: 'upgrade mode of transforms',
    writes: ['transform.set_upgrade_mode'],
    statusAt: '/_cluster/state/metadata?filter_path=metadata.transform',
    statusIn: 'metadata.transform.upgrade_mode',
    setAt: (isOn) => `/_transform/set_upgrade_mode?enabled=${String(isOn)}`,
  },
];

/** These are set back last, so that a service does not start on what a page left. */
export const SERVICES: readonly Switch[] = [
  {
    noun: 'stream',
    writes: ['streams.logs_enable', 'streams.logs_disable'],
    statusAt: '/_streams/status',
    statusIn: '{name}.enabled',
    setAt: (isOn, name) => `/_streams/${name}/${isOn ? '_enable' : '_disable'}`,
  },
  {
    noun: 'lifecycle management',
    writes: ['ilm.start', 'ilm.stop'],
    statusAt: '/_ilm/status',
    statusIn: 'operation_mode',
    setAt: (isOn) => (isOn ? '/_ilm/start' : '/_ilm/stop'),
  },
  {
    noun: 'snapshot management',
    writes: ['slm.start', 'slm.stop'],
    statusAt: '/_slm/status',
    statusIn: 'operation_mode',
    setAt: (isOn) => (isOn ? '/_slm/start' : '/_slm/stop'),
  },
  {
    noun: 'Watcher',
    writes: ['watcher.start', 'watcher.stop'],
    statusAt: '/_watcher/stats',
    statusIn: 'stats.0.watcher_state',
    setAt: (isOn) => (isOn ? '/_watcher/_start' : '/_watcher/_stop'),
  },
];

/** Whether a kind is listed through the cluster state, which a server may hide although it takes the writes. */
export function isListedInClusterState(noun: string): boolean {
  const resource = RESOURCES.find((one) => one.noun === noun);
  const target = resource?.listing?.at ?? MODES.find((one) => one.noun === noun)?.statusAt;
  return target?.startsWith('/_cluster/state') ?? false;
}

export const INDEX_NOUN = 'index';
export const SETTING_NOUN = 'cluster setting';
