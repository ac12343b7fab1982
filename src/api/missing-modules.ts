/** The error for a field type, query or aggregation of one of these names that the server does not have. */
function unknownType(names: string): RegExp {
  const openings = '(?:No handler for|mapper|aggregation|Unknown) type|unknown query|BaseAggregationBuilder with name';
  return new RegExp(`(?:${openings}) \\[(?:${names})\\]`, 'i');
}

/** The same for an analyzer or one of its parts. */
function unknownAnalysis(names: string): RegExp {
  const part = '(?:analyzer|normalizer|tokenizer|filter|char_filter)';
  const name = `\\[(?:${names})\\]`;
  const errors = [
    `failed to find (?:global )?${part} (?:under (?:name )?)?${name}`,
    `Unknown ${part} type ${name}`,
    `analyzer ${name} (?:has not been configured|not found)`,
  ];
  return new RegExp(errors.join('|'));
}

function unknownProcessor(names: string): RegExp {
  return new RegExp(`No processor type exists with name \\[(?:${names})\\]`);
}

/** Modules and plugins by the errors that a server gives without them. The more exact patterns come first. */
const ERRORS: [module: string, error: RegExp][] = [
  ['lang-painless', /(?:script_lang|script context).*painless|lang \[painless\]/],
  ['lang-mustache', /script_lang.*mustache|lang \[mustache\]/],
  ['lang-expression', /script_lang.*expression/],
  ['analysis-icu', unknownAnalysis('icu_\\w+')],
  ['analysis-icu', unknownType('icu_collation_keyword')],
  ['analysis-kuromoji', unknownAnalysis('kuromoji\\w*|ja_stop|[hk]\\w+ana_uppercase')],
  ['analysis-nori', unknownAnalysis('nori\\w*')],
  ['analysis-phonetic', unknownAnalysis('phonetic')],
  ['analysis-smartcn', unknownAnalysis('smartcn\\w*')],
  ['analysis-stempel', unknownAnalysis('polish\\w*')],
  ['analysis-ukrainian', unknownAnalysis('ukrainian')],
  ['analysis-common', unknownAnalysis('[^\\]]*')],
  ['ingest-attachment', unknownProcessor('attachment')],
  ['x-pack-enrich', unknownProcessor('enrich')],
  ['x-pack-ml', unknownProcessor('inference')],
  ['ingest-common', unknownProcessor('[^\\]]*')],
  ['x-pack-ml', /xpack[./]ml[./]\S*/],
  ['x-pack-enrich', /enrich policy|enrich_policy|xpack\/enrich/],
  ['x-pack-inference', unknownType('semantic_text|semantic')],
  ['x-pack-inference', /xpack\/inference/],
  ['mapper-extras', unknownType('scaled_float|rank_features?|search_as_you_type|token_count|match_only_text')],
  ['mapper-murmur3', unknownType('murmur3')],
  ['mapper-annotated-text', unknownType('annotated_text')],
  ['mapper-size', /unsupported parameters: +\[_size :/],
  ['store-smb', /Unknown store type \[smb_\w+\]/],
  ['parent-join', unknownType('join|has_child|has_parent|parent_id|children|parent')],
  ['percolator', unknownType('percolator|percolate')],
  ['spatial', unknownType('geo_shape|shape|point|geo_line|geohex_grid|geo_grid|cartesian_\\w+')],
  ['aggregations', unknownType('adjacency_matrix|auto_date_histogram|matrix_stats|time_series')],
  ['aggregations', unknownType('bucket_selector|bucket_sort|derivative|moving_fn')],
  ['x-pack-analytics', unknownType('histogram|boxplot|top_metrics|string_stats|t_test|rate|multi_terms')],
  ['x-pack-analytics', unknownType('normalize|moving_percentiles|cumulative_cardinality')],
  ['x-pack-aggregate-metric', unknownType('aggregate_metric_double')],
  ['constant-keyword', unknownType('constant_keyword')],
  ['unsigned-long', unknownType('unsigned_long')],
  ['mapper-version', unknownType('version')],
  ['wildcard', unknownType('wildcard')],
];

/** The module that a server lacks, if that explains an error. `modules` is empty when the server does not tell. */
export function missingModule(
  errorText: string,
  modules: readonly string[],
): { name: string; evidence: string } | undefined {
  if (modules.length === 0) return undefined;
  for (const [name, error] of ERRORS) {
    const evidence = modules.includes(name) ? undefined : error.exec(errorText)?.[0];
    if (evidence !== undefined) return { name, evidence };
  }
  return undefined;
}
