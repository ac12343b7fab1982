import { endpointOf } from './endpoint.js';
import { get, scalarOf } from '../syntax/json.js';
import type { QueryLanguage } from '../syntax/query.js';
import type { Request } from '../syntax/steps.js';

/** A request that asks an SQL or ES|QL query. */
export interface Query {
  language: QueryLanguage;
  text: string;
  isColumnar: boolean;
  request: Request;
}

/** The request for a cursor's next page is none. */
export function queryIn(request: Request): Query | undefined {
  const { api } = endpointOf(request);
  const [body] = request.body;
  const language = /^_query(?:\/async)?$/.test(api) ? 'esql' : api === '_sql' ? 'sql' : undefined;
  const text = get(body, 'cursor') ? undefined : scalarOf(get(body, 'query'));
  if (language === undefined || text === undefined) return undefined;
  return { language, text, isColumnar: scalarOf(get(body, 'columnar')) === 'true', request };
}
