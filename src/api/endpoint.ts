import { get, itemsOf, membersOf, printJson, scalarOf, scalarsOf, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { parseTarget } from '../syntax/url.js';

export interface Endpoint {
  /** The index expression that the path begins with, if any. */
  index?: string;
  /** The rest of the path, without a leading slash. The `_xpack/sql` of 6.x is `_sql`, and so on. */
  api: string;
  parameters: Map<string, string>;
}

/**
 * - `query` reads data or definitions, and gives the same answer whatever was read before.
 * - `inspect` changes nothing, but may see statistics or caches.
 * - `indices` can change indices and data streams only.
 * - `cluster` can change anything. So is whatever we do not know.
 */
export type Effect = 'query' | 'inspect' | 'indices' | 'cluster';

const QUERY_WITH_BODY = new RegExp(
  `^(?:${[
    '_m?search(?:/template)?|_search/scroll(?:/[^/]+)?|_count|_mget|_knn_search|_rollup_search|_eql/search|_mvt/.+',
    '_validate/query|_explain/[^/]+|_field_caps|_analyze|_m?termvectors(?:/[^/]+)?|_terms_enum|_rank_eval|_search_shards',
    '_query|_sql(?:/translate|/close)?|_render/template(?:/[^/]+)?|_scripts/painless/_execute|_graph/_?explore',
    '_cluster/allocation/explain|_security/user/_has_privileges|_ingest/(?:pipeline/(?:[^/]+/)?)?_simulate|_index_template/_simulate(?:_index)?(?:/[^/]+)?',
  ].join('|')})$`,
);
const QUERY_BY_GET = /^(?:$|[^_]|_(?:doc|source|mappings?|settings|alias(?:es)?)(?:\/|$))/;
const WRITE_BY_GET = /(?:^|\/)_(?:refresh|flush|forcemerge|cache)(?:\/|$)/;
const INDEX_WRITE =
  /^(?:$|[^_]|_(?:doc|create|update|bulk|mappings?|settings|alias(?:es)?|refresh|flush|forcemerge|cache|open|close)(?:\/|$))/;

export function endpointOf({ target }: Pick<Request, 'target'>): Endpoint {
  const { segments, parameters } = parseTarget(target);
  const [first] = segments;
  const index = first !== undefined && (first === '_all' || !/^_\w*$/.test(first)) ? first : undefined;
  // A slash inside a name must not look like one of the path.
  const rest = segments.slice(index === undefined ? 0 : 1).map((segment) => segment.replaceAll('/', '%2F'));
  return { index, api: rest.join('/').replace(/^_xpack\/_?/, '_'), parameters };
}

export function effectOf(request: Request): Effect {
  const { index, api, parameters } = endpointOf(request);
  const { method } = request;
  const isGet = method === 'GET' || method === 'HEAD';
  if ((isGet || method === 'POST') && QUERY_WITH_BODY.test(api)) {
    if (api.startsWith('_cluster')) return 'inspect';
    return get(request.body[0], 'keep_on_completion') || get(request.body[0], 'wait_for_completion_timeout')
      ? 'cluster'
      : 'query';
  }
  if (isGet && !WRITE_BY_GET.test(api)) return index !== undefined && QUERY_BY_GET.test(api) ? 'query' : 'inspect';
  const staysInIndex = INDEX_WRITE.test(api) && !parameters.has('wait_for_completion') && !parameters.has('pipeline');
  return staysInIndex ? 'indices' : 'cluster';
}

export function isRead(request: Request): boolean {
  const effect = effectOf(request);
  return effect === 'query' || effect === 'inspect';
}

function isNdjson(request: Request): boolean {
  return /(?:^|\/)_(?:bulk|msearch(?:\/template)?|fleet_msearch)$/.test(endpointOf(request).api);
}

/** The body as it goes over the wire. */
export function bodyText(request: Request): string | undefined {
  const lines = request.body.map((value) => printJson(value));
  return lines.length > 1 || (lines.length > 0 && isNdjson(request)) ? `${lines.join('\n')}\n` : lines[0];
}

export function writesDocuments(request: Request): boolean {
  const { index, api } = endpointOf(request);
  if (isRead(request)) return false;
  if (/(?:^|\/)_(?:bulk|reindex|update_by_query|delete_by_query)$/.test(api)) return true;
  return index !== undefined && /^(?:[^_]|_(?:doc|create|update)(?:\/|$))/.test(api) && !api.includes('_mapping');
}

/** Whether some of the documents that these requests write may not be searchable yet. */
export function leavesUnrefreshed(requests: readonly Request[]): boolean {
  const pending = new Set<string>();
  for (const request of requests) {
    const { index, api, parameters } = endpointOf(request);
    const writes = writesDocuments(request);
    const refreshes = api === '_refresh' || (writes && (parameters.get('refresh') ?? 'false') !== 'false');
    if (api === '_refresh' && (index === undefined || index === '_all' || index === '*')) pending.clear();
    for (const name of writes || refreshes ? indicesWritten(request) : []) {
      if (refreshes) pending.delete(name);
      else pending.add(name);
    }
  }
  return pending.size > 0;
}

/** The action lines of a `_bulk` body. */
export function bulkActions(body: readonly Json[]): Json[] {
  const actions: Json[] = [];
  for (let position = 0; position < body.length; position++) {
    const [action] = membersOf(body[position]);
    if (action) actions.push(action.value);
    if (action?.key.value !== 'delete') position++;
  }
  return actions;
}

/** The names and patterns of indices, aliases and data streams that a write spells, in its path or its body. */
export function indicesWritten(request: Request): string[] {
  const { index, api, parameters } = endpointOf(request);
  const [body] = request.body;
  const keys = (node: Json | undefined): string[] => membersOf(node).map(({ key }) => key.value);
  const names = [index, parameters.get('index')];
  if (/(?:^|\/)_bulk$/.test(api))
    for (const action of bulkActions(request.body)) names.push(scalarOf(get(action, '_index')));
  if (api === '_reindex') names.push(scalarOf(get(body, 'dest', 'index')));
  if (/^(?:$|_rollover|_shrink|_split|_clone)/.test(api)) names.push(...keys(get(body, 'aliases')));
  if (/^_(?:alias(?:es)?|data_stream\/_modify)\b/.test(api)) {
    const actions = itemsOf(get(body, 'actions')).flatMap((action) => membersOf(action).map(({ value }) => value));
    const fields = ['index', 'indices', 'alias', 'aliases', 'data_stream'];
    names.push(...[body, ...actions].flatMap((node) => fields.flatMap((field) => scalarsOf(get(node, field)))));
  }
  names.push(
    /^_(?:alias(?:es)?|rollover|shrink|split|clone|downsample|data_stream)\/(?:_\w+\/)?(?!_modify)([^/]+)/.exec(
      api,
    )?.[1],
  );
  const split = names.flatMap((name) => name?.replaceAll('%2F', '/').split(',') ?? []);
  return [...new Set(split.map((name) => name.trim()))];
}
