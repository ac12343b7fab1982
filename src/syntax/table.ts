import { Problem } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import { count } from '../diagnostics/wording.js';

/** `markdown` has outer pipes, `psv` a pipe before each cell, and `dsv` pipes between cells only. */
export type TableStyle = 'markdown' | 'psv' | 'dsv';

export interface ShownColumn {
  name: string;
  type: string | undefined;
  cell: Excerpt;
}

export interface ShownRow {
  cells: Excerpt[];
  /** From the start of the row's first line to the end of its last. */
  whole: Excerpt;
}

/** An ES|QL result as a page shows it. */
export interface ShownTable {
  style: TableStyle;
  header: ShownRow;
  columns: ShownColumn[];
  rows: ShownRow[];
}

const TYPED_NAME = /^(.*[^:]):\s*([A-Za-z_]+)$/s;
const MARKDOWN_RULE = /^[\s|:]*-[\s|:-]*$/;

export function isTableRule(line: string): boolean {
  return MARKDOWN_RULE.test(line);
}

/** Whether a table's first line names a column as `name:type`. Other tables are prose. */
export function isResultHeader(line: string): boolean {
  return line.split('|').some((cell) => /[^\s:]:[A-Za-z_]+`?$/.test(cell.trim()));
}

export function parseTable(text: Excerpt, style: TableStyle): ShownTable {
  const lines = text.lines().filter((line, index) => {
    if (style === 'markdown' && index === 1 && isTableRule(line.text)) return false;
    return line.text.trim() !== '' && !(style !== 'markdown' && line.text.startsWith('//'));
  });
  const [header, ...rest] = lines.map((whole) => ({ cells: splitCells(whole.trim(), style), whole }));
  if (!header) throw new Problem('bad-table', text.span(0, 0), 'This table has no header');
  const width = header.cells.length;
  const rows = style === 'psv' ? joinShortRows(rest, width) : rest;
  const uneven = rows.find((row) => row.cells.length !== width);
  if (uneven) {
    const message = `This row has ${count(uneven.cells.length, 'cell')}, and the header has ${width}`;
    throw new Problem('bad-table', uneven.whole.span(), message, { hint: 'Write a pipe inside a cell as \\|.' });
  }
  return { style, header, columns: header.cells.map(readColumn), rows };
}

function splitCells(line: Excerpt, style: TableStyle): Excerpt[] {
  const cells: Excerpt[] = [];
  let start = 0;
  for (const { 0: mark, index } of line.text.matchAll(/\\\||\|/g)) {
    if (mark !== '|') continue;
    if (index > 0 || style === 'dsv') cells.push(line.slice(start, index).trim());
    start = index + 1;
  }
  if (start < line.text.length || style !== 'markdown') cells.push(line.slice(start).trim());
  return cells;
}

/** AsciiDoc lets a row go on over several lines. */
function joinShortRows(lines: readonly ShownRow[], width: number): ShownRow[] {
  const rows: ShownRow[] = [];
  for (const line of lines) {
    const last = rows.at(-1);
    if (!last || last.cells.length >= width) rows.push(line);
    else rows[rows.length - 1] = { cells: [...last.cells, ...line.cells], whole: last.whole.concat([line.whole]) };
  }
  return rows;
}

function readColumn(cell: Excerpt): ShownColumn {
  const text = cell.text.replace(/^`([^`]*)`$/, '$1');
  const [, name = text, type] = TYPED_NAME.exec(text) ?? [];
  return { name: name.trim(), type: type?.toLowerCase(), cell };
}
