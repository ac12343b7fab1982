import type { Query } from '../api/query.js';
import type { Reply } from '../api/reply.js';
import { queryResultOf, type QueryResult } from '../compare/query-result.js';
import { codeOf, isSorted } from '../syntax/query.js';
import { answerOf, readAnswer } from './answer.js';
import { firstDisagreement } from './disagreement.js';
import type { Disagreement, FormatFault } from './inconsistency.js';
import { MalformedAnswerError } from './text-formats.js';
import { byParameter, inVariant, variantsFor, type Ask, type Variant } from './variants.js';

export interface FormatCheck {
  checks: string[];
  faults: FormatFault[];
}

export interface FormatOptions {
  depth: 'standard' | 'full';
  /** Whether documents wait for a refresh, and so could appear between two answers. */
  isUnrefreshed: boolean;
}

const NOTHING_CHECKED: FormatCheck = { checks: [], faults: [] };
const MOST_TRIES = 5;
/** ES|QL's limit for a query that names none. */
const DEFAULT_LIMIT = 1000;

/** Asks a query again in each format, and holds each answer against the JSON one. `reply` is the page's own. */
export async function checkFormats(
  query: Query,
  reply: Reply,
  { depth, isUnrefreshed }: FormatOptions,
  ask: Ask,
): Promise<FormatCheck> {
  const isPlainJson =
    reply.contentType.includes('json') && !query.isColumnar && !query.request.target.includes('filter_path');
  const reference = isPlainJson ? queryResultOf(reply.json, false) : await askInJson(query, ask);
  if (!reference) return isPlainJson ? NOTHING_CHECKED : { checks: [], faults: [{ kind: 'no-json-rows' }] };
  if (reference.columns.length === 0) return NOTHING_CHECKED;
  const mayVary = isUnrefreshed || dependsOnShardOrder(query, reference);
  const all = await Promise.all(
    variantsFor(depth).map((variant) => checkVariant(query, variant, reference, mayVary, ask)),
  );
  return { checks: all.flatMap(({ checks }) => checks), faults: all.flatMap(({ faults }) => faults) };
}

/** Which rows a limit keeps, and the last digit of a sum, depend on the order in which shards answer. */
function dependsOnShardOrder({ text, language }: Query, { rows }: QueryResult): boolean {
  return /\b(?:LIMIT|STATS|GROUP\s+BY|TOP|FORK)\b/i.test(codeOf(text, language)) || rows.length >= DEFAULT_LIMIT;
}

/** Where answers may vary, a format is blamed only if it keeps disagreeing while the JSON answer stays the same. */
async function checkVariant(
  query: Query,
  variant: Variant,
  reference: QueryResult,
  mayVary: boolean,
  ask: Ask,
): Promise<FormatCheck> {
  const rules = { isSorted: isSorted(query.text, query.language) };
  const request = inVariant(query.request, variant);
  for (let tries = 1; ; tries++) {
    const reply = await ask(request);
    // SQL has no columnar answers before 7.2.
    if (variant.isColumnar && !reply.isOk && reply.reason.includes('unknown field [columnar]')) return NOTHING_CHECKED;
    const answer = await readAnswer(reply, request, variant);
    const disagreement: Disagreement | undefined =
      answer instanceof MalformedAnswerError
        ? { kind: 'unreadable', cause: answer.message }
        : firstDisagreement(reference, answer, rules);
    if (!disagreement) return { checks: [variant.check], faults: [] };
    if (tries === MOST_TRIES || !(mayVary || disagreement.kind === 'order')) {
      const format = variant.isColumnar ? 'columnar json' : variant.format;
      const isByHeader = variant.isByHeader ?? false;
      return { checks: [variant.check], faults: [{ kind: 'format', format, isByHeader, disagreement }] };
    }
    const again = await askInJson(query, ask);
    if (!again || firstDisagreement(reference, answerOf(again), rules)) return NOTHING_CHECKED;
  }
}

async function askInJson({ request }: Query, ask: Ask): Promise<QueryResult | undefined> {
  const reply = await ask(inVariant(request, byParameter('json')));
  return queryResultOf(reply.json, false);
}
