// How a block differs from the answer, in terms of the parsed block, and the same as plain differences.
import type { Reply } from '../api/reply.js';
import type { Expected } from '../plan/model.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Span } from '../source/source.js';
import { jsonString, printJson, type Placed } from '../syntax/json.js';
import type { ShownTable } from '../syntax/table.js';
import { cellText } from './cells.js';
import type { Difference, LikelyCause } from './comparison.js';
import type { JsonDifference } from './json.js';
import type { QueryResult } from './query-result.js';
import type { TableComparison, TableDifference } from './table.js';
import type { LineComparison, LineDifference } from './text-lines.js';
import { firstDifference } from './text.js';
import type { VaryingValues } from './varying.js';

export type MismatchDetail =
  | { kind: 'json'; differences: JsonDifference[] }
  | { kind: 'table'; table: ShownTable; result: QueryResult; comparison: TableComparison; skipsRows: boolean }
  | { kind: 'text'; comparison: LineComparison }
  /** `result` is given where the block is a table. */
  | { kind: 'unrelated'; result?: QueryResult }
  | { kind: 'empty' | 'no-table' };

/** All that is needed to correct a block. Unlike a `Comparison`, it is not plain data. */
export type Mismatch = MismatchDetail & {
  expected: Expected;
  reply: Reply;
  /** The answer as text. For a HEAD request, it is the status as Console shows it. */
  answer: string;
  varying: VaryingValues;
  usesStandIn: boolean;
  likelyCause?: LikelyCause;
  /** In how many places the block differs from an answer. It is infinite if the two have nothing in common. */
  distanceTo(reply: Reply): number;
};

export function differencesOf(mismatch: Mismatch): Difference[] {
  const { expected, answer, varying } = mismatch;
  switch (mismatch.kind) {
    case 'json':
      return mismatch.differences.map((difference) => ofJson(difference, expected.text, varying));
    case 'table':
      return mismatch.comparison.differences.map((difference) => ofTable(difference, mismatch.result, varying));
    case 'text':
      if (!mismatch.comparison.isTable) return [ofText(expected.text, answer, varying)];
      return mismatch.comparison.differences.map((one) => ofLine(one, expected.text, mismatch.comparison, varying));
    default:
      // Only the block as a whole differs. The answer is given for the reader, and its every value may change.
      return [{ kind: mismatch.kind, path: [], span: startOf(expected), actual: answer.trim(), varies: true }];
  }
}

/** Where to point at a block as a whole: its first key, or else its first line. */
export function startOf(expected: Expected): Span {
  const { text, block } = expected;
  if (expected.kind === 'empty') return block.span;
  if (expected.kind === 'table') return expected.table.header.whole.trim().span();
  const key = 'value' in expected && expected.value.type === 'object' ? expected.value.members[0]?.key : undefined;
  return key ? text.span(key.start, key.end) : (text.trim().lines()[0] ?? text).span();
}

function ofJson(difference: JsonDifference, text: Excerpt, varying: VaryingValues): Difference {
  const { kind, path } = difference;
  const span = spanOfJson(difference, text);
  if (difference.kind === 'row-order') return { kind, path, span, varies: false };
  if (difference.kind === 'reference') {
    const { reference, isNull } = difference.fault;
    return { kind, path, span, expected: reference, actual: isNull ? 'null' : undefined, varies: false };
  }
  const expected = difference.kind === 'lacking' ? undefined : printJson(difference.shown, true);
  if (difference.kind === 'surplus') return { kind, path, span, expected, varies: false };
  const { actual } = difference;
  return { kind, path, span, expected, actual: printJson(actual, true), varies: varying.varies(path, actual) };
}

function spanOfJson(difference: JsonDifference, text: Excerpt): Span {
  const spanOf = ({ start, end }: Placed): Span => text.span(start, end);
  if (difference.kind === 'surplus') return spanOf(difference.place);
  if (difference.kind !== 'lacking') return spanOf(difference.shown);
  return text.span(difference.parent.start, difference.parent.start + 1);
}

function ofTable(difference: TableDifference, result: QueryResult, varying: VaryingValues): Difference {
  const base = { kind: difference.kind, span: spanOfTable(difference), varies: false };
  switch (difference.kind) {
    case 'column-name':
    case 'column-order': {
      const { name, cell } = difference.shown;
      const columns = result.columns.map((column) => `${column.name}:${column.type}`).join(', ');
      const suggestion = difference.kind === 'column-name' ? difference.meant?.name : undefined;
      return { ...base, path: [name], expected: cell.text, actual: columns, suggestion };
    }
    case 'column-type':
      return {
        ...base,
        path: [difference.shown.name],
        expected: difference.shown.type,
        actual: difference.actual.type,
      };
    case 'cell': {
      const { row, column, shown, actual } = difference;
      const varies = varying.varies([column], actual);
      return { ...base, path: [row, column], expected: shown.text, actual: cellText(actual), varies };
    }
    case 'surplus-row': {
      const expected = difference.shown.whole.text.trim();
      return { ...base, path: [difference.row], expected, rowCount: result.rows.length };
    }
    default:
      return { ...base, path: [difference.row] };
  }
}

function spanOfTable(difference: TableDifference): Span {
  if (difference.kind === 'cell') return difference.shown.span();
  return 'index' in difference ? difference.shown.cell.span() : difference.shown.whole.trim().span();
}

function ofLine(difference: LineDifference, text: Excerpt, lines: LineComparison, varying: VaryingValues): Difference {
  const { kind, row } = difference;
  const base = { kind, path: row === undefined ? [] : [row], span: spanOfLine(difference, text), varies: false };
  switch (difference.kind) {
    case 'cell': {
      const { column, shown, actual } = difference;
      if (row === undefined) return { ...base, kind: 'column-name', path: [shown.text], expected: shown.text, actual };
      const varies = varying.varies([column], jsonString(actual));
      return { ...base, path: [row, column], expected: shown.text, actual, varies };
    }
    case 'line': {
      const { shown, actual } = difference;
      return { ...base, expected: shown.text.trim(), actual: actual.trim(), varies: lineVaries(actual, varying) };
    }
    case 'surplus-row':
      return { ...base, expected: difference.shown.text.trim(), rowCount: lines.actualRowCount };
    case 'lacking-row':
      return { ...base, actual: difference.actual.trim(), varies: lineVaries(difference.actual, varying) };
    case 'row-order':
      return base;
  }
}

function spanOfLine(difference: LineDifference, text: Excerpt): Span {
  const line = difference.kind === 'lacking-row' ? (difference.after ?? text.trim().lines()[0]) : difference.shown;
  return (line ?? text).trim().span();
}

/** Without the names of the columns, each word is tried as an id or a time. */
function lineVaries(line: string, varying: VaryingValues): boolean {
  return line.split(/[\s|,]+/).some((word) => varying.varies(['id'], jsonString(word)));
}

function ofText(text: Excerpt, answer: string, varying: VaryingValues): Difference {
  const { shown, actualAt } = firstDifference(text, answer);
  const skipped = answer.slice(actualAt).search(/\S/);
  const actual = skipped === -1 ? undefined : lineAround(answer, actualAt + skipped);
  const expected = lineAround(text.text, shown.start);
  const span = text.span(shown.start, shown.end);
  return { kind: 'text', path: [], span, expected, actual, varies: lineVaries(actual ?? '', varying) };
}

function lineAround(text: string, offset: number): string {
  const start = text.slice(0, offset).lastIndexOf('\n') + 1;
  return text.slice(start).split('\n', 1)[0]?.trimEnd() ?? '';
}
