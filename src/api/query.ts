import { get, scalarOf } from '../syntax/json.js';
import type { QueryLanguage } from '../syntax/query.js';
import type { Request } from '../syntax/steps.js';
import { describe } from './describe.js';
import type { ApiName } from './routes.js';

/** A request that asks an SQL or ES|QL query. */
export interface Query {
  language: QueryLanguage;
  text: string;
  isColumnar: boolean;
  request: Request;
}

const LANGUAGES: Partial<Record<ApiName, QueryLanguage>> = {
  'esql.async_query': 'esql',
  'esql.query': 'esql',
  'sql.query': 'sql',
};

/** The query that a request asks. A request for the next page of a cursor asks none. */
export function queryIn(request: Request): Query | undefined {
  const { api } = describe(request);
  const [body] = request.body;
  const language = api && LANGUAGES[api];
  const text = get(body, 'cursor') ? undefined : scalarOf(get(body, 'query'));
  if (language === undefined || text === undefined) return undefined;
  return { language, text, isColumnar: scalarOf(get(body, 'columnar')) === 'true', request };
}
