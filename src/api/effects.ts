import type { ApiName } from './routes.js';

/** Reads of data or definitions. Each gives the same answer whatever was read before. */
export const QUERIES: readonly ApiName[] = [
  'count', 'eql.search', 'esql.query', 'exists', 'exists_source', 'explain', 'field_caps', 'fleet.msearch', 'fleet.search',
  'get', 'get_source', 'graph.explore', 'indices.analyze', 'indices.exists', 'indices.exists_alias', 'indices.exists_type', 'indices.get',
  'indices.get_alias', 'indices.get_field_mapping', 'indices.get_mapping', 'indices.get_settings',
  'indices.simulate_index_template', 'indices.simulate_template', 'indices.validate_query',
  'inference.chat_completion_unified', 'inference.completion', 'inference.embedding', 'inference.inference', 'inference.rerank',
  'inference.sparse_embedding', 'inference.stream_completion', 'inference.text_embedding', 'ingest.simulate', 'knn_search', 'mget',
  'ml.estimate_model_memory', 'ml.evaluate_data_frame', 'ml.explain_data_frame_analytics', 'ml.find_file_structure',
  'ml.infer_trained_model', 'ml.preview_data_frame_analytics', 'ml.preview_datafeed', 'ml.validate', 'ml.validate_detector',
  'msearch', 'msearch_template', 'mtermvectors', 'query_rules.test', 'rank_eval', 'render_search_template', 'rollup.rollup_search',
  'scripts_painless_execute', 'scroll', 'search', 'search_application.render_query', 'search_application.search', 'search_mvt',
  'search_shards', 'search_template', 'security.has_privileges', 'simulate.ingest', 'sql.clear_cursor', 'sql.query', 'sql.translate',
  'terms_enum', 'termvectors', 'text_structure.find_field_structure', 'text_structure.find_message_structure',
  'text_structure.find_structure', 'text_structure.test_grok_pattern', 'transform.preview_transform',
];

/** Other reads that can be sent as POST. Any API that is sent only as GET or HEAD is such a read too. */
export const INSPECTIONS: readonly ApiName[] = [
  '_internal.prevalidate_node_removal', 'cat.count', 'cluster.allocation_explain', 'indices.disk_usage', 'indices.resolve_index',
  'ml.get_buckets', 'ml.get_calendars', 'ml.get_categories', 'ml.get_influencers', 'ml.get_model_snapshots', 'ml.get_overall_buckets',
  'ml.get_records', 'profiling.flamegraph', 'profiling.stacktraces', 'profiling.topn_functions', 'project.tags',
  'security.has_privileges_user_profile', 'security.oidc_prepare_authentication', 'security.query_api_keys', 'security.query_role', 'security.query_user',
  'security.saml_prepare_authentication', 'security.suggest_user_profiles', 'watcher.query_watches',
];

/** Writes that change no data and no definition: they refresh, empty a cache, or open or close a token. */
export const HARMLESS_WRITES: readonly ApiName[] = [
  'async_search.delete', 'async_search.submit', 'clear_scroll', 'close_point_in_time', 'eql.delete', 'esql.async_query',
  'esql.async_query_delete', 'esql.async_query_stop', 'indices.clear_cache', 'indices.flush', 'indices.flush_synced', 'indices.refresh',
  'logging.clear_deprecation_cache', 'ml.clear_trained_model_deployment_cache', 'open_point_in_time', 'searchable_snapshots.clear_cache',
  'security.clear_api_key_cache', 'security.clear_cached_privileges', 'security.clear_cached_realms', 'security.clear_cached_roles',
  'security.clear_cached_service_tokens', 'sql.delete_async',
];

/** Writes of documents, which a search sees only after a refresh. */
export const DOCUMENT_WRITES: readonly ApiName[] = ['bulk', 'create', 'delete', 'delete_by_query', 'index', 'reindex', 'update', 'update_by_query'];

/** Writes that make an index or a data stream. */
export const INDEX_CREATIONS: readonly ApiName[] = [
  'indices.clone', 'indices.create', 'indices.create_data_stream', 'indices.create_from', 'indices.downsample', 'indices.migrate_to_data_stream', 'indices.rollover', 'indices.shrink', 'indices.split',
];

/** Other writes that change only the indices, aliases and data streams that they name. */
export const INDEX_CHANGES: readonly ApiName[] = [
  'ilm.move_to_step', 'ilm.remove_policy', 'ilm.retry', 'indices.add_block', 'indices.close', 'indices.delete', 'indices.delete_alias',
  'indices.delete_data_lifecycle', 'indices.delete_data_stream', 'indices.delete_data_stream_options', 'indices.forcemerge', 'indices.freeze',
  'indices.modify_data_stream', 'indices.open', 'indices.promote_data_stream', 'indices.put_alias', 'indices.put_data_lifecycle', 'indices.put_data_stream_mappings',
  'indices.put_data_stream_options', 'indices.put_data_stream_settings', 'indices.put_mapping', 'indices.put_settings',
  'indices.reload_search_analyzers', 'indices.remove_block', 'indices.unfreeze', 'indices.update_aliases', 'indices.upgrade',
];
