import { Problem } from '../diagnostics/diagnostic.js';
import { count } from '../diagnostics/wording.js';
import type { Excerpt } from '../source/excerpt.js';
import { isEllipsis } from './json.js';

/**
 * `markdown` has outer pipes, `psv` a pipe before each cell, and `dsv` pipes between cells only. `drawn` is the text
 * in a code block that has a line of dashes under its header, as SQL and `format=txt` print it.
 */
export type TableStyle = 'markdown' | 'psv' | 'dsv' | 'drawn';

export interface ShownColumn {
  /** Without emphasis, code marks and type. */
  name: string;
  type: string | undefined;
  cell: Excerpt;
}

export interface ShownRow {
  cells: Excerpt[];
  /** From the start of the row's first line to the end of its last. */
  whole: Excerpt;
}

/** The result of a query, as a page shows it. */
export interface ShownTable {
  style: TableStyle;
  header: ShownRow;
  /** The line of dashes under the header. */
  rule?: ShownRow;
  columns: ShownColumn[];
  rows: ShownRow[];
  /** Whether a row of `...` says that rows are left out. Such a row is not among `rows`. */
  omitsRows: boolean;
  /** Nothing marks the table as a result, so it is one only if its headers are the query's columns. */
  isTentative: boolean;
}

const NAME_AND_TYPE = [
  /^(.*[^:]):\s*([`*_]*[A-Za-z_]+[`*]*)$/s,
  /^(.+?)(?:\s+|<br\s*\/?>)[*_]*\(([`*_]*[A-Za-z_]+[`*]*)\)[*_]*$/s,
  /^(.+?)<br\s*\/?>\s*([`*_]*[A-Za-z_]+[`*]*)$/s,
];
/** Emphasis, code marks, HTML tags or a link around a whole cell. */
const DECORATIONS = [
  /^(?<mark>\*{1,3}|`+)(?<inner>(?:(?!\k<mark>).)+)\k<mark>$/s,
  /^(?<mark>_{1,2})(?<inner>[^_](?:.*[^_])?)\k<mark>$/s,
  /^<(?<tag>b|i|em|strong|code|tt)>(?<inner>.*)<\/\k<tag>>$/s,
  /^\[(?<inner>[^\]]+)\]\([^)]*\)$/,
];

function isTableRule(line: string): boolean {
  return /^[\s|:+]*-[\s|:+-]*$/.test(line);
}

/** Whether a table's first line names a column as `name:type`, which marks the table as a result. */
export function isResultHeader(line: string): boolean {
  return line.split('|').some((cell) => /[^\s:]:[A-Za-z_]+`?$/.test(undecorated(cell)));
}

/** Whether the text of a code block is a table with a line of dashes under its header. */
export function isDrawnTable(text: string): boolean {
  const lines = text.trim().split('\n', 3);
  const [, second = '', third = ''] = lines;
  return isDrawnRule(isDrawnRule(lines[0] ?? '') ? third : second);
}

/** A single dash is no rule here, since it may be a value or start an item of a YAML list. */
export function isDrawnRule(line: string): boolean {
  return isTableRule(line) && /--|-\+/.test(line);
}

/** The text of a cell without the emphasis, code marks or link around it. */
export function undecorated(text: string): string {
  const trimmed = text.trim();
  for (const pattern of DECORATIONS) {
    const inner = pattern.exec(trimmed)?.groups?.inner;
    if (inner !== undefined) return undecorated(inner);
  }
  return trimmed;
}

