import { get, itemsOf, membersOf, scalarOf, scalarsOf, type Json } from '../syntax/json.js';
import { sourcesOf } from '../syntax/query-sources.js';
import type { Request } from '../syntax/steps.js';
import { bulkActions } from './body.js';
import { describe, isRead, type Description } from './describe.js';
import { DOCUMENT_WRITES, INDEX_CREATIONS, MULTI_SEARCHES } from './effects.js';
import { queryIn } from './query.js';
import type { ApiName } from './routes.js';

/** Reads that see a document only once it is refreshed. */
const SEARCHES: readonly ApiName[] = [
  'async_search.submit',
  'cat.count',
  'count',
  'delete_by_query',
  'eql.search',
  'esql.async_query',
  'esql.query',
  'explain',
  'graph.explore',
  'knn_search',
  'msearch',
  'msearch_template',
  'rank_eval',
  'reindex',
  'search',
  'search_mvt',
  'search_template',
  'sql.query',
  'terms_enum',
  'update_by_query',
];

/** Whether the request sees only the documents that have been refreshed. */
export function isSearch(request: Request): boolean {
  const { api } = describe(request);
  return api !== undefined && SEARCHES.includes(api);
}

export function writesDocuments(request: Request): boolean {
  const { api } = describe(request);
  return api !== undefined && DOCUMENT_WRITES.includes(api);
}

/** A server makes these by itself, and again as soon as they are gone. What a page adds to them is undone item by item. */
export function isSelfMadeIndex(name: string): boolean {
  return /^\.(?:inference|secrets-inference|security-\d|geoip_databases)/.test(name);
}

/** The index or data stream that a request does nothing but create, and that must not exist yet. */
export function indexCreated(request: Request): { name: string; isDataStream: boolean } | undefined {
  const { api, path } = describe(request);
  if (api === 'indices.create') return { name: path.index ?? '', isDataStream: false };
  return api === 'indices.create_data_stream' ? { name: path.name ?? '', isDataStream: true } : undefined;
}

/** The indices and data streams that a request deletes. Names may hold `*`. */
export function indicesDeleted(request: Request): string[] {
  const { api, path } = describe(request);
  const removals = api === 'indices.update_aliases' ? itemsOf(get(request.body[0], 'actions')) : [];
  const names = removals.flatMap((action) => fieldsOf(get(action, 'remove_index'), ['index', 'indices']));
  if (api === 'indices.delete') names.push(path.index ?? '*');
  if (api === 'indices.delete_data_stream') names.push(path.name ?? '*');
  return splitNames(names).map((name) => (name === '_all' ? '*' : name));
}

/** The names and patterns of indices, aliases and data streams that a write spells, in its path or its body. */
export function indicesWritten(request: Request): string[] {
  const description = describe(request);
  return splitNames([...namesInTarget(description), ...namesInBody(description, request.body)]);
}

function namesInTarget({ api, path, parameters }: Description): (string | undefined)[] {
  const names = [path.index, parameters.get('index')];
  if (api?.startsWith('indices.') && !api.endsWith('_template')) {
    names.push(path.alias, path.name, path.new_index, path.target, path.target_index, path.dest);
  }
  return names;
}

function namesInBody({ api }: Description, lines: readonly Json[]): (string | undefined)[] {
  const [body] = lines;
  if (api === 'bulk') return bulkActions(lines).map(({ options }) => scalarOf(get(options, '_index')));
  if (api === 'reindex') return [scalarOf(get(body, 'dest', 'index'))];
  if (api && INDEX_CREATIONS.includes(api)) return membersOf(get(body, 'aliases')).map(({ key }) => key.value);
  if (api !== 'indices.put_alias' && api !== 'indices.update_aliases' && api !== 'indices.modify_data_stream')
    return [];
  const actions = itemsOf(get(body, 'actions')).flatMap((action) => membersOf(action).map(({ value }) => value));
  return [body, ...actions].flatMap((node) => fieldsOf(node, ['index', 'indices', 'alias', 'aliases', 'data_stream']));
}

/** The names and patterns of the indices that a request reads. A search that names none reads `*`. */
export function indicesRead(request: Request): string[] {
  const query = queryIn(request);
  if (query) {
    const indices = sourcesOf(query.text, query.language).filter(({ kind }) => kind === 'index');
    return indices.map(({ name }) => name);
  }
  const { api, path } = describe(request);
  if (!isSearch(request) && !isRead(request)) return [];
  const [body] = request.body;
  const orDefault = (names: string[]): string[] => (names.length > 0 ? names : [path.index ?? '*']);
  let names: (string | undefined)[] = isSearch(request) ? orDefault([]) : [path.index];
  if (api === 'reindex') names = scalarsOf(get(body, 'source', 'index'));
  if (api === 'mget' || api === 'mtermvectors')
    names.push(...itemsOf(get(body, 'docs')).map((document) => scalarOf(get(document, '_index'))));
  if (api && MULTI_SEARCHES.includes(api)) {
    const headers = request.body.filter((_, position) => position % 2 === 0);
    names = headers.flatMap((header) => orDefault(fieldsOf(header, ['index', 'indices'])));
  }
  return splitNames(names).map((name) => (name === '_all' ? '*' : name));
}

function fieldsOf(node: Json | undefined, keys: readonly string[]): string[] {
  return keys.flatMap((key) => scalarsOf(get(node, key)));
}

function splitNames(lists: readonly (string | undefined)[]): string[] {
  return [...new Set(lists.flatMap((list) => list?.split(',') ?? []).map((name) => name.trim()))];
}

/** Whether some of the documents that these requests write may not be searchable yet. */
export function leavesUnrefreshed(requests: readonly Request[]): boolean {
  const pending = new Set<string>();
  for (const request of requests.filter((one) => !isRead(one))) {
    const { api, path, parameters } = describe(request);
    if (api === 'indices.refresh' && ['_all', '*'].includes(path.index ?? '*')) pending.clear();
    if (api !== 'indices.refresh' && !writesDocuments(request)) continue;
    const refreshes = api === 'indices.refresh' || (parameters.get('refresh') ?? 'false') !== 'false';
    for (const name of indicesWritten(request)) {
      if (refreshes) pending.delete(name);
      else pending.add(name);
    }
  }
  return pending.size > 0;
}
