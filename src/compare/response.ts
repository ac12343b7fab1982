import { STATUS_CODES } from 'node:http';
import type { Expected } from '../plan/model.js';
import type { Reply } from '../api/reply.js';
import type { Json } from '../syntax/json.js';
import type { ShownTable } from '../syntax/table.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { count, shorten } from '../diagnostics/wording.js';
import { annotationFor, explainJson, explainTable } from './explain.js';
import { compareJson, type JsonDifference } from './json.js';
import { queryResultOf, rowsNodeOf, type QueryResult } from './query-result.js';
import type { Rank } from './rows.js';
import type { Stash } from './stash.js';
import { compareTable, type TableComparison, type TableRules } from './table.js';
import { textDiagnostics } from './text-block.js';

export interface Circumstances {
  stash: Stash;
  tokenKeys: string[];
  isHead: boolean;
  /** For the answer to an SQL or ES|QL query. */
  query?: TableRules & { isColumnar: boolean };
}

/** How a block differs from the answer: all that `--update` needs to mend it. */
export type Mismatch = { expected: Expected; reply: Reply } & (
  | { kind: 'json'; differences: JsonDifference[] }
  | { kind: 'table'; table: ShownTable; result: QueryResult; comparison: TableComparison; isVolatile: boolean }
  | { kind: 'text'; actual: string }
  | { kind: 'empty'; actual: string }
);

export interface Verdict {
  diagnostics: Diagnostic[];
  mismatch?: Mismatch;
}

const MOST_DIFFERENCES = 20;

/** Throws a `Problem` for a pattern that cannot be used. */
export function compareResponse(expected: Expected, reply: Reply, circumstances: Circumstances): Verdict {
  const actual = circumstances.isHead ? `${reply.status} - ${STATUS_CODES[reply.status]}\n` : reply.text;
  if (expected.kind === 'empty') {
    if (reply.text.trim() === '') return { diagnostics: [] };
    const details = { actual: shorten(actual.trim(), 500), hint: 'Run with --update to fill it.' };
    return {
      diagnostics: [diagnostic('response-mismatch', expected.block.span, 'This response block is empty', details)],
      mismatch: { kind: 'empty', expected, reply, actual },
    };
  }
  if (expected.kind === 'table') return tableVerdict(expected, expected.table, reply, circumstances);
  if ('value' in expected && reply.json) return jsonVerdict(expected, expected.value, reply, reply.json, circumstances);
  const diagnostics = textDiagnostics(expected, actual, circumstances.query);
  return {
    diagnostics,
    mismatch: diagnostics.some(({ severity }) => severity === 'error')
      ? { kind: 'text', expected, reply, actual }
      : undefined,
  };
}

function capped<T>(differences: readonly T[], explain: (difference: T) => Diagnostic, hint?: string): Diagnostic[] {
  const diagnostics = differences.slice(0, MOST_DIFFERENCES).map(explain);
  const more = differences.length - diagnostics.length;
  const last = diagnostics.at(-1);
  if (last && more > 0) last.message += `, and there ${more === 1 ? 'is' : 'are'} ${count(more, 'more difference')}`;
  if (last && hint) last.hint = hint;
  return diagnostics;
}

function jsonVerdict(
  expected: Expected,
  shown: Json,
  reply: Reply,
  actual: Json,
  { stash, tokenKeys, query }: Circumstances,
): Verdict {
  const differences = compareJson(shown, actual, {
    stash,
    tokenKeys,
    isRounded: expected.isRounded,
    rows: rowsIn(actual, query),
  });
  if (differences.length === 0) return { diagnostics: [] };
  const annotation = expected.kind === 'json' ? annotationFor(differences) : undefined;
  const hint = annotation && `If these values vary from run to run, write ... for them, or add ${annotation}`;
  const diagnostics = capped(differences, (difference) => explainJson(difference, expected.text), hint);
  return { diagnostics, mismatch: { kind: 'json', expected, reply, differences } };
}

function rowsIn(actual: Json, query: Circumstances['query']): { node: Json; rank: Rank } | undefined {
  const node = rowsNodeOf(actual);
  return node && query && !query.isColumnar ? { node, rank: query.rank } : undefined;
}

function tableVerdict(expected: Expected, table: ShownTable, reply: Reply, { query }: Circumstances): Verdict {
  const span = table.header.whole.trim().span();
  const result = queryResultOf(reply.json, query?.isColumnar ?? false);
  if (!result) {
    return {
      diagnostics: [
        diagnostic('response-mismatch', span, 'The answer holds no table', { actual: shorten(reply.text.trim(), 500) }),
      ],
    };
  }
  const comparison = compareTable(table, result, query ?? { rank: (row) => row, hasSets: false, isVolatile: false });
  if (comparison.differences.length > 0) {
    const diagnostics = capped(comparison.differences, (difference) => explainTable(difference, result));
    return {
      diagnostics,
      mismatch: { kind: 'table', expected, reply, table, result, comparison, isVolatile: query?.isVolatile ?? false },
    };
  }
  if (query?.isVolatile) {
    return {
      diagnostics: [
        diagnostic('volatile-query', span, 'The query is random or reads the clock, so only the columns were compared'),
      ],
    };
  }
  const share = (shown: number, all: number, noun: string): string[] =>
    shown < all ? [`${shown} of ${count(all, noun)}`] : [];
  const parts = [
    ...share(table.rows.length, result.rows.length, 'row'),
    ...share(table.columns.length, result.columns.length, 'column'),
  ];
  return {
    diagnostics:
      parts.length > 0 ? [diagnostic('partial-response', span, `The table shows only ${parts.join(' and ')}`)] : [],
  };
}
