import type { QueryResult } from '../compare/query-result.js';
import { pairRows, withClosest, type Pairing } from '../compare/rows.js';
import { printJson } from '../syntax/json.js';
import { nameAgrees, type Answer } from './answer.js';
import type { Disagreement } from './inconsistency.js';

export interface RowRules {
  isSorted: boolean;
  /** Whether the answer may end before the reference does, as the first pages of a cursor do. */
  mayEndEarly?: boolean;
}

/** The first thing in which an answer departs from the JSON one, which is the reference. */
export function firstDisagreement(reference: QueryResult, answer: Answer, rules: RowRules): Disagreement | undefined {
  return (answer.names && inHeader(reference, answer.names)) ?? inRows(reference, answer, rules);
}

function inHeader({ columns }: QueryResult, names: readonly string[]): Disagreement | undefined {
  for (const [column, { name }] of columns.entries()) {
    if (!nameAgrees(names[column], name)) return { kind: 'header', column, name, found: names[column] };
  }
  const extra = names[columns.length];
  return extra === undefined ? undefined : { kind: 'extra-column', found: extra };
}

function inRows(reference: QueryResult, answer: Answer, { isSorted, mayEndEarly }: RowRules): Disagreement | undefined {
  const agree = (row: number, partner: number): boolean =>
    wrongColumns(reference, partner, answer, row).next().done === true;
  const pairing = pairRows(answer.rows.length, reference.rows.length, agree, isSorted ? (row) => row : undefined);
  const unpaired = pairing.partners.indexOf(undefined);
  if (unpaired !== -1) return inUnpairedRow(reference, answer, unpaired, pairing);
  const [row] = pairing.unshown;
  if (row !== undefined && !mayEndEarly) {
    const cells = (reference.rows[row] ?? []).map((value) => printJson(value));
    return { kind: 'lost-rows', lost: pairing.unshown.length, total: reference.rows.length, row, cells };
  }
  return pairing.misplaced === undefined ? undefined : { kind: 'order', row: pairing.misplaced };
}

/** Tells a row too many from a row with a wrong cell. */
function inUnpairedRow(reference: QueryResult, answer: Answer, row: number, pairing: Pairing): Disagreement {
  const distance = (own: number, other: number): number => [...wrongColumns(reference, other, answer, own)].length;
  const partner = withClosest(pairing, distance).partners[row];
  const cells = (answer.rows[row] ?? []).map(({ shown }) => shown);
  const isRepeated = reference.rows.some((_, other) => distance(row, other) === 0);
  if (partner === undefined || (isRepeated && answer.rows.length !== reference.rows.length))
    return { kind: isRepeated ? 'repeated-row' : 'extra-row', row, cells };
  const [column = 0] = wrongColumns(reference, partner, answer, row);
  const wanted = reference.rows[partner]?.[column];
  const name = reference.columns[column]?.name;
  return { kind: 'cell', row, column, name, found: cells[column], wanted: wanted && printJson(wanted) };
}

/** They come one at a time, since pairing rows needs only the first. */
function* wrongColumns(
  { columns, rows }: QueryResult,
  referenceRow: number,
  answer: Answer,
  row: number,
): Generator<number> {
  const cells = answer.rows[row] ?? [];
  for (let column = 0; column < Math.max(cells.length, columns.length); column++) {
    const value = rows[referenceRow]?.[column];
    if (!value || !cells[column]?.agrees(value, columns[column]?.type ?? '')) yield column;
  }
}