/** Throws a `Problem`, unless the table is tentative: it may then be prose, in which uneven rows do no harm. */
export function parseTable(text: Excerpt, style: TableStyle, isTentative = false): ShownTable {
  const lines = text.lines().filter((line) => !isBlankOrComment(line.text, style));
  const rules = lines.filter((line, index) => isRuleAt(line.text, index, style));
  const [headerLine, ...rowLines] = lines.filter((line) => !rules.includes(line));
  if (!headerLine) throw new Problem('bad-table', text.span(0, 0), 'This table has no header');
  const hasOuterPipes = style === 'markdown' || (style === 'drawn' && /^\s*\|.*\|\s*$/.test(headerLine.text));
  const split = (whole: Excerpt): ShownRow => ({ cells: splitCells(whole, style, hasOuterPipes, rules[0]), whole });
  const header = split(headerLine);
  const width = header.cells.length;
  const rowsAndGaps = rowLines.map(split);
  const withoutGaps = rowsAndGaps.filter((row) => !isGap(row, style === 'psv' ? width : 0));
  const rows = style === 'psv' ? joinShortRows(withoutGaps, width) : withoutGaps;
  return {
    style,
    header,
    rule: rules[0] && split(rules[0]),
    columns: header.cells.map(readColumn),
    rows: rows.map((row) => (isTentative ? fitted(row, width) : requireWidth(row, width))),
    omitsRows: withoutGaps.length < rowsAndGaps.length,
    isTentative,
  };
}

function isBlankOrComment(line: string, style: TableStyle): boolean {
  const isAsciidoc = style === 'psv' || style === 'dsv';
  return line.trim() === '' || (isAsciidoc && line.startsWith('//'));
}

function isRuleAt(line: string, index: number, style: TableStyle): boolean {
  if (!isTableRule(line)) return false;
  if (style === 'markdown') return index === 1;
  // A drawn table may also have a border above and below.
  return style === 'drawn' && (index === 1 || line.trimStart().startsWith('+-'));
}

/** A row of `...` and empty cells. Where rows may span several lines, a single `...` is just a cell. */
function isGap({ cells }: ShownRow, leastCells: number): boolean {
  const texts = cells.map(({ text }) => text);
  return cells.length >= leastCells && texts.some(isEllipsis) && texts.every((text) => text === '' || isEllipsis(text));
}

function splitCells(whole: Excerpt, style: TableStyle, hasOuterPipes: boolean, rule: Excerpt | undefined): Excerpt[] {
  const separators = style === 'drawn' ? drawnSeparators(whole.text, rule?.text ?? '') : pipesIn(whole.text);
  const ends = [...separators, whole.text.length];
  const cells = ends.map((end, index) => whole.slice((separators[index - 1] ?? -1) + 1, end).trim());
  const isOuter = (cell: Excerpt | undefined): boolean => cells.length > 1 && cell?.text === '';
  if ((hasOuterPipes || style === 'psv') && isOuter(cells[0])) cells.shift();
  if (hasOuterPipes && isOuter(cells.at(-1))) cells.pop();
  return cells;
}

function pipesIn(line: string): number[] {
  return [...line.matchAll(/\\\||\|/g)].filter(([mark]) => mark === '|').map(({ index }) => index);
}

/** A drawn table does not escape the pipes in its values. Where a line fits the rule, the rule tells them apart. */
function drawnSeparators(line: string, rule: string): number[] {
  const crossings = [...rule.matchAll(/[+|]/g)].map(({ index }) => index);
  const fitsRule = crossings.every((index) => /[+|]/.test(line.charAt(index)));
  return fitsRule && rule !== '' ? crossings : pipesIn(line);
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

function requireWidth(row: ShownRow, width: number): ShownRow {
  if (row.cells.length === width) return row;
  const message = `This row has ${count(row.cells.length, 'cell')}, and the header has ${width}`;
  throw new Problem('bad-table', row.whole.span(), message, { hint: 'Write a pipe inside a cell as \\|.' });
}

/** Drops further cells and adds empty ones, as Markdown does when it renders the row. */
function fitted({ cells, whole }: ShownRow, width: number): ShownRow {
  const empty = whole.slice(whole.text.length);
  return { cells: Array.from({ length: width }, (_, index) => cells[index] ?? empty), whole };
}

function readColumn(cell: Excerpt): ShownColumn {
  const text = undecorated(cell.text);
  for (const pattern of NAME_AND_TYPE) {
    const [, name, type] = pattern.exec(text) ?? [];
    if (name !== undefined && type !== undefined)
      return { name: undecorated(name), type: undecorated(type).toLowerCase(), cell };
  }
  return { name: text, type: undefined, cell };
}
