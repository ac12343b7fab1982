import { compareResponse, type Circumstances, type Verdict } from '../compare/response.js';
import { queryResultOf } from '../compare/query-result.js';
import type { Rank } from '../compare/rows.js';
import { byParameter, inVariant } from '../crosscheck/variants.js';
import type { Expected } from '../plan/model.js';
import type { Reply } from '../api/reply.js';
import { tokensIn } from '../api/tokens.js';
import { jsonString, printJson } from '../syntax/json.js';
import { queryIn, type Query } from '../api/query.js';
import { codeOf, isSorted, isVolatile, sortKeysQuery } from '../syntax/query.js';
import type { Request } from '../syntax/steps.js';
import type { Session } from './session.js';

/** Holds an answer against a response block. Rows in another order get a second look, since they may tie. */
export async function checkResponse(
  expected: Expected,
  request: Request,
  reply: Reply,
  session: Session,
): Promise<Verdict> {
  const query = queryIn(request);
  const given = (rank: Rank): Circumstances => ({
    stash: session.stash,
    tokenKeys: tokensIn(request, reply).map(({ key }) => key),
    isHead: request.method === 'HEAD',
    query: query && {
      rank,
      isColumnar: query.isColumnar,
      hasSets: /\bVALUES\s*\(/i.test(codeOf(query.text, query.language)),
      isVolatile: isVolatile(query.text, query.language),
    },
  });
  const verdict = compareResponse(
    expected,
    reply,
    given(query && isSorted(query.text, query.language) ? (row) => row : undefined),
  );
  const rank =
    query && verdict.diagnostics.some(({ rule }) => rule === 'row-order')
      ? await tiesOf(query, expected, session)
      : undefined;
  return rank ? compareResponse(expected, reply, given(rank)) : verdict;
}

/** Asks for the sort keys, which the result itself may not hold. */
async function tiesOf({ language, text, request }: Query, { block }: Expected, session: Session): Promise<Rank> {
  const probe = language === 'esql' ? sortKeysQuery(text) : undefined;
  if (probe === undefined) return undefined;
  const reply = await session.ask(
    inVariant({ ...request, target: '/_query' }, byParameter('json'), { query: jsonString(probe) }),
    block.span,
  );
  const keys = queryResultOf(reply.json, false)?.rows.map((row) => row.map((value) => printJson(value)).join());
  const ranks: number[] = [];
  keys?.forEach((key, row) => ranks.push(key === keys[row - 1] ? (ranks.at(-1) ?? 0) : row));
  return keys && ((row) => ranks[row] ?? row);
}
