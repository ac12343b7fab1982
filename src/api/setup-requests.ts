import { fromPlain, get, membersOf, scalarOf, scalarsOf, type Json } from '../syntax/json.js';
import { sourcesOf, type QuerySource } from '../syntax/query-sources.js';
import type { Request } from '../syntax/steps.js';
import { describe } from './describe.js';

export interface NewDocument {
  /** Without one, the server generates it. */
  id?: string;
  source: Json;
}

/** A view or an enrich policy, which cannot be used without the indices that it reads. */
export interface Definition extends QuerySource {
  reads: QuerySource[];
}

/** The lines of a bulk request that indexes documents. */
export function bulkLinesOf(documents: readonly NewDocument[]): Json[] {
  return documents.flatMap(({ id, source }) => [fromPlain({ index: id === undefined ? {} : { _id: id } }), source]);
}

export function createViewRequests(name: string, query: string): Request[] {
  return [{ method: 'PUT', target: `/_query/view/${name}`, body: [fromPlain({ query })] }];
}

export function createEnrichPolicyRequests(name: string, policy: Json): Request[] {
  return [
    { method: 'PUT', target: `/_enrich/policy/${name}`, body: [policy] },
    { method: 'POST', target: `/_enrich/policy/${name}/_execute`, body: [] },
  ];
}

/** The view or enrich policy that a request defines, if any. */
export function definitionIn(request: Request): Definition | undefined {
  const { api, path } = describe(request);
  const name = path.name ?? '';
  const [body] = request.body;
  if (api === 'esql.put_view') {
    return { kind: 'index', name, reads: sourcesOf(scalarOf(get(body, 'query')) ?? '', 'esql') };
  }
  if (api !== 'enrich.put_policy') return undefined;
  const indices = membersOf(body).flatMap(({ value }) => scalarsOf(get(value, 'indices')));
  return { kind: 'enrich-policy', name, reads: indices.map((index) => ({ kind: 'index', name: index })) };
}
