// Gathers what the comparer must know of a request, and asks the server what its answer alone does not tell.
import { STATUS_CODES } from 'node:http';
import { describe } from '../api/describe.js';
import { queryIn, type Query } from '../api/query.js';
import type { Reply } from '../api/reply.js';
import { asSynchronousEsql } from '../api/requests.js';
import { tokensIn } from '../api/tokens.js';
import { variationIn } from '../api/varying.js';
import type { LikelyCause } from '../compare/comparison.js';
import { queryResultOf } from '../compare/query-result.js';
import type { Variables } from '../compare/references.js';
import { compareResponse, type ComparedResponse, type QueryRules, type ResponseRules } from '../compare/response.js';
import type { Rank } from '../compare/rows.js';
import { VaryingValues } from '../compare/varying.js';
import { byParameter, inVariant } from '../crosscheck/variants.js';
import type { Expected } from '../plan/model.js';
import type { Span } from '../source/source.js';
import { jsonString, printJson, type Json } from '../syntax/json.js';
import { codeOf, isSorted, isVolatile, sortKeysQuery } from '../syntax/query.js';
import type { Request } from '../syntax/steps.js';
import { parseTarget } from '../syntax/url.js';

export interface ResponseContext {
  variables: Variables;
  isTutorial: boolean;
  /** Whether the answer depends on the inference stand-in. */
  usesStandIn: boolean;
  /** The writes that the scenario has sent so far. They tell an id that the page chose from a generated one. */
  writes: readonly Request[];
  likelyCause?: LikelyCause;
  ask(request: Request, span: Span): Promise<Reply>;
}

/** Holds an answer against a response block. Throws a `Problem`. */
export async function checkResponse(
  expected: Expected,
  request: Request,
  reply: Reply,
  context: ResponseContext,
): Promise<ComparedResponse> {
  const { span } = expected.block;
  const query = queryIn(request);
  const rules = rulesFor(request, reply, query, context);
  // A table of the page is compared with typed values, whichever format the request asks for.
  const needsJson = expected.kind === 'table' && query && reply.isOk && !reply.json;
  const answer = needsJson ? await context.ask(asJson(query), span) : reply;
  const compared = compareResponse(expected, answer, rules);
  if (!query || !rules.query || !compared.comparison.differences.some(({ kind }) => kind === 'row-order'))
    return compared;
  // Rows in another order get a second look, since their sort keys may tie.
  const sortKeys = await sortKeysOf(query, answer, (probe) => context.ask(probe, span));
  if (!sortKeys) return compared;
  return compareResponse(expected, answer, { ...rules, query: { ...rules.query, rank: rankOf(sortKeys) } });
}

function rulesFor(request: Request, reply: Reply, query: Query | undefined, context: ResponseContext): ResponseRules {
  const { isTutorial, usesStandIn, likelyCause } = context;
  const { parameters } = describe(request);
  const varying = new VaryingValues({
    variationAt: variationIn(request),
    tokenKeys: tokensIn(request, reply).map(({ key }) => key),
    isTutorial,
    usesStandIn,
    nowMs: Date.now(),
    isChosen: spelledIn([...context.writes, request]),
  });
  return {
    variables: context.variables,
    varying,
    usesStandIn,
    likelyCause,
    statusLine: request.method === 'HEAD' ? `${reply.status} - ${STATUS_CODES[reply.status]}\n` : undefined,
    hasHeader: query ? parameters.get('header') !== 'absent' : (parameters.get('v') ?? 'false') !== 'false',
    query: query && queryRules(query),
  };
}

function queryRules({ text, language, isColumnar }: Query): QueryRules {
  return {
    rank: isSorted(text, language) ? (row) => row : undefined,
    isColumnar,
    hasSets: /\bVALUES\s*\(/i.test(codeOf(text, language)),
    isVolatile: isVolatile(text, language),
  };
}

/** Gives a test of whether a value is a part of the path, or a string or number in the body, of one of these requests. */
function spelledIn(requests: readonly Request[]): (value: string) => boolean {
  let values: Set<string> | undefined;
  const collect = (node: Json): void => {
    if (node.type === 'string') values?.add(node.value);
    else if (node.type === 'number') values?.add(node.text);
    else if (node.type === 'array') node.items.forEach(collect);
    else if (node.type === 'object') node.members.forEach(({ value }) => collect(value));
  };
  return (value) => {
    // Setups can hold megabytes, and most responses never need this test, so the values are collected on first use.
    if (!values) {
      values = new Set(requests.flatMap(({ target }) => parseTarget(target).segments));
      for (const { body } of requests) body.forEach(collect);
    }
    return values.has(value);
  };
}

function asJson({ language, request }: Query, changes: Record<string, Json> = {}): Request {
  return inVariant(language === 'esql' ? asSynchronousEsql(request) : request, byParameter('json'), changes);
}

/** For each row of the result, the values by which it is sorted. Gives `undefined` where they cannot be told. */
async function sortKeysOf(
  query: Query,
  reply: Reply,
  ask: (request: Request) => Promise<Reply>,
): Promise<Json[][] | undefined> {
  if (query.language === 'sql') return sqlSortKeys(query, reply);
  // The result need not hold the sort keys, so a query of our own asks for them.
  const probe = sortKeysQuery(query.text);
  if (probe === undefined) return undefined;
  return queryResultOf((await ask(asJson(query, { query: jsonString(probe) }))).json, false)?.rows;
}

/** Works where each key of the last ORDER BY is a column of the result, by name or by position. */
function sqlSortKeys({ text, isColumnar }: Query, reply: Reply): Json[][] | undefined {
  const result = queryResultOf(reply.json, isColumnar);
  const list = /\bORDER\s+BY\s+([\w.,\s]+?)\s*(?:LIMIT\s+\w+\s*)?;?\s*$/i.exec(codeOf(text, 'sql'))?.[1];
  if (!result || list === undefined) return undefined;
  const positions = list.split(',').map((key) => {
    const [name = ''] = key.trim().split(/\s/, 1);
    return /^\d+$/.test(name) ? Number(name) - 1 : result.columns.findIndex((column) => column.name === name);
  });
  if (positions.includes(-1)) return undefined;
  return result.rows.map((row) => row.filter((_, position) => positions.includes(position)));
}

/** Rows that follow each other with the same sort keys get the same place. */
function rankOf(sortKeys: readonly Json[][]): Rank {
  const keys = sortKeys.map((row) => row.map((value) => printJson(value)).join());
  const ranks: number[] = [];
  for (const [row, key] of keys.entries()) ranks.push(key === keys[row - 1] ? (ranks[row - 1] ?? 0) : row);
  return (row) => ranks[row] ?? row;
}
