/** The requests that we send on behalf of a page: for its query blocks, its setups and the checks of its answers. */
import { allMembers, fromPlain, scalarOf, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { withParameters } from '../syntax/url.js';
import { isAtLeast } from '../syntax/version.js';
import type { Reply } from './reply.js';
import { withXpackPrefix } from './routes.js';

export function esqlRequest(query: string, format?: string): Request {
  return { method: 'POST', target: withParameters('/_query', { format }), body: [fromPlain({ query })] };
}

export function sqlRequest(query: string, format?: string): Request {
  return { method: 'POST', target: withParameters('/_sql', { format }), body: [fromPlain({ query })] };
}

/** One of our own requests as a server of this version takes it. A page's requests are sent as they are written. */
export function forVersion<T extends Request>(request: T, version: string): T {
  return { ...request, target: targetForVersion(request.target, version) };
}

export function targetForVersion(target: string, version: string): string {
  return isAtLeast(version, '7.0.0') ? target : withXpackPrefix(target);
}

/** An ES|QL request, asynchronous or not, as one that answers at once. It keeps the body and the headers. */
export function asSynchronousEsql(request: Request): Request {
  return { ...request, target: '/_query' };
}

/** `/_sql`, or `/_xpack/sql` where the request spells it so. */
export function sqlPathOf({ target }: Request): string {
  return /^\/*_xpack/.test(target) ? '/_xpack/sql' : '/_sql';
}

/** Closes a cursor that the request `opener` gave. */
export function closeCursorRequest(opener: Request, cursor: string): Request {
  const target = `${sqlPathOf(opener)}/close`;
  return { method: 'POST', target, headers: opener.headers, body: [fromPlain({ cursor })] };
}

/** Asks how many search contexts are open. `openContextsIn` reads the answer. */
export function openContextsRequest(): Request {
  const target = '/_nodes/stats/indices/search?filter_path=nodes.*.indices.search.open_contexts';
  return { method: 'GET', target, body: [] };
}

/** Gives `undefined` when the server does not tell. */
export function openContextsIn({ json, isOk }: Reply): number | undefined {
  const counts = json && isOk ? [...allMembers(json)].filter(({ key }) => key.value === 'open_contexts') : [];
  return counts.length > 0 ? counts.reduce((sum, { value }) => sum + Number(scalarOf(value)), 0) : undefined;
}

export function analyzeRequest(index: string, analyzer: string, text: readonly string[]): Request {
  return { method: 'POST', target: `/${index}/_analyze`, body: [fromPlain({ analyzer, text })] };
}

export function createIndexRequest(index: string, definition?: Json): Request {
  return { method: 'PUT', target: `/${encodeURIComponent(index)}`, body: definition ? [definition] : [] };
}

/** Deletes what `indexCreated` names. A missing index is no error, but a missing data stream answers 404. */
export function deleteIndexRequest(name: string, isDataStream = false): Request {
  const encoded = encodeURIComponent(name);
  const target = isDataStream ? `/_data_stream/${encoded}` : `/${encoded}?ignore_unavailable=true`;
  return { method: 'DELETE', target, body: [] };
}

/** Sends action and document lines, and refreshes. `isTyped` is for 6.x, which wants a mapping type. */
export function bulkRequest(index: string, lines: Json[], isTyped = false): Request {
  const target = `/${encodeURIComponent(index)}${isTyped ? '/_doc' : ''}/_bulk?refresh=true`;
  return { method: 'POST', target, body: lines };
}
