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

/** The analyzers, tokenizers and filters of analysis-common. Any other name that a server lacks is the page's mistake. */
const COMMON_ANALYSIS = `
  PathHierarchy apostrophe arabic arabic_normalization arabic_stem armenian asciifolding basque bengali
  bengali_normalization brazilian brazilian_stem bulgarian catalan char_group chinese cjk cjk_bigram cjk_width classic
  common_grams condition czech czech_stem danish decimal_digit delimited_payload dictionary_decompounder dutch
  dutch_stem edgeNGram edge_ngram elision english estonian fingerprint finnish flatten_graph french french_stem
  galician german german_normalization german_stem greek hindi hindi_normalization html_strip hungarian
  hyphenation_decompounder indic_normalization indonesian irish italian keep keep_types keyword keyword_marker
  keyword_repeat kstem latvian length letter limit lithuanian lowercase mapping min_hash multiplexer nGram ngram
  norwegian path_hierarchy pattern pattern_capture pattern_replace persian persian_normalization persian_stem
  porter_stem portuguese predicate_token_filter remove_duplicates reverse romanian russian russian_stem
  scandinavian_folding scandinavian_normalization serbian serbian_normalization shingle simple simple_pattern
  simple_pattern_split snowball sorani sorani_normalization spanish stemmer stemmer_override stop swedish synonym
  synonym_graph thai trim truncate turkish type_as_payload uax_url_email unique uppercase whitespace word_delimiter
  word_delimiter_graph
`;

/** The same for the processors of ingest-common. */
const COMMON_PROCESSORS = `
  append bytes cef community_id convert csv date date_index_name dissect dot_expander drop fail fingerprint foreach
  grok gsub html_strip join json kv lowercase network_direction pipeline recover_failure_document registered_domain
  remove rename reroute script set sort split terminate trim uppercase uri_parts urldecode user_agent
`;

function anyOf(words: string): string {
  return words.trim().split(/\s+/).join('|');
}

/** Modules and plugins by the errors that a server gives without them. */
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
  ['analysis-common', unknownAnalysis(anyOf(COMMON_ANALYSIS))],
  ['ingest-attachment', unknownProcessor('attachment')],
  ['x-pack-enrich', unknownProcessor('enrich')],
  ['x-pack-ml', unknownProcessor('inference')],
  ['ingest-common', unknownProcessor(anyOf(COMMON_PROCESSORS))],
  // These are served by modules whose names have changed, but every server that has ingest-common has them.
  ['ingest-common', unknownProcessor('geoip|ip_location|user_agent|circle|geo_grid|redact|set_security_user')],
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
