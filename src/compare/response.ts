// Holds one response block against the server's answer.
import type { Reply } from '../api/reply.js';
import type { Expected } from '../plan/model.js';
import type { Json } from '../syntax/json.js';
import { isFound } from '../syntax/patterns.js';
import { isDrawnTable, parseTable, type ShownTable } from '../syntax/table.js';
import type { Caveat, Comparison, GeneratedId, LikelyCause } from './comparison.js';
import { diffOf } from './diff.js';
import { compareJsonResponse } from './json-response.js';
import { differencesOf, startOf, type Mismatch, type MismatchDetail } from './mismatch.js';
import { queryResultOf, rowsNodeOf, type QueryResult } from './query-result.js';
import type { Variables } from './references.js';
import type { Rank } from './rows.js';
import { compareTable, isRelatedTable, resemblesResult } from './table.js';
import { compareLines } from './text-lines.js';
import { matchText } from './text.js';
import type { VaryingValues } from './varying.js';

export interface ResponseRules {
  variables: Variables;
  varying: VaryingValues;
  usesStandIn: boolean;
  /** Stands for the answer's text, where the answer has no body to show. */
  statusLine?: string;
  /** Whether the first line of a text answer names its columns. */
  hasHeader: boolean;
  likelyCause?: LikelyCause;
  /** For the answer to an SQL or ES|QL query. */
  query?: QueryRules;
}

export interface QueryRules {
  rank: Rank;
  isColumnar: boolean;
  /** Whether the values of a multi-value may come in any order. */
  hasSets: boolean;
  /** Whether the query is random or reads the clock. */
  isVolatile: boolean;
}

export interface ComparedResponse {
  comparison: Comparison;
  /** Given when there are differences. */
  mismatch?: Mismatch;
  generatedIds: GeneratedId[];
  /** False for a block that nothing marks as a response, and that turned out not to be one. */
  isCompared: boolean;
}

/** What the comparer of one format found. */
interface Found {
  detail?: MismatchDetail;
  caveats?: Caveat[];
  generatedIds?: GeneratedId[];
  isProse?: boolean;
}

/** Throws a `Problem` for a pattern or a table that cannot be used. */
export function compareResponse(expected: Expected, reply: Reply, rules: ResponseRules): ComparedResponse {
  const { usesStandIn, likelyCause } = rules;
  const { span } = expected.block;
  const answer = rules.statusLine ?? reply.text;
  const isJson = 'value' in expected && reply.json !== undefined;
  const varying = rules.query && !isJson ? rules.varying.inQueryResult() : rules.varying;
  let found = compareByFormat(expected, reply, answer, { ...rules, varying });
  if (found.detail?.kind === 'unrelated' && expected.isGuessed) found = uncompared(expected);

  const { detail, caveats = [], generatedIds = [], isProse = false } = found;
  const format = expected.kind === 'empty' ? 'text' : expected.kind;
  if (!detail) {
    const standIn: Caveat[] = usesStandIn && !isProse ? [{ kind: 'stand-in', span: startOf(expected) }] : [];
    const comparison: Comparison = { span, format, differences: [], caveats: [...caveats, ...standIn], diff: [] };
    return { comparison, generatedIds, isCompared: !isProse };
  }
  const distanceTo = (other: Reply): number =>
    distanceOf(compareByFormat(expected, other, other.text, { ...rules, varying }));
  const mismatch: Mismatch = { ...detail, expected, reply, answer, varying, usesStandIn, likelyCause, distanceTo };
  const comparison: Comparison = {
    span,
    format,
    differences: differencesOf(mismatch),
    caveats: [],
    diff: diffOf(mismatch),
    likelyCause,
    isApproximate: expected.isApproximate,
  };
  return { comparison, mismatch, generatedIds, isCompared: true };
}

function compareByFormat(expected: Expected, reply: Reply, answer: string, rules: ResponseRules): Found {
  if (expected.kind === 'empty') return reply.text.trim() === '' ? {} : { detail: { kind: 'empty' } };
  if ('value' in expected && reply.json) return compareJsonBlock(expected, expected.value, reply.json, rules);
  const resultOf = (): QueryResult | undefined => queryResultOf(reply.json, rules.query?.isColumnar ?? false);
  if (expected.kind === 'table') return compareTableBlock(expected, expected.table, resultOf(), rules);
  const result = isDrawnTable(expected.text.text) ? resultOf() : undefined;
  if (result) return compareTableBlock(expected, parseTable(expected.text, 'drawn'), result, rules);
  return compareTextBlock(expected, reply, answer, rules);
}

