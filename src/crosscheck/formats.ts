import { queryResultOf, type QueryResult } from '../compare/query-result.js';
import type { Reply } from '../api/reply.js';
import type { Query } from '../api/query.js';
import { codeOf, isSorted } from '../syntax/query.js';
import { readAnswer, structured } from './answer.js';
import { disagreement, type Disagreement } from './disagreement.js';
import { Malformed } from './text-formats.js';
import { byParameter, inVariant, variantsFor, type Ask, type Variant } from './variants.js';

export interface Findings {
  checks: string[];
  /** Each is a whole sentence about the server. */
  faults: string[];
}

const TRIES = 5;
/** ES|QL's limit for a query that names none. */
const DEFAULT_LIMIT = 1000;

/** Asks a query again in each format, and holds each answer against the JSON one. `reply` is the page's own. */
export async function checkFormats(
  query: Query,
  reply: Reply,
  { depth, isUnrefreshed }: { depth: 'standard' | 'full'; isUnrefreshed: boolean },
  ask: Ask,
): Promise<Findings> {
  const askJson = async (): Promise<QueryResult | undefined> =>
    queryResultOf((await ask(inVariant(query.request, byParameter('json')))).json, false);
  const isPlainJson =
    reply.contentType.includes('json') && !query.isColumnar && !query.request.target.includes('filter_path');
  const reference = isPlainJson ? queryResultOf(reply.json, false) : await askJson();
  if (!reference)
    return {
      checks: [],
      faults: isPlainJson ? [] : ['The query works as the page asks it, but gives no rows in json'],
    };
  if (reference.columns.length === 0) return { checks: [], faults: [] };
  const sorted = isSorted(query.text, query.language);
  // Which rows a limit keeps, and the last digit of a sum, depend on the order in which shards answer.
  const mayVary =
    /\b(?:LIMIT|STATS|GROUP\s+BY|TOP|FORK)\b/i.test(codeOf(query.text, query.language)) ||
    reference.rows.length >= DEFAULT_LIMIT;

  const check = async (variant: Variant): Promise<Findings> => {
    for (let tries = 1; ; tries++) {
      const found = await departure(query, variant, reference, sorted, ask);
      if (found === 'unchecked') return { checks: [], faults: [] };
      if (!found) return { checks: [variant.check], faults: [] };
      if (tries === TRIES || !(mayVary || isUnrefreshed || found.isOrderOnly)) {
        return {
          checks: [variant.check],
          faults: [`The server's ${variant.label} answer disagrees with its json: it ${found.what}`],
        };
      }
      const again = await askJson();
      if (!again || disagreement(reference, structured(again), sorted)) return { checks: [], faults: [] };
    }
  };
  const all = await Promise.all(variantsFor(depth).map(check));
  return { checks: all.flatMap(({ checks }) => checks), faults: all.flatMap(({ faults }) => faults) };
}

async function departure(
  query: Query,
  variant: Variant,
  reference: QueryResult,
  sorted: boolean,
  ask: Ask,
): Promise<Disagreement | 'unchecked' | undefined> {
  const request = inVariant(query.request, variant);
  const reply = await ask(request);
  // SQL has no columnar answers before 7.2.
  if (variant.isColumnar && reply.status === 400 && reply.reason.includes('unknown field [columnar]'))
    return 'unchecked';
  try {
    return disagreement(reference, await readAnswer(reply, request, variant), sorted);
  } catch (error) {
    if (error instanceof Malformed) return { what: `cannot be read: ${error.message}` };
    throw error;
  }
}
