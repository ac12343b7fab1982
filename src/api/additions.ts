/** What servers have and the specification lacks. It describes only the newest version, and only what clients call. */

/** APIs that the specification does not name. The rows have the form of those in `specification.ts`. */
export const ADDED_APIS = {
  'eql.stats': { routes: 'GET /_eql/stats' },
  'esql.delete_data_source': { routes: 'DELETE /_query/data_source/{name}', since: '9.5.0' },
  'esql.delete_dataset': { routes: 'DELETE /_query/dataset/{name}', since: '9.5.0' },
  'esql.get_data_source': { routes: 'GET /_query/data_source | GET /_query/data_source/{name}', since: '9.5.0' },
  'esql.get_dataset': { routes: 'GET /_query/dataset | GET /_query/dataset/{name}', since: '9.5.0' },
  'esql.put_data_source': { routes: 'PUT /_query/data_source/{name}', since: '9.5.0' },
  'esql.put_dataset': { routes: 'PUT /_query/dataset/{name}', since: '9.5.0' },
  'indices.exists_type': { routes: 'HEAD /{index}/_mapping/{type}', until: '8.0.0' },
  'indices.flush_synced': { routes: 'POST,GET /_flush/synced | POST,GET /{index}/_flush/synced', until: '8.0.0' },
  'indices.freeze': { routes: 'POST /{index}/_freeze', until: '8.0.0' },
  'indices.get_upgrade': { routes: 'GET /_upgrade | GET /{index}/_upgrade', until: '8.0.0' },
  'indices.unfreeze': { routes: 'POST /{index}/_unfreeze', until: '9.0.0' },
  'indices.upgrade': { routes: 'POST /_upgrade | POST /{index}/_upgrade', until: '8.0.0' },
  'license.get_feature_usage': { routes: 'GET /_license/feature_usage' },
  'logging.clear_deprecation_cache': { routes: 'DELETE /_logging/deprecation_cache' },
  'migration.get_assistance': {
    routes: 'GET /_migration/assistance | GET /_migration/assistance/{index}',
    until: '7.0.0',
  },
  'migration.upgrade': { routes: 'POST /_migration/upgrade/{index}', until: '7.0.0' },
  'ml.find_file_structure': { routes: 'POST /_ml/find_file_structure', until: '8.0.0', isNdjson: true },
  'sql.stats': { routes: 'GET /_sql/stats' },
};

/** Further routes of the specification's APIs, which the newest servers still take. */
export const ADDED_ROUTES = {
  'enrich.execute_policy': 'POST /_enrich/policy/{name}/_execute',
  'indices.close': 'POST /_close',
  'indices.delete': 'DELETE /',
  'indices.exists_alias': 'HEAD /{index}/_alias',
  'indices.get_alias': 'GET /_aliases',
  'indices.get_mapping': 'GET /_mappings | GET /{index}/_mappings',
  'indices.get_settings': 'GET /{index}/_setting/{name}',
  'indices.open': 'POST /_open',
  'indices.put_alias':
    'PUT,POST /_alias/{name} | PUT,POST /_aliases/{name} | PUT /{index}/_alias | PUT /{index}/_aliases | PUT /_alias',
  'indices.put_mapping': 'PUT,POST /{index}/_mappings',
  'inference.get': 'GET /_inference/_all',
  'nodes.info': 'GET /_nodes/{node_id}/info/{metric}',
  open_point_in_time: 'POST /_pit',
  'rollup.rollup_search': 'GET,POST /_rollup_search',
  'security.grant_api_key': 'PUT /_security/api_key/grant',
  'slm.execute_lifecycle': 'POST /_slm/policy/{policy_id}/_execute',
  'xpack.info': 'HEAD /_xpack',
};

