import type { ApiName } from './routes.js';

/** Reads of data or definitions. Each gives the same answer whatever was read before. */
export const QUERIES: readonly ApiName[] = [
  'count',
  'eql.search',
  'esql.query',
  'exists',
  'exists_source',
  'explain',
  'field_caps',
  'fleet.msearch',
  'fleet.search',
  'get',
  'get_source',
  'graph.explore',
  'indices.analyze',
  'indices.exists',
  'indices.exists_alias',
  'indices.exists_type',
  'indices.get',
  'indices.get_alias',
  'indices.get_field_mapping',
  'indices.get_mapping',
  'indices.get_settings',
  'indices.simulate_index_template',
  'indices.simulate_template',
  'indices.validate_query',
  'inference.chat_completion_unified',
  'inference.completion',
  'inference.embedding',
  'inference.inference',
  'inference.rerank',
  'inference.sparse_embedding',
  'inference.stream_completion',
  'inference.text_embedding',
  'ingest.simulate',
  'knn_search',
  'mget',
  'ml.estimate_model_memory',
  'ml.evaluate_data_frame',
  'ml.explain_data_frame_analytics',
  'ml.find_file_structure',
  'ml.infer_trained_model',
  'ml.preview_data_frame_analytics',
  'ml.preview_datafeed',
  'ml.validate',
  'ml.validate_detector',
  'msearch',
  'msearch_template',
  'mtermvectors',
  'query_rules.test',
  'rank_eval',
  'render_search_template',
  'rollup.rollup_search',
  'scripts_painless_execute',
  'scroll',
  'search',
  'search_application.render_query',
  'search_application.search',
  'search_mvt',
  'search_shards',
  'search_template',
  'security.has_privileges',
  'simulate.ingest',
  'sql.clear_cursor',
  'sql.query',
  'sql.translate',
  'terms_enum',
  'termvectors',
  'text_structure.find_field_structure',
  'text_structure.find_message_structure',
  'text_structure.find_structure',
  'text_structure.test_grok_pattern',
  'transform.preview_transform',
];

/** Their bodies are pairs of lines: a header and a search. */
export const MULTI_SEARCHES: readonly ApiName[] = ['fleet.msearch', 'msearch', 'msearch_template'];

/** Other reads that can be sent as POST. Any API that is sent only as GET or HEAD is such a read too. */
export const INSPECTIONS: readonly ApiName[] = [
  '_internal.prevalidate_node_removal',
  'cat.count',
  'cluster.allocation_explain',
  'indices.disk_usage',
  'indices.resolve_index',
  'ml.get_buckets',
  'ml.get_calendars',
  'ml.get_categories',
  'ml.get_influencers',
  'ml.get_model_snapshots',
  'ml.get_overall_buckets',
  'ml.get_records',
  'profiling.flamegraph',
  'profiling.stacktraces',
  'profiling.topn_functions',
  'project.tags',
  'security.has_privileges_user_profile',
  'security.oidc_prepare_authentication',
  'security.query_api_keys',
  'security.query_role',
  'security.query_user',
  'security.saml_prepare_authentication',
  'security.suggest_user_profiles',
  'watcher.query_watches',
];

/** Writes that change no data and no definition: they refresh, empty a cache, or open or close a token. */
export const HARMLESS_WRITES: readonly ApiName[] = [
  'async_search.delete',
  'async_search.submit',
  'clear_scroll',
  'close_point_in_time',
  'eql.delete',
  'esql.async_query',
  'esql.async_query_delete',
  'esql.async_query_stop',
  'indices.clear_cache',
  'indices.flush',
  'indices.flush_synced',
  'indices.refresh',
  'logging.clear_deprecation_cache',
  'ml.clear_trained_model_deployment_cache',
  'open_point_in_time',
  'searchable_snapshots.clear_cache',
  'security.clear_api_key_cache',
  'security.clear_cached_privileges',
  'security.clear_cached_realms',
  'security.clear_cached_roles',
  'security.clear_cached_service_tokens',
  'sql.delete_async',
];

/** Writes of documents, which a search sees only after a refresh. */
export const DOCUMENT_WRITES: readonly ApiName[] = [
  'bulk',
  'create',
  'delete',
  'delete_by_query',
  'index',
  'reindex',
  'update',
  'update_by_query',
];

/** Writes that make an index or a data stream. */
export const INDEX_CREATIONS: readonly ApiName[] = [
  'indices.clone',
  'indices.create',
  'indices.create_data_stream',
  'indices.create_from',
  'indices.downsample',
  'indices.migrate_to_data_stream',
  'indices.rollover',
  'indices.shrink',
  'indices.split',
];

