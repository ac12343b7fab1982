import type { Json } from '../syntax/json.js';
import type { ShownColumn, ShownRow, ShownTable } from '../syntax/table.js';
import type { Excerpt } from '../source/excerpt.js';
import { cellAgrees, readingsOf, sameType } from './cells.js';
import type { Column, QueryResult } from './query-result.js';
import { pairRows, withClosest, type Rank } from './rows.js';

export type TableDifference =
  | { kind: 'column'; shown: ShownColumn; fault: 'name' | 'type' | 'order'; actual?: Column }
  | { kind: 'cell'; row: number; column: string; shown: Excerpt; actual: Json }
  | { kind: 'surplus' | 'order' | 'twin'; row: number; shown: ShownRow };

export interface TableRules {
  rank: Rank;
  /** Whether multi-values may come in any order. */
  hasSets: boolean;
  /** Whether the rows differ on every run. */
  isVolatile: boolean;
}

export interface TableComparison {
  differences: TableDifference[];
  /** For each shown column and row, its position in the result. */
  columns: (number | undefined)[];
  rows: (number | undefined)[];
}

export function compareTable(
  table: ShownTable,
  result: QueryResult,
  { rank, hasSets, isVolatile }: TableRules,
): TableComparison {
  const { columns, differences } = compareColumns(table.columns, result.columns);
  if (isVolatile || columns.includes(undefined)) return { differences, columns, rows: [] };
  const wrongCells = (row: number, partner: number): TableDifference[] =>
    columns.flatMap((position = 0, index) => {
      const [shown, actual, column] = [
        table.rows[row]?.cells[index],
        result.rows[partner]?.[position],
        result.columns[position],
      ];
      if (!shown || !actual || !column || cellAgrees(shown.text, actual, column.type, hasSets)) return [];
      return [{ kind: 'cell', row, column: column.name, shown, actual }];
    });
  const exact = pairRows(
    table.rows.length,
    result.rows.length,
    (row, partner) => wrongCells(row, partner).length === 0,
    rank,
  );
  const { partners } = withClosest(exact, (row, partner) => wrongCells(row, partner).length);
  const ofRows = table.rows.flatMap((shown, row): TableDifference[] => {
    const partner = partners[row];
    return partner === undefined ? [{ kind: 'surplus', row, shown }] : wrongCells(row, partner);
  });
  ofRows.push(...twinsOfWrongRows(table.rows, exact.partners));
  const misplaced = table.rows[exact.misplaced ?? -1];
  if (misplaced && ofRows.length === 0) ofRows.push({ kind: 'order', row: exact.misplaced ?? 0, shown: misplaced });
  return { differences: [...differences, ...ofRows], columns, rows: partners };
}

/** Of two equal rows, where the result has one, either may be the wrong one. */
function twinsOfWrongRows(rows: readonly ShownRow[], partners: readonly (number | undefined)[]): TableDifference[] {
  const textOf = ({ cells }: ShownRow): string => cells.map(({ text }) => text).join('|');
  const wrong = new Set(rows.filter((_, row) => partners[row] === undefined).map(textOf));
  return rows.flatMap((shown, row) =>
    partners[row] !== undefined && wrong.delete(textOf(shown)) ? [{ kind: 'twin', row, shown }] : [],
  );
}

function compareColumns(
  shownColumns: readonly ShownColumn[],
  actual: readonly Column[],
): Pick<TableComparison, 'columns' | 'differences'> {
  const squeezed = (name: string): string => name.replace(/\s+/g, ' ');
  const isNamed = (shown: number, position: number): boolean =>
    readingsOf(shownColumns[shown]?.name ?? '').some(
      (name) => squeezed(name) === squeezed(actual[position]?.name ?? ''),
    );
  // A page that picks a few of many columns may put them as it likes.
  const rank = shownColumns.length < actual.length ? undefined : (position: number): number => position;
  const { partners, misplaced } = pairRows(shownColumns.length, actual.length, isNamed, rank);
  const differences = shownColumns.flatMap((shown, index): TableDifference[] => {
    const column = actual[partners[index] ?? -1];
    if (!column) return [{ kind: 'column', shown, fault: 'name' }];
    if (shown.type !== undefined && !sameType(shown.type, column.type))
      return [{ kind: 'column', shown, fault: 'type', actual: column }];
    return index === misplaced ? [{ kind: 'column', shown, fault: 'order', actual: column }] : [];
  });
  return { columns: partners, differences };
}