/** Routes of 6.x and 7.x that 8.0 removed. Most name a mapping type. `routes.ts` handles the prefix `/_xpack`. */
export const ROUTES_BEFORE_8 = {
  bulk: 'POST,PUT /{index}/{type}/_bulk',
  count: 'POST,GET /{index}/{type}/_count',
  create: 'PUT,POST /{index}/{type}/{id}/_create',
  delete: 'DELETE /{index}/{type}/{id}',
  delete_by_query: 'POST /{index}/{type}/_delete_by_query',
  exists: 'HEAD /{index}/{type}/{id}',
  exists_source: 'HEAD /{index}/{type}/{id}/_source',
  explain: 'GET,POST /{index}/{type}/{id}/_explain',
  get: 'GET /{index}/{type}/{id}',
  get_source: 'GET /{index}/{type}/{id}/_source',
  'graph.explore':
    'GET,POST /{index}/_xpack/graph/_explore | GET,POST /{index}/{type}/_xpack/graph/_explore | GET,POST /{index}/{type}/_graph/explore',
  index: 'PUT,POST /{index}/{type}/{id} | POST /{index}/{type}',
  'indices.clear_cache': 'GET /_cache/clear | GET /{index}/_cache/clear',
  'indices.get_field_mapping':
    'GET /_mapping/{type}/field/{fields} | GET /{index}/_mapping/{type}/field/{fields} | GET /{index}/{type}/_mapping/field/{fields}',
  'indices.get_mapping':
    'GET /_mapping/{type} | GET /{index}/_mapping/{type} | GET /{index}/_mappings/{type} | GET /{index}/{type}/_mapping',
  'indices.put_mapping':
    'PUT,POST /{index}/_mapping/{type} | PUT,POST /{index}/_mappings/{type} | PUT,POST /{index}/{type}/_mapping | PUT,POST /{index}/{type}/_mappings | PUT,POST /_mapping/{type} | PUT,POST /_mappings/{type}',
  'indices.validate_query': 'GET,POST /{index}/{type}/_validate/query',
  mget: 'GET,POST /{index}/{type}/_mget',
  'migration.deprecations': 'GET /{index}/_xpack/migration/deprecations',
  'monitoring.bulk': 'POST,PUT /_monitoring/_bulk | POST,PUT /_monitoring/{type}/_bulk',
  msearch: 'GET,POST /{index}/{type}/_msearch',
  msearch_template: 'GET,POST /{index}/{type}/_msearch/template',
  mtermvectors: 'GET,POST /{index}/{type}/_mtermvectors',
  'nodes.hot_threads': 'GET /_cluster/nodes/hot_threads | GET /_cluster/nodes/{node_id}/hot_threads',
  rank_eval: 'GET,POST /{index}/{type}/_rank_eval',
  'rollup.get_rollup_index_caps': 'GET /{index}/_xpack/rollup/data',
  search: 'GET,POST /{index}/{type}/_search',
  search_template: 'GET,POST /{index}/{type}/_search/template',
  termvectors: 'GET,POST /{index}/{type}/_termvectors | GET,POST /{index}/{type}/{id}/_termvectors',
  update: 'POST /{index}/{type}/{id}/_update',
  update_by_query: 'POST /{index}/{type}/_update_by_query',
  'watcher.start': 'POST /_watcher/_restart',
};

/** Query parameters that every API takes. `ignore` is read by the test runner, and lists statuses that are no failure. */
export const COMMON_PARAMETERS =
  'error_trace filter_path format human ignore pretty source source_content_type master_timeout timeout';

/** Query parameters that the specification leaves out, by the name of an API or of its group. */
export const ADDED_PARAMETERS: Readonly<Record<string, string>> = {
  cat: 'bytes h help local pri s size time ts v',
  count: 'stats',
  'fleet.search': 'wait_for_checkpoints_timeout',
  index: '_slice',
  'ingest.processor_grok': 'ecs_compatibility s',
  search: '_slice',
  'sql.query': 'delimiter',
};

/** Query parameters that some API had before 9.0. We do not record which, so an older server may take them anywhere. */
export const PARAMETERS_BEFORE_9 =
  '_source_exclude _source_include all_shards allow_no_datafeeds allow_no_jobs copy_settings fields flat_settings ' +
  'ignore_throttled include_type_name local min_compatible_shard_node parent size type types update_all_types verbose ' +
  'version version_type wait_for_active_shards';