/** Other writes that change only the indices, aliases and data streams that they name. */
export const INDEX_CHANGES: readonly ApiName[] = [
  'ilm.move_to_step',
  'ilm.remove_policy',
  'ilm.retry',
  'indices.add_block',
  'indices.close',
  'indices.delete',
  'indices.delete_alias',
  'indices.delete_data_lifecycle',
  'indices.delete_data_stream',
  'indices.delete_data_stream_options',
  'indices.forcemerge',
  'indices.freeze',
  'indices.modify_data_stream',
  'indices.open',
  'indices.promote_data_stream',
  'indices.put_alias',
  'indices.put_data_lifecycle',
  'indices.put_data_stream_mappings',
  'indices.put_data_stream_options',
  'indices.put_data_stream_settings',
  'indices.put_mapping',
  'indices.put_settings',
  'indices.reload_search_analyzers',
  'indices.remove_block',
  'indices.unfreeze',
  'indices.update_aliases',
  'indices.upgrade',
];

/** Writes that leave nothing but indices behind, yet reach beyond what they name: to a task, a node or another cluster. */
export const INDIRECT_WRITES: readonly ApiName[] = [
  'cancel_reindex', 'ccr.follow', 'ccr.forget_follower', 'ccr.pause_follow', 'ccr.resume_follow', 'ccr.unfollow', 'delete_by_query_rethrottle',
  'nodes.reload_secure_settings', 'reindex_rethrottle', 'tasks.cancel', 'update_by_query_rethrottle',
];

/** Writes to the system index of a feature that no listing of ours covers. Resetting the features undoes them. */
export const SYSTEM_INDEX_WRITES: readonly ApiName[] = [
  'connector.check_in', 'connector.delete', 'connector.last_sync', 'connector.post', 'connector.put', 'connector.secret_delete', 'connector.secret_post', 'connector.secret_put',
  'connector.sync_job_cancel', 'connector.sync_job_check_in', 'connector.sync_job_claim', 'connector.sync_job_delete', 'connector.sync_job_error', 'connector.sync_job_post',
  'connector.sync_job_update_stats', 'connector.update_active_filtering', 'connector.update_api_key_id', 'connector.update_configuration', 'connector.update_error',
  'connector.update_features', 'connector.update_filtering', 'connector.update_filtering_validation', 'connector.update_index_name', 'connector.update_name',
  'connector.update_native', 'connector.update_pipeline', 'connector.update_scheduling', 'connector.update_service_type', 'connector.update_status',
  'fleet.delete_secret', 'fleet.post_secret', 'logstash.delete_pipeline', 'logstash.put_pipeline',
  'ml.delete_expired_data', 'ml.delete_filter', 'ml.delete_trained_model', 'ml.delete_trained_model_alias', 'ml.put_filter', 'ml.put_trained_model', 'ml.put_trained_model_alias',
  'ml.put_trained_model_definition_part', 'ml.put_trained_model_vocabulary', 'ml.start_trained_model_deployment', 'ml.stop_trained_model_deployment', 'ml.update_filter', 'ml.update_trained_model_deployment',
  'security.activate_user_profile', 'security.bulk_delete_role', 'security.bulk_put_role', 'security.bulk_update_api_keys', 'security.change_password', 'security.clone_api_key', 'security.create_api_key',
  'security.create_cross_cluster_api_key', 'security.create_service_token', 'security.delegate_pki', 'security.delete_privileges', 'security.delete_service_token',
  'security.disable_user', 'security.disable_user_profile', 'security.enable_user', 'security.enable_user_profile', 'security.enroll_kibana', 'security.get_token', 'security.grant_api_key',
  'security.invalidate_api_key', 'security.invalidate_token', 'security.oidc_authenticate', 'security.oidc_logout', 'security.put_privileges', 'security.saml_authenticate',
  'security.saml_complete_logout', 'security.saml_invalidate', 'security.saml_logout', 'security.update_api_key', 'security.update_cross_cluster_api_key', 'security.update_settings',
  'security.update_user_profile_data', 'watcher.update_settings',
];

/** Writes that do not say what they change. A listing of everything shows it. */
export const SWEEPING_WRITES: readonly ApiName[] = [
  '_internal.delete_desired_balance', 'cluster.reroute', 'dangling_indices.delete_dangling_index', 'dangling_indices.import_dangling_index', 'features.reset_features',
  'ilm.migrate_to_data_tiers', 'indices.cancel_migrate_reindex', 'indices.migrate_reindex', 'migration.post_feature_upgrade', 'migration.upgrade', 'monitoring.bulk',
  'nodes.clear_repositories_metering_archive', 'search_application.delete_behavioral_analytics', 'search_application.post_behavioral_analytics_event', 'search_application.put_behavioral_analytics',
  'slm.execute_retention', 'transform.upgrade_transforms',
  // These only take back writes that we cannot undo, and those have cost a restart already.
  '_internal.delete_desired_nodes', 'cluster.delete_voting_config_exclusions', 'project.delete_routing', 'shutdown.delete_node',
];

/** Writes that we cannot undo. */
export const PERMANENT_WRITES: readonly ApiName[] = [
  '_internal.update_desired_nodes', 'cluster.post_voting_config_exclusions', 'license.delete', 'license.post', 'license.post_start_basic', 'license.post_start_trial',
  'project.create_many_routing', 'project.create_routing', 'shutdown.put_node',
];
