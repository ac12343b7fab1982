import type { QueryResult } from '../compare/query-result.js';
import { pairRows, withClosest } from '../compare/rows.js';
import { printJson, type Json } from '../syntax/json.js';
import { count, shorten } from '../diagnostics/wording.js';
import { nameAgrees, type Answer } from './answer.js';

export interface Disagreement {
  /** Completes "The csv answer …". */
  what: string;
  isOrderOnly?: boolean;
}

/** The first thing in which an answer departs from the JSON one. With `isPartial`, it may end early. */
export function disagreement(
  reference: QueryResult,
  answer: Answer,
  isSorted: boolean,
  isPartial = false,
): Disagreement | undefined {
  const { columns, rows } = reference;
  const wrongName = answer.names
    ? columns.findIndex(({ name }, index) => !nameAgrees(answer.names?.[index], name))
    : -1;
  if (wrongName !== -1) {
    const found = answer.names?.[wrongName];
    return {
      what: `has ${found === undefined ? 'nothing' : `"${found}"`} in its header for column ${wrongName + 1}, "${columns[wrongName]?.name}"`,
    };
  }
  if (answer.names && answer.names.length > columns.length)
    return { what: `has a further column, "${answer.names[columns.length]}"` };

  const wrongCells = (row: number, partner: number): number[] => {
    const cells = answer.rows[row] ?? [];
    const positions = Array.from({ length: Math.max(cells.length, columns.length) }, (_, position) => position);
    return positions.filter((position) => {
      const value = rows[partner]?.[position];
      return !value || !cells[position]?.agrees(value, columns[position]?.type ?? '');
    });
  };
  const agree = (row: number, partner: number): boolean => wrongCells(row, partner).length === 0;
  const exact = pairRows(answer.rows.length, rows.length, agree, isSorted ? (row) => row : undefined);
  const row = exact.partners.indexOf(undefined);
  const whole = (cells: readonly string[]): string => shorten(`[${cells.join(', ')}]`);
  if (row !== -1) {
    const partner = withClosest(exact, (one, other) => wrongCells(one, other).length).partners[row];
    const shown = whole((answer.rows[row] ?? []).map((cell) => cell.shown));
    const isRepeated = rows.some((_, other) => agree(row, other));
    if (partner === undefined || (isRepeated && answer.rows.length !== rows.length)) {
      return {
        what: isRepeated
          ? `has a row twice, the second time as row ${row + 1}: ${shown}`
          : `has a row too many, row ${row + 1}: ${shown}`,
      };
    }
    const [position = 0] = wrongCells(row, partner);
    const [found, value] = [answer.rows[row]?.[position], rows[partner]?.[position]];
    const column = columns[position] ? `"${columns[position].name}"` : position + 1;
    return {
      what: `has ${shorten(found?.shown ?? 'nothing')} in row ${row + 1}, column ${column}, in place of ${value ? shorten(printJson(value)) : 'nothing'}`,
    };
  }
  const [lost] = isPartial ? [] : exact.unshown;
  if (lost !== undefined) {
    const cells = (rows[lost] ?? []).map((value: Json) => printJson(value));
    return {
      what: `lacks ${count(exact.unshown.length, 'row')} of ${rows.length}, first row ${lost + 1}: ${whole(cells)}`,
    };
  }
  return exact.misplaced === undefined
    ? undefined
    : { what: `has row ${exact.misplaced + 1} out of order`, isOrderOnly: true };
}
