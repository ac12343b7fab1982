import { closest } from '../diagnostics/wording.js';
import type { Excerpt } from '../source/excerpt.js';
import { jsonString, scalarOf, type Json } from '../syntax/json.js';
import { undecorated, type ShownColumn, type ShownRow, type ShownTable } from '../syntax/table.js';
import { cellAgrees, cellText, isTypeName, readingsOf, sameType } from './cells.js';
import type { GeneratedId } from './comparison.js';
import type { Column, QueryResult } from './query-result.js';
import { pairRows, withClosest, type Rank } from './rows.js';
import type { VaryingValues } from './varying.js';

/** `index` and `row` count the page's columns and rows. */
export type TableDifference =
  | { kind: 'column-name'; index: number; shown: ShownColumn; meant?: Column }
  | { kind: 'column-type' | 'column-order'; index: number; shown: ShownColumn; actual: Column }
  | { kind: 'cell'; row: number; column: string; shown: Excerpt; actual: Json }
  | { kind: 'surplus-row' | 'repeated-row' | 'row-order'; row: number; shown: ShownRow };

export interface TableRules {
  rank: Rank;
  /** Whether the values of a multi-value may come in any order. */
  hasSets: boolean;
  /** Whether only the columns are compared, because the rows differ on every run. */
  skipsRows: boolean;
  varying: VaryingValues;
}

export interface TableComparison {
  differences: TableDifference[];
  /** For each shown column, its position in the result. */
  columns: (number | undefined)[];
  /** For each shown row, its position in the result. */
  rows: (number | undefined)[];
  generatedIds: GeneratedId[];
}

/** A cell of the page, with the value of the result that it is held against. */
interface CellPair {
  shown: Excerpt;
  actual: Json;
  column: Column;
}

const EXPLAINING_HEADER = /descri|mean|purpose|explan|what|notes?\b|default|example/i;

export function compareTable(table: ShownTable, result: QueryResult, rules: TableRules): TableComparison {
  const { columns, differences } = compareColumns(table, result.columns);
  if (rules.skipsRows) return { differences, columns, rows: [], generatedIds: [] };
  const cellsOf = (row: number, partner: number): CellPair[] =>
    columns.flatMap((position = -1, index) => {
      const shown = table.rows[row]?.cells[index];
      const actual = result.rows[partner]?.[position];
      const column = result.columns[position];
      return shown && actual && column ? [{ shown, actual, column }] : [];
    });
  const isWrong = (cell: CellPair): boolean => !agrees(cell, rules) && !isExcused(cell, rules.varying);
  const rowsAgree = (row: number, partner: number): boolean => !cellsOf(row, partner).some(isWrong);
  const exact = pairRows(table.rows.length, result.rows.length, rowsAgree, rules.rank);
  const { partners } = withClosest(exact, (row, partner) => cellsOf(row, partner).filter(isWrong).length);

  const rowDifferences = table.rows.flatMap((shown, row): TableDifference[] => {
    const partner = partners[row];
    if (partner === undefined) return [{ kind: 'surplus-row', row, shown }];
    const wrong = exact.partners[row] === undefined ? cellsOf(row, partner).filter(isWrong) : [];
    return wrong.map((cell) => ({
      kind: 'cell',
      row,
      column: cell.column.name,
      shown: cell.shown,
      actual: cell.actual,
    }));
  });
  rowDifferences.push(...repeatedRows(table.rows, exact.partners));
  const misplaced = table.rows[exact.misplaced ?? -1];
  if (misplaced && rowDifferences.length === 0)
    rowDifferences.push({ kind: 'row-order', row: exact.misplaced ?? 0, shown: misplaced });
  const pairedCells = exact.partners.flatMap((partner, row) => (partner === undefined ? [] : cellsOf(row, partner)));
  const generatedIds = pairedCells.flatMap((cell) => generatedIdIn(cell, rules));
  return { differences: differences.concat(rowDifferences), columns, rows: partners, generatedIds };
}

function agrees({ shown, actual, column }: CellPair, { hasSets }: Pick<TableRules, 'hasSets'>): boolean {
  return cellAgrees(shown.text, actual, column.type, hasSets);
}

function isExcused({ shown, actual, column }: CellPair, varying: VaryingValues): boolean {
  const text = scalarOf(actual);
  return text !== undefined && varying.excuses([column.name], jsonString(undecorated(shown.text)), jsonString(text));
}

function generatedIdIn(cell: CellPair, rules: TableRules): GeneratedId[] {
  const live = scalarOf(cell.actual);
  if (live === undefined || !rules.varying.isGeneratedId([cell.column.name], live) || agrees(cell, rules)) return [];
  return [{ shown: undecorated(cell.shown.text), live }];
}