function distanceOf({ detail, isProse }: Found): number {
  if (!detail) return isProse ? Infinity : 0;
  if (detail.kind === 'json') return detail.differences.length;
  return 'comparison' in detail ? detail.comparison.differences.length : Infinity;
}

function uncompared(expected: Expected): Found {
  return { isProse: true, caveats: [{ kind: 'uncompared', span: startOf(expected) }] };
}

function compareJsonBlock(expected: Expected, shown: Json, answer: Json, rules: ResponseRules): Found {
  const { variables, varying, query } = rules;
  const rowsNode = rowsNodeOf(answer);
  const rows = rowsNode && query && !query.isColumnar ? { node: rowsNode, rank: query.rank } : undefined;
  const compared = compareJsonResponse(shown, answer, { variables, varying, isRounded: expected.isRounded, rows });
  if (!compared) return { detail: { kind: 'unrelated' } };
  const { differences, generatedIds } = compared;
  if (differences.length > 0) return { detail: { kind: 'json', differences }, generatedIds };
  const isCutSilently = 'isCutOff' in shown && !/(?:\.\.\.|…).*\s*$/.test(expected.text.text.slice(-200));
  return { generatedIds, caveats: isCutSilently ? [{ kind: 'partial-text', span: expected.block.span }] : [] };
}

function compareTableBlock(
  expected: Expected,
  table: ShownTable,
  result: QueryResult | undefined,
  { query, varying, usesStandIn }: ResponseRules,
): Found {
  if (!result) return table.isTentative ? { isProse: true } : { detail: { kind: 'no-table' } };
  const isVolatile = query?.isVolatile ?? false;
  const skipsRows = isVolatile || usesStandIn;
  const rank: Rank = query ? query.rank : (row) => row;
  const comparison = compareTable(table, result, { rank, hasSets: query?.hasSets ?? false, skipsRows, varying });
  const { differences, generatedIds } = comparison;
  if (comparison.columns.includes(undefined)) {
    const isRelated = isRelatedTable(table, result, comparison);
    if (table.isTentative)
      return isRelated || resemblesResult(table, result) ? uncompared(expected) : { isProse: true };
    if (!isRelated) return { detail: { kind: 'unrelated', result } };
  }
  if (differences.length > 0) return { detail: { kind: 'table', table, result, comparison, skipsRows }, generatedIds };
  const span = table.header.whole.trim().span();
  if (skipsRows) return { caveats: isVolatile ? [{ kind: 'volatile', span }] : [] };
  const rows = { shown: table.omitsRows ? result.rows.length : table.rows.length, total: result.rows.length };
  const columns = { shown: table.columns.length, total: result.columns.length };
  const isPartial = rows.shown < rows.total || columns.shown < columns.total;
  return { generatedIds, caveats: isPartial ? [{ kind: 'partial-table', span, rows, columns }] : [] };
}

function compareTextBlock({ text, block, kind }: Expected, reply: Reply, answer: string, rules: ResponseRules): Found {
  const match = matchText(text, answer);
  if (match === 'whole') return {};
  if (match === 'part') return { caveats: [{ kind: 'partial-text', span: block.span }] };
  // Elastic's runner takes a block between slashes for one pattern.
  const pattern = /^\/(.+)\/$/s.exec(text.text.trim())?.[1];
  if (pattern && isFound(pattern, answer, block.span, 'x')) return {};
  const { hasHeader, varying, usesStandIn } = rules;
  const query = rules.query && { rank: rules.query.rank, skipsRows: usesStandIn };
  const comparison = compareLines(text, answer, { contentType: reply.contentType, hasHeader, query, varying });
  const { differences, generatedIds } = comparison;
  if (differences.length === 0) return { generatedIds };
  // A block of JSON gets here only if the answer is not JSON.
  if (kind === 'json' || !isRelatedText(text.text, answer)) return { detail: { kind: 'unrelated' } };
  return { detail: { kind: 'text', comparison }, generatedIds };
}

/** Two texts are related if they share a word, or if their first lines have as many words. */
function isRelatedText(shown: string, answer: string): boolean {
  const wordsOf = (text: string): string[] => text.match(/[\p{L}\p{N}_.]+/gu) ?? [];
  const firstLineOf = (text: string): string => text.trim().split('\n', 1)[0] ?? '';
  if (answer.trim() === '' || wordsOf(firstLineOf(shown)).length === wordsOf(firstLineOf(answer)).length) return true;
  const answerWords = new Set(wordsOf(answer));
  return wordsOf(shown).some((word) => answerWords.has(word));
}
