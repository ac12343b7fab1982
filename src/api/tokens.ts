import { get, jsonString, scalarOf, withMembers, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { parseTarget, withParameters } from '../syntax/url.js';
import { describe } from './describe.js';
import type { Reply } from './reply.js';
import { sqlPathOf } from './requests.js';
import type { ApiName } from './routes.js';

export type TokenKind = 'scroll' | 'pit' | 'cursor' | 'async' | 'task';

/** An opaque handle that a server gives out, and that differs on every run. */
export interface Token {
  kind: TokenKind;
  /** The top-level key of the answer that holds it. */
  key: string;
  value: string;
  /** The path at which it is closed. */
  closeAt: string;
}

/** Gives the token that is to be sent in place of one that a request spells. */
export type TokenReplacer = (kind: TokenKind, spelled: string) => string;

/** The APIs that give or take the id of a stored result, each with the path at which such a result is deleted. */
const ASYNC_APIS: Partial<Record<ApiName, string>> = {
  'async_search.delete': '/_async_search',
  'async_search.get': '/_async_search',
  'async_search.status': '/_async_search',
  'async_search.submit': '/_async_search',
  'eql.delete': '/_eql/search',
  'eql.get': '/_eql/search',
  'eql.get_status': '/_eql/search',
  'eql.search': '/_eql/search',
  'esql.async_query': '/_query/async',
  'esql.async_query_delete': '/_query/async',
  'esql.async_query_get': '/_query/async',
  'esql.async_query_stop': '/_query/async',
  'esql.get_query': '/_query/async',
  'sql.delete_async': '/_sql/async/delete',
  'sql.get_async': '/_sql/async/delete',
  'sql.get_async_status': '/_sql/async/delete',
  'sql.query': '/_sql/async/delete',
};

/** Where the body of a request holds a token. */
const IN_BODY: Partial<Record<ApiName, { kind: TokenKind; keys: string[] }>> = {
  'async_search.submit': { kind: 'pit', keys: ['pit', 'id'] },
  clear_scroll: { kind: 'scroll', keys: ['scroll_id'] },
  close_point_in_time: { kind: 'pit', keys: ['id'] },
  'fleet.msearch': { kind: 'pit', keys: ['pit', 'id'] },
  'fleet.search': { kind: 'pit', keys: ['pit', 'id'] },
  msearch: { kind: 'pit', keys: ['pit', 'id'] },
  scroll: { kind: 'scroll', keys: ['scroll_id'] },
  search: { kind: 'pit', keys: ['pit', 'id'] },
  'sql.clear_cursor': { kind: 'cursor', keys: ['cursor'] },
  'sql.query': { kind: 'cursor', keys: ['cursor'] },
};

const TASK_ID = /^[\w-]+:\d+$/;

/** The tokens that an answer gives. The text formats of SQL and ES|QL give theirs in headers. */
export function tokensIn(request: Request, reply: Reply): Token[] {
  const { api } = describe(request);
  const tokens: Token[] = [];
  const add = (kind: TokenKind, key: string, closeAt: string, inHeader?: string): void => {
    const value = scalarOf(get(reply.json, key)) ?? inHeader;
    if (value && (kind !== 'task' || TASK_ID.test(value))) tokens.push({ kind, key, value, closeAt });
  };
  add('scroll', '_scroll_id', '/_search/scroll');
  add('pit', api === 'open_point_in_time' ? 'id' : 'pit_id', '/_pit');
  if (api?.startsWith('sql.')) add('cursor', 'cursor', `${sqlPathOf(request)}/close`, reply.header('cursor'));
  const resultsAt = api && ASYNC_APIS[api];
  if (resultsAt) add('async', 'id', resultsAt, reply.header('x-elasticsearch-async-id') ?? reply.header('async-id'));
  // A document may have a field named "task".
  if (api !== 'get_source') add('task', 'task', '/_tasks');
  return tokens;
}

/** Where a GET gives the stored result that an `async` token stands for. */
export function resultPath({ closeAt, value }: Pick<Token, 'closeAt' | 'value'>): string {
  return `${closeAt.replace(/\/delete$/, '')}/${encodeURIComponent(value)}`;
}

/** The stored result that a request deletes or stops. */
export function resultEnded(request: Request): Pick<Token, 'closeAt' | 'value'> | undefined {
  const { api, path } = describe(request);
  const closeAt = api && ASYNC_APIS[api];
  const ends = request.method === 'DELETE' || api === 'esql.async_query_stop';
  return ends && closeAt && path.id ? { closeAt, value: path.id } : undefined;
}

/** The requests that close a token, in order. A task is cancelled and then waited for. */
export function closingCalls({ kind, value, closeAt }: Token): { method: string; target: string; body?: object }[] {
  switch (kind) {
    case 'scroll':
      return [{ method: 'DELETE', target: closeAt, body: { scroll_id: value } }];
    case 'pit':
      return [{ method: 'DELETE', target: closeAt, body: { id: value } }];
    case 'cursor':
      return [{ method: 'POST', target: closeAt, body: { cursor: value } }];
    case 'async':
      return [{ method: 'DELETE', target: `${closeAt}/${encodeURIComponent(value)}` }];
    case 'task':
      return [
        { method: 'POST', target: `${closeAt}/${value}/_cancel` },
        { method: 'GET', target: `${closeAt}/${value}?wait_for_completion=true` },
      ];
  }
}

/** The tokens that a request spells, in its path, its query string or its body. */
export function tokensSpelled(request: Request): string[] {
  const tokens: string[] = [];
  replaceTokens(request, (_, spelled) => {
    tokens.push(spelled);
    return spelled;
  });
  return tokens;
}

/** A copy of a request with each token that it spells replaced. `_all` is not a token. */
export function replaceTokens(request: Request, replace: TokenReplacer): Request {
  const { api, path, parameters } = describe(request);
  if (!api) return request;
  const replaceOne: TokenReplacer = (kind, spelled) => (spelled === '_all' ? spelled : replace(kind, spelled));
  let { target } = request;
  if (path.scroll_id) target = replaceSegment(target, path.scroll_id, (one) => replaceOne('scroll', one));
  if (path.id && ASYNC_APIS[api]) target = replaceSegment(target, path.id, (one) => replaceOne('async', one));
  if (path.task_id && TASK_ID.test(path.task_id))
    target = replaceSegment(target, path.task_id, (one) => replaceOne('task', one));
  const inQuery = parameters.get('scroll_id');
  if (inQuery) target = withParameters(target, { scroll_id: replaceOne('scroll', inQuery) });
  const place = IN_BODY[api];
  const body = request.body.map((node) =>
    place ? replaceAt(node, place.keys, (one) => replaceOne(place.kind, one)) : node,
  );
  return { ...request, target, body };
}

/** Replaces each of the comma-separated tokens in the segment of a path that decodes to `segment`. */
function replaceSegment(target: string, segment: string, replace: (token: string) => string): string {
  const replaced = segment.split(',').map(replace).join(',');
  if (replaced === segment) return target;
  const isTheOne = (spelled: string): boolean => parseTarget(spelled).segments[0] === segment;
  return target.replace(/^[^?]*/, (path) =>
    path.replace(/[^/]+/g, (spelled) => (isTheOne(spelled) ? replaced.replaceAll('/', '%2F') : spelled)),
  );
}

function replaceAt(node: Json, [key, ...rest]: readonly string[], replace: (token: string) => string): Json {
  if (key !== undefined) {
    const child = get(node, key);
    return child ? withMembers(node, { [key]: replaceAt(child, rest, replace) }) : node;
  }
  if (node.type === 'array') return { ...node, items: node.items.map((item) => replaceAt(item, [], replace)) };
  return node.type === 'string' ? jsonString(replace(node.value)) : node;
}
