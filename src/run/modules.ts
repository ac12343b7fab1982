import type { Identity } from '../server/identity.js';
import { endpointOf } from '../api/endpoint.js';
import type { Request } from '../syntax/steps.js';

/** Modules by the APIs that they serve. */
const BY_API: Record<string, RegExp> = {
  'x-pack-sql': /^_sql/,
  'x-pack-esql': /^_query(?:\/|$)/,
  'x-pack-eql': /^_eql/,
  reindex: /(?:^|\/)_(?:reindex|update_by_query|delete_by_query)/,
  'lang-mustache': /^_(?:m?search|render)\/template/,
  'lang-painless': /^_scripts\/painless\/_/,
  'rank-eval': /^_rank_eval/,
  'data-streams': /^_(?:data_stream|lifecycle)/,
  'x-pack-async-search': /^_async_search/,
  'x-pack-ilm': /^_ilm/,
  'x-pack-slm': /^_slm/,
  'x-pack-enrich': /^_enrich/,
  'x-pack-ml': /^_ml/,
  'x-pack-inference': /^_inference/,
  'x-pack-ccr': /^_ccr/,
  'x-pack-rollup': /^_rollup/,
  'x-pack-watcher': /^_watcher/,
  'x-pack-graph': /^_graph/,
  'x-pack-downsample': /^_downsample/,
  'x-pack-ent-search': /^_(?:application|connector|query_rules)/,
  'x-pack-text-structure': /^_text_structure/,
  'ingest-common': /^_ingest\/processor/,
  'vector-tile': /^_mvt/,
  transform: /^_transform/,
};

const named = (names: string): RegExp =>
  new RegExp(
    `(?:(?:No handler for|mapper|aggregation|Unknown) type|unknown query|BaseAggregationBuilder with name) \\[(?:${names})\\]`,
    'i',
  );

/** Modules by the errors that a server gives without them. */
const BY_ERROR: Record<string, RegExp> = {
  'lang-painless': /(?:script_lang|script context).*painless|lang \[painless\]/,
  'lang-mustache': /script_lang.*mustache|lang \[mustache\]/,
  'lang-expression': /script_lang.*expression/,
  'analysis-common':
    /failed to find (?:global )?(?:analyzer|tokenizer|filter|char_filter)|Unknown (?:analyzer|tokenizer|filter|char_filter) type|analyzer \[\w+\] (?:has not been configured|not found)/,
  'ingest-common': /No processor type exists/,
  'x-pack-ml': /xpack[./]ml[./]/,
  'x-pack-enrich': /enrich policy|enrich_policy|xpack\/enrich/,
  'x-pack-inference': new RegExp(`${named('semantic_text|semantic').source}|xpack/inference`, 'i'),
  'mapper-extras': named('scaled_float|rank_features?|search_as_you_type|token_count|match_only_text'),
  'parent-join': named('join|has_child|has_parent|parent_id|children|parent'),
  percolator: named('percolator|percolate'),
  spatial: named('geo_shape|shape|point|geo_line|geohex_grid|geo_grid|cartesian_\\w+'),
  aggregations: named(
    'adjacency_matrix|auto_date_histogram|matrix_stats|time_series|bucket_selector|bucket_sort|derivative|moving_fn',
  ),
  'x-pack-analytics': named(
    'histogram|boxplot|top_metrics|string_stats|t_test|rate|multi_terms|normalize|moving_percentiles|cumulative_cardinality',
  ),
  'x-pack-aggregate-metric': named('aggregate_metric_double'),
  'constant-keyword': named('constant_keyword'),
  'unsigned-long': named('unsigned_long'),
  'mapper-version': named('version'),
  wildcard: named('wildcard'),
};

/** The module that this server lacks, if that explains an error. */
export function missingModule(request: Request, errorText: string, { modules }: Identity): string | undefined {
  if (modules.length === 0) return undefined;
  const { api, index } = endpointOf(request);
  const isUnserved =
    /no handler found|Incorrect HTTP method|Invalid index name \[_|failed to find action|can't start with '_'/.test(
      errorText,
    );
  const suspects = [
    ...(isUnserved ? Object.keys(BY_API).filter((module) => BY_API[module]?.test(api)) : []),
    ...(isUnserved && api === '' && index === undefined && request.method !== 'PUT' ? ['rest-root'] : []),
    ...Object.keys(BY_ERROR).filter((module) => BY_ERROR[module]?.test(errorText)),
  ];
  return suspects.find((module) => !modules.includes(module));
}
