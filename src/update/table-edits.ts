import { cellText } from '../compare/cells.js';
import type { Mismatch } from '../compare/response.js';
import type { Column } from '../compare/query-result.js';
import type { Json } from '../syntax/json.js';
import type { ShownRow } from '../syntax/table.js';
import type { Excerpt, SourceRange } from '../source/excerpt.js';
import { closest } from '../diagnostics/wording.js';
import { marginAt, paddedEdit, reordering, wholeLines, writtenRange, type Edit } from './edit.js';

type TableMismatch = Mismatch & { kind: 'table' };

function rangeOf(text: Excerpt): SourceRange {
  return writtenRange(text, { start: 0, end: text.text.length });
}

function rowRange({ whole }: ShownRow): SourceRange {
  return rangeOf(whole.trim());
}

function heading({ name, type }: Column, hasType = true): string {
  return `${name.replaceAll('|', '\\|').replace(/\s*\n\s*/g, ' ')}${hasType ? `:${type}` : ''}`;
}

export function tableEdits(mismatch: TableMismatch): Edit[] {
  const { table, result, comparison, isVolatile } = mismatch;
  const unshown = result.columns.filter((_, position) => !comparison.columns.includes(position));
  const meant = (index: number): Column | undefined => {
    const sameWidth = table.columns.length === result.columns.length ? result.columns[index] : undefined;
    const name = closest(
      table.columns[index]?.name ?? '',
      unshown.map((column) => column.name),
    );
    return unshown.find((column) => column === sameWidth) ?? unshown.find((column) => column.name === name);
  };
  const edits: Edit[] = [];
  for (const difference of comparison.differences) {
    if (difference.kind === 'column') {
      const { shown, fault, actual = meant(table.columns.indexOf(shown)) } = difference;
      // The rows of a volatile query are never compared, so under a new name they would stay wrong.
      if (!actual || fault === 'order' || (fault === 'name' && isVolatile)) return [rewritten(mismatch)];
      edits.push(paddedEdit(rangeOf(shown.cell), heading(actual, shown.type !== undefined)));
    } else if (difference.kind === 'cell')
      edits.push(paddedEdit(rangeOf(difference.shown), spelledLike(difference.shown.text, difference.actual)));
    else if (difference.kind === 'surplus') edits.push({ ...wholeLines(rowRange(difference.shown)), text: '' });
    else if (difference.kind === 'order')
      edits.push(
        ...reordering(
          table.rows.map(rowRange),
          comparison.rows.map((row) => row ?? 0),
        ),
      );
  }
  return edits;
}

/** Keeps the author's quotes, and a decimal as short as the author made it. */
function spelledLike(old: string, actual: Json): string {
  const decimals = /^-?\d+\.(\d{2,6})$/.exec(old)?.[1]?.length;
  const isLonger =
    actual.type === 'number' &&
    decimals !== undefined &&
    (/^-?\d+\.(\d+)$/.exec(actual.text)?.[1]?.length ?? 0) > decimals;
  if (isLonger) return Number(actual.text).toFixed(decimals);
  const text = cellText(actual);
  return actual.type === 'string' && /^".*"$/s.test(old) && !text.startsWith('"') ? `"${text}"` : text;
}

/** The server's table, with no more rows than a reader would look at. */
function rewritten({ table: { style, header, rows }, result }: TableMismatch): Edit {
  const line = (cells: readonly string[]): string =>
    `${style === 'dsv' ? '' : '| '}${cells.join(' | ')}${style === 'markdown' ? ' |' : ''}`;
  const first = rowRange(header);
  const last = rows.at(-1);
  const { source } = first;
  const to = last ? rowRange(last).to : source.lineEnd(source.lineAt(first.to) + (style === 'markdown' ? 1 : 0));
  const lines = [
    line(result.columns.map((column) => heading(column))),
    ...(style === 'markdown' ? [line(result.columns.map(() => '---'))] : []),
    ...result.rows.slice(0, Math.max(rows.length, 10)).map((row) => line(row.map(cellText))),
  ];
  return { ...first, to, text: lines.join(`\n${marginAt(first)}`) };
}
