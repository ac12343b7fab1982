/** What makes the answer to a request differ from run to run. */
import { getOrCompute } from '../source/memo.js';
import { get, scalarOf } from '../syntax/json.js';
import { isVolatile } from '../syntax/query.js';
import type { Request } from '../syntax/steps.js';
import { parseTarget } from '../syntax/url.js';
import { fitsPattern, valuesAt, type AnswerPath } from './answer-paths.js';
import { bodyText, bulkActions } from './body.js';
import { describe } from './describe.js';
import { isSelfMadeIndex } from './indices.js';
import { queryIn } from './query.js';
import type { Reply } from './reply.js';
import { groupOf } from './routes.js';

/**
 * - `always`: what the server says of its own run. It is never compared, and a page may leave it out.
 * - `in-tutorial`: what a reader does not expect to see the same, such as a generated id. Annotated pages compare it.
 * - `may-appear`: an index that the server makes in its own time. A page may leave it out of a listing.
 */
export type Variation = 'always' | 'in-tutorial' | 'may-appear';

const ASYNC_TIMES = ['start_time', 'completion_time', 'expiration_time'].flatMap((key) => [key, `${key}_in_millis`]);

/** By the group of the API. */
const OWN_RUN: Partial<Record<string, readonly string[]>> = {
  async_search: ASYNC_TIMES,
  bulk: ['ingest_took'],
  eql: ASYNC_TIMES,
  esql: [...ASYNC_TIMES, 'documents_found', 'values_loaded', 'rows_emitted', 'bytes_read', 'read_nanos', 'cpu_nanos'],
  sql: ASYNC_TIMES,
};

/** The ids of nodes and indices, and the times at which things were made, as the answer of any API may have them. */
const GENERATED = [
  '**._ingest.timestamp',
  '**.hits.*._node',
  '**.index_uuid',
  '**.settings.index.uuid',
  '**.settings.index.creation_date',
  'cluster_uuid',
  '**.created_date',
  '**.created_date_millis',
  '**.modified_date',
  '**.modified_date_millis',
];

/** The same for the APIs that tell of the cluster itself, where no user chooses a key. */
const GENERATED_BY_CLUSTER = ['**.node', '**.node_id', '**.uuid', 'master_node'];
const CLUSTER_GROUPS =
  /^(?:(?:cat|nodes|tasks)\.|cluster\.(?:allocation_explain|state)|snapshot\.(?:get|status)$|indices\.(?:segments|stats))/;

/** How much room the same documents take depends on when their segments were written and merged. */
const DISK_SIZES = [
  '**.store_size',
  '**.store_size_bytes',
  'total_store_size',
  'total_store_size_bytes',
  '**.store.size_in_bytes',
];

/** A write answers with the number of copies of its shard, which depends on the number of nodes. */
const COPIES = ['**._shards.total', '**._shards.successful'];

/** Under these keys an answer holds the user's own fields and names. */
const USER_DATA = new Set<string | number>(['_source', 'fields', 'highlight', 'properties', '_meta', 'key', 'params']);

/** Gives a function that tells, for a place in the answer to this request, whether its value varies. */
export function variationIn(request: Request): (path: AnswerPath) => Variation | undefined {
  const { api, effect } = describe(request);
  if (api === 'get_source') return () => undefined;
  const always = ['**.took', ...((api && OWN_RUN[groupOf(api)]) ?? [])];
  const isOfCluster = effect === 'inspect' && api !== undefined && CLUSTER_GROUPS.test(api);
  const inTutorial = [
    ...GENERATED,
    ...(effect === 'query' ? [] : COPIES),
    ...(isOfCluster ? GENERATED_BY_CLUSTER : []),
    ...(effect === 'inspect' ? DISK_SIZES : []),
  ];
  const idPaths = new Set(generatedIdPatterns(request));
  return (path) => {
    if (path.some((key) => USER_DATA.has(key))) return undefined;
    if (always.some((pattern) => fitsPattern(path, pattern))) return 'always';
    const isListedIndex = effect === 'inspect' && (path.length === 1 || path.at(-2) === 'indices');
    if (isListedIndex && isSelfMadeIndex(String(path.at(-1)))) return 'may-appear';
    const isGenerated = idPaths.has(path.join('.')) || inTutorial.some((pattern) => fitsPattern(path, pattern));
    return isGenerated ? 'in-tutorial' : undefined;
  };
}

function generatedIdPatterns(request: Request): string[] {
  const { api, path } = describe(request);
  if (api === 'index') return path.id === undefined ? ['_id'] : [];
  if (api !== 'bulk') return [];
  return bulkActions(request.body).flatMap(({ name, options }, position) =>
    get(options, '_id') ? [] : [`items.${position}.${name}._id`],
  );
}

/** The ids that the server made up for the documents of this request, each with its place in the answer. */
export function generatedIds(request: Request, { json }: Reply): { path: AnswerPath; id: string }[] {
  const idPaths = new Set(generatedIdPatterns(request));
  if (idPaths.size === 0) return [];
  const ids = [...valuesAt(json, '_id'), ...valuesAt(json, 'items.*.*._id')];
  return ids.flatMap(({ path, value }) => {
    const id = scalarOf(value);
    return id !== undefined && idPaths.has(path.join('.')) ? [{ path, id }] : [];
  });
}

/** `now` as date math spells it: as a whole value, with arithmetic, in an index name, or in a range of a query string. */
const DATE_MATH = /"now"|\bnow(?:[+-]\d|\/[yMwdhHms]\b|\|\|)|\{now\b|(?:[:<>=[]|\bTO )\s*now\b|\bnow TO\b/;
/** The clock and chance as scripts, pipelines and scoring reach them. */
const CLOCK_OR_CHANCE =
  /currentTimeMillis|nanoTime|new Date\(\)|\.now\(|_ingest\.timestamp|\b_now\b|Math\.random|new Random\(\)|randomUUID|"random_score":\{\}/;

const readersOfClock = new WeakMap<Request, boolean>();

/** Whether a request depends on the clock or on chance, so that a pass today says nothing of tomorrow. */
export function readsClock(request: Request): boolean {
  // A setup may hold megabytes, and is asked about for each scenario that uses it.
  return getOrCompute(readersOfClock, request, namesClockOrChance);
}

function namesClockOrChance(request: Request): boolean {
  const query = queryIn(request);
  if (query && isVolatile(query.text, query.language)) return true;
  const { segments, parameters } = parseTarget(request.target);
  const texts = [...segments, ...parameters.values(), bodyText(request) ?? ''];
  return texts.some((text) => DATE_MATH.test(text) || CLOCK_OR_CHANCE.test(text));
}