/** Where the page has two equal rows and the result has one, either may be the wrong one, so both are named. */
function repeatedRows(rows: readonly ShownRow[], partners: readonly (number | undefined)[]): TableDifference[] {
  const textOf = ({ cells }: ShownRow): string => cells.map(({ text }) => text).join('|');
  const unpaired = new Set(rows.filter((_, row) => partners[row] === undefined).map(textOf));
  const differences: TableDifference[] = [];
  for (const [row, shown] of rows.entries()) {
    if (partners[row] === undefined || !unpaired.has(textOf(shown))) continue;
    unpaired.delete(textOf(shown));
    differences.push({ kind: 'repeated-row', row, shown });
  }
  return differences;
}

function compareColumns(
  table: ShownTable,
  actual: readonly Column[],
): Pick<TableComparison, 'columns' | 'differences'> {
  const shownColumns = table.columns.map((column) => withRealType(column, actual, table.isTentative));
  const isNamed = (index: number, position: number): boolean =>
    sameName(shownColumns[index]?.name ?? '', actual[position]?.name ?? '', table.isTentative);
  // A page that picks a few of many columns may put them in any order.
  const rank: Rank = shownColumns.length < actual.length ? undefined : (position) => position;
  const { partners, unshown, misplaced } = pairRows(shownColumns.length, actual.length, isNamed, rank);
  const candidates = actual.filter((_, position) => unshown.includes(position));
  const differences = shownColumns.flatMap((shown, index): TableDifference[] => {
    const column = actual[partners[index] ?? -1];
    if (!column) {
      const inSamePlace = shownColumns.length === actual.length ? actual[index] : undefined;
      return [{ kind: 'column-name', index, shown, meant: columnMeant(shown, candidates, inSamePlace) }];
    }
    if (shown.type !== undefined && !sameType(shown.type, column.type))
      return [{ kind: 'column-type', index, shown, actual: column }];
    return index === misplaced ? [{ kind: 'column-order', index, shown, actual: column }] : [];
  });
  return { columns: partners, differences };
}

/** What looks like a type may be a part of the name, as in `AVG (x)`, or a remark, as in `span (metres)`. */
function withRealType(column: ShownColumn, actual: readonly Column[], isTentative: boolean): ShownColumn {
  const { type, cell } = column;
  if (type === undefined) return column;
  const whole = undecorated(cell.text);
  if (actual.some(({ name }) => sameName(whole, name, false))) return { name: whole, type: undefined, cell };
  const isType = !isTentative || isTypeName(type) || actual.some((one) => one.type === type);
  return isType ? column : { ...column, type: undefined };
}

/** A header that was written by hand may say "First name" for `first_name`. */
function sameName(shown: string, actual: string, isLoose: boolean): boolean {
  const normalized = (name: string): string =>
    isLoose ? name.toLowerCase().replace(/[\s_]+/g, ' ') : name.replace(/\s+/g, ' ');
  return readingsOf(shown).some((reading) => normalized(reading) === normalized(actual));
}

function columnMeant(shown: ShownColumn, candidates: readonly Column[], inSamePlace?: Column): Column | undefined {
  if (inSamePlace && candidates.includes(inSamePlace)) return inSamePlace;
  const name = closest(shown.name, namesOf(candidates));
  return candidates.find((column) => column.name === name);
}

function namesOf(columns: readonly Column[]): string[] {
  return columns.map(({ name }) => name);
}

/** Whether a table whose headers are not all right shares a column's name, or a value in its place, with the result. */
export function isRelatedTable(table: ShownTable, result: QueryResult, { columns }: TableComparison): boolean {
  if (columns.some((position) => position !== undefined)) return true;
  if (table.columns.some(({ name }) => closest(name, namesOf(result.columns)) !== undefined)) return true;
  return someCellInPlace(table, result, (cell) => agrees(cell, { hasSets: false }));
}

/** Whether a table could be the result under other headers: it has its numeric columns, its size or its values. */
export function resemblesResult(table: ShownTable, result: QueryResult): boolean {
  const isNumber = ({ shown, actual }: CellPair): boolean =>
    actual.type === 'number' && /^-?\d[\d,]*(?:\.\d+)?$/.test(undecorated(shown.text));
  if (someCellInPlace(table, result, isNumber)) return true;
  const isSameSize = table.columns.length === result.columns.length && table.rows.length === result.rows.length;
  if (isSameSize && !table.columns.some(({ name }) => EXPLAINING_HEADER.test(name))) return true;
  const values = new Set(result.rows.flatMap((row) => row.map(cellText)));
  const cells = table.rows.flatMap((row) => row.cells.map(({ text }) => undecorated(text)));
  return cells.length > 0 && cells.filter((cell) => values.has(cell)).length * 2 >= cells.length;
}

/** Tries the table's first row against each row of the result, with the columns paired by position. */
function someCellInPlace(table: ShownTable, result: QueryResult, holds: (cell: CellPair) => boolean): boolean {
  const cells = table.rows[0]?.cells ?? [];
  if (table.columns.length !== result.columns.length) return false;
  return result.rows.some((values) =>
    result.columns.some((column, index) => {
      const shown = cells[index];
      const actual = values[index];
      return shown !== undefined && actual !== undefined && holds({ shown, actual, column });
    }),
  );
}
