import type { Excerpt, SourceRange } from '../../source/excerpt.js';
import type { Json } from '../../syntax/json.js';
import { undecorated, type ShownColumn, type ShownRow, type ShownTable } from '../../syntax/table.js';
import { cellText, sameType } from '../cells.js';
import type { Mismatch } from '../mismatch.js';
import { withDecimalsOf } from '../numbers.js';
import type { Column } from '../query-result.js';
import type { TableDifference } from '../table.js';
import { cellEdit, lineRemoval, reordering, type Correction, type CorrectionOptions, type Edit } from './edit.js';

type TableMismatch = Mismatch & { kind: 'table' };

export function tableCorrections(mismatch: TableMismatch, options: CorrectionOptions): Correction[] {
  const { differences } = mismatch.comparison;
  const hasUnknownColumn = mismatch.comparison.columns.includes(undefined);
  const order = differences.filter(({ kind }) => kind === 'column-order');
  const isMendableNow = ({ kind }: TableDifference): boolean => {
    // Moving the columns rewrites every cell, so the other differences wait for the next round.
    if (order.length > 0 && !hasUnknownColumn) return kind === 'column-order';
    // While a column is unknown, a row may be paired with the wrong row of the result.
    if (hasUnknownColumn && options.isForPage) return kind === 'column-name' || kind === 'column-type';
    return kind !== 'column-order' && kind !== 'repeated-row';
  };
  return differences.filter(isMendableNow).map((difference) => ({
    edits: editsFor(difference, mismatch, options),
    movesText: difference.kind === 'row-order',
  }));
}

function editsFor(difference: TableDifference, mismatch: TableMismatch, options: CorrectionOptions): Edit[] {
  const { table, comparison } = mismatch;
  const replace = (cell: Excerpt, text: string): Edit[] => [
    cellEdit(cell.range(), text, table.style === 'drawn' ? 0 : 1),
  ];
  switch (difference.kind) {
    case 'column-name': {
      const { shown, meant, index } = difference;
      // Rows that are not compared would stay wrong under a new name.
      if (mismatch.skipsRows && options.isForPage) return [];
      return meant ? replace(shown.cell, headerFor(shown, meant)) : columnRemoval(table, index, comparison.differences);
    }
    case 'column-type': {
      const { shown, actual } = difference;
      return replace(shown.cell, headerFor(shown, { name: shown.name, type: actual.type }));
    }
    case 'column-order': {
      const ranks = comparison.columns.map((position) => position ?? 0);
      return [table.header, ...table.rows].flatMap((row) => reordering(cellRanges(row), ranks));
    }
    case 'cell': {
      const { shown, column, actual } = difference;
      return replace(shown, options.isWildcard([column], actual) ? '...' : spelledLike(shown.text, actual, options));
    }
    case 'surplus-row':
      return [lineRemoval(rowRange(difference.shown))];
    case 'row-order': {
      const ranks = comparison.rows.map((position) => position ?? 0);
      return reordering(table.rows.map(rowRange), ranks);
    }
    case 'repeated-row':
      return [];
  }
}

function rowRange({ whole }: ShownRow): SourceRange {
  return whole.trim().range();
}

function cellRanges({ cells }: ShownRow): SourceRange[] {
  return cells.map((cell) => cell.range());
}

/** The header cell with another name or type, and with its emphasis and code marks as they were. */
function headerFor({ name, type, cell }: ShownColumn, column: Column): string {
  const newName = column.name === name ? name : column.name.replaceAll('|', '\\|').replace(/\s*\n\s*/g, ' ');
  const nameEnd = cell.text.indexOf(name) + name.length;
  const before = cell.text.slice(0, nameEnd - name.length);
  const after = cell.text.slice(nameEnd);
  const isTypeRight = type === undefined || sameType(type, column.type);
  return before + newName + (isTypeRight ? after : after.replace(new RegExp(type, 'i'), column.type));
}

/** Takes a column out of every row, unless that leaves the table with no more than half of its columns. */
function columnRemoval(table: ShownTable, index: number, differences: readonly TableDifference[]): Edit[] {
  const gone = differences.flatMap((one) => (one.kind === 'column-name' && !one.meant ? [one.index] : []));
  if (gone.length * 2 >= table.columns.length) return [];
  const isLeading = index < table.columns.findIndex((_, position) => !gone.includes(position));
  const lines = [table.header, ...(table.rule ? [table.rule] : []), ...table.rows];
  return lines.map(cellRanges).flatMap((cells): Edit[] => {
    const cell = cells[index];
    const neighbour = cells[isLeading ? index + 1 : index - 1];
    if (!cell || !neighbour) return [];
    return [isLeading ? { ...cell, to: neighbour.from, text: '' } : { ...cell, from: neighbour.to, text: '' }];
  });
}

/** Keeps the author's quotes and emphasis, and as few decimals as the author wrote. */
function spelledLike(old: string, actual: Json, { isForPage }: CorrectionOptions): string {
  const inner = undecorated(old);
  let text = actual.type === 'number' && isForPage ? withDecimalsOf(inner, actual.text, true) : cellText(actual);
  if (actual.type === 'string' && /^".*"$/s.test(inner) && !text.startsWith('"')) text = `"${text}"`;
  const start = old.indexOf(inner);
  return old.slice(0, start) + text + old.slice(start + inner.length);
}
