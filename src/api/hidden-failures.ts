import { get, itemsOf, scalarOf, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { valuesAt, type AnswerPath } from './answer-paths.js';
import { describe } from './describe.js';
import { MULTI_SEARCHES } from './effects.js';
import { reasonOf, type Reply } from './reply.js';
import type { ApiName } from './routes.js';

/** What failed. */
export type FailedPart =
  'action' | 'bulk item' | 'document' | 'index' | 'item' | 'node' | 'query' | 'request' | 'search' | 'shard' | 'task';

/** A failure inside an answer whose status is a success. */
export interface HiddenFailure {
  part: FailedPart;
  /** Where the answer holds it. */
  path: AnswerPath;
  /** What the answer has there: an error, or a flag such as the `true` of `timed_out`. */
  value: Json;
  /** The type of the server's error, such as `index_not_found_exception`, if it gives one. */
  type?: string;
  reason: string;
  /** The flag that sums this failure up, such as `errors` of a bulk answer. A page may show that alone. */
  flag?: { path: AnswerPath; value: Json };
}

/** Where the answers of some APIs hold failures. */
interface FailurePlace {
  /** Missing for a place that the answer of any API may have. */
  apis?: readonly ApiName[];
  part: FailedPart;
  /** A dotted pattern that leads to each error. */
  errors?: string;
  /** A dotted pattern that leads to a flag, and the values of it that tell of a failure. It counts if no error is found. */
  flag?: { at: string; is: RegExp; reason: string };
}

const BY_QUERY: ApiName[] = ['reindex', 'update_by_query', 'delete_by_query'];
const ASYNC_SEARCHES: ApiName[] = ['async_search.submit', 'async_search.get', 'async_search.status'];
const TASKS: ApiName[] = ['tasks.get', 'get_reindex', 'cancel_reindex'];
const ALIAS_WRITES: ApiName[] = ['indices.update_aliases', 'indices.delete_alias', 'indices.put_alias'];
const SNAPSHOT_WRITES: ApiName[] = ['snapshot.create', 'snapshot.restore', 'searchable_snapshots.mount'];
const SYNONYM_WRITES: ApiName[] = ['synonyms.put_synonym', 'synonyms.put_synonym_rule', 'synonyms.delete_synonym_rule'];

const whenTrue = (at: string, reason: string): FailurePlace['flag'] => ({ at, is: /^true$/, reason });
const whenFalse = (at: string, reason: string): FailurePlace['flag'] => ({ at, is: /^false$/, reason });
const whenAny = (at: string): FailurePlace['flag'] => ({
  at,
  is: /^[1-9]\d*$/,
  reason: 'the answer gives only a count',
});

function shardsUnder(prefix: string, apis?: readonly ApiName[]): FailurePlace {
  return { apis, part: 'shard', errors: `${prefix}.failures.*`, flag: whenAny(`${prefix}.failed`) };
}

/** A test holds this list against the response types of the specification. */
export const FAILURE_PLACES: readonly FailurePlace[] = [
  {
    apis: ['bulk'],
    part: 'bulk item',
    errors: 'items.*.*.error',
    flag: whenTrue('errors', 'the answer leaves the items out'),
  },
  { apis: MULTI_SEARCHES, part: 'search', errors: 'responses.*.error' },
  { apis: MULTI_SEARCHES, part: 'search', flag: whenTrue('responses.*.timed_out', 'it timed out') },
  shardsUnder('responses.*._shards', MULTI_SEARCHES),
  { apis: ['mget', 'mtermvectors', 'ingest.simulate'], part: 'document', errors: 'docs.*.error' },
  { apis: ['ingest.simulate'], part: 'document', errors: 'docs.*.processor_results.*.error' },
  { apis: ['simulate.ingest'], part: 'document', errors: 'docs.*.doc.error' },
  { apis: BY_QUERY, part: 'document', errors: 'failures.*' },
  { apis: TASKS, part: 'document', errors: 'response.failures.*' },
  { apis: TASKS, part: 'task', errors: 'error' },
  { apis: ASYNC_SEARCHES, part: 'search', errors: 'error' },
  { apis: [...TASKS, ...ASYNC_SEARCHES], part: 'request', flag: whenTrue('response.timed_out', 'it timed out') },
  shardsUnder('response._shards', ASYNC_SEARCHES),

  {
    apis: ['indices.validate_query'],
    part: 'query',
    errors: 'explanations.*.error',
    flag: whenFalse('valid', 'it is not valid'),
  },
  { apis: ['indices.validate_query'], part: 'query', errors: 'error', flag: whenFalse('valid', 'it is not valid') },
  { apis: ALIAS_WRITES, part: 'action', errors: 'action_results.*.error', flag: whenTrue('errors', 'no reason given') },
  {
    apis: ['esql.query', 'esql.async_query', 'sql.query', 'eql.search'],
    part: 'query',
    flag: whenTrue('is_partial', 'its result is partial'),
  },
  { apis: ['eql.search', 'eql.get'], part: 'shard', errors: 'shard_failures.*' },
  { apis: ['graph.explore'], part: 'shard', errors: 'failures.*' },
  { apis: ['rank_eval'], part: 'search', errors: 'failures.*' },
  { apis: ['capabilities'], part: 'node', errors: 'failures.*' },
  { apis: ['field_caps'], part: 'index', errors: 'failures.*.failure.error' },
  { apis: ['ilm.remove_policy'], part: 'index', errors: 'failed_indexes.*' },
  {
    apis: ['indices.remove_block', 'indices.add_block', 'indices.close'],
    part: 'index',
    errors: 'indices.*.exception',
  },
  {
    apis: ['indices.put_data_stream_mappings', 'indices.put_data_stream_settings'],
    part: 'index',
    errors: 'data_streams.*.error',
  },
  { apis: ['indices.get_migrate_reindex_status'], part: 'index', errors: 'errors.*' },
  { apis: ['features.reset_features'], part: 'item', errors: 'features.*.exception' },
  { apis: ['monitoring.bulk'], part: 'request', errors: 'error' },
  { apis: ['nodes.reload_secure_settings'], part: 'node', errors: 'nodes.*.reload_exception' },
  {
    apis: [
      'security.bulk_delete_role',
      'security.bulk_put_role',
      'security.bulk_update_api_keys',
      'security.get_user_profile',
      'security.has_privileges_user_profile',
    ],
    part: 'item',
    errors: 'errors.details.*',
  },
  { apis: ['security.invalidate_api_key', 'security.invalidate_token'], part: 'item', errors: 'error_details.*' },
  { apis: ['security.get_service_credentials'], part: 'node', errors: 'nodes_credentials._nodes.failures.*' },
  { apis: ['snapshot.get'], part: 'item', errors: 'responses.*.error' },
  { apis: ['snapshot.create'], part: 'shard', errors: 'snapshot.failures.*' },
  shardsUnder('snapshot.shards', SNAPSHOT_WRITES),
  shardsUnder('reload_analyzers_details._shards', SYNONYM_WRITES),
  { apis: ['watcher.execute_watch'], part: 'action', errors: 'watch_record.result.actions.*.error' },
  shardsUnder('_shards'),
  { part: 'shard', errors: '_clusters.details.*.failures.*' },
  { part: 'node', errors: '_nodes.failures.*', flag: whenAny('_nodes.failed') },
  { part: 'node', errors: 'node_failures.*' },
  { part: 'task', errors: 'task_failures.*' },
  { part: 'request', flag: whenTrue('timed_out', 'it timed out') },
];

/** The failures that an answer holds although its status is a success. */
export function hiddenFailures(request: Request, { json }: Reply): HiddenFailure[] {
  const { api } = describe(request);
  // This answer is the user's own document.
  if (api === 'get_source') return [];
  const places = FAILURE_PLACES.filter(({ apis }) => !apis || (api && apis.includes(api)));
  const failures = places.flatMap((place) => failuresAt(place, json));
  // Two places may share a flag. It counts once, and only if neither has an error.
  const flagged = new Set(failures.flatMap(({ flag }) => flag?.path.join('.') ?? []));
  const byPlace = new Map(failures.map((failure) => [failure.path.join('.'), failure]));
  return [...byPlace]
    .filter(([place, failure]) => !flagged.has(place) && !isExpected(failure, json))
    .map(([, failure]) => failure);
}

function failuresAt({ part, errors, flag }: FailurePlace, answer: Json | undefined): HiddenFailure[] {
  const flags = flag ? valuesAt(answer, flag.at).filter(({ value }) => flag.is.test(scalarOf(value) ?? '')) : [];
  const found = errors === undefined ? [] : valuesAt(answer, errors).filter(({ value }) => value.type !== 'null');
  if (found.length === 0) return flags.map(({ path, value }) => ({ part, path, value, reason: flag?.reason ?? '' }));
  return found.map(({ path, value }) => {
    const error = errorIn(value);
    const ownFlag = flags.find((one) => one.path.slice(0, -1).every((key, position) => key === path[position]));
    return {
      part,
      path,
      value,
      type: scalarOf(get(error, 'type')),
      reason: reasonOf(error) ?? 'no reason given',
      flag: ownFlag,
    };
  });
}

/** The failure of a shard, a document or a task wraps its error in an object that says where it happened. */
function errorIn(failure: Json): Json {
  const wrapped = ['cause', 'reason', 'error'].map((key) => get(failure, key));
  return wrapped.find((value) => value?.type === 'object') ?? failure;
}

/** A running query is partial as a matter of course, and a processor's error is handled if another processor follows. */
function isExpected({ path }: HiddenFailure, answer: Json | undefined): boolean {
  if (path[0] === 'is_partial') return scalarOf(get(answer, 'is_running')) === 'true';
  if (path[2] !== 'processor_results') return false;
  const document = itemsOf(get(answer, 'docs'))[Number(path[1])];
  return Number(path[3]) < itemsOf(get(document, 'processor_results')).length - 1;
}
