import { parse } from 'csv-parse/sync';
import { sameNumber } from '../compare/numbers.js';
import { scalarOf, type Json } from '../syntax/json.js';
import { causeOf } from '../diagnostics/errors.js';

/** An answer that is not in the format that was asked for. */
export class MalformedAnswerError extends Error {}

export type TextFormat = 'txt' | 'csv' | 'tsv';

/** A text answer cut into cells. Nothing is read back from them, since text formats lose information. */
export interface Grid {
  names?: string[];
  rows: string[][];
  /** The widths of a txt table's columns, which its first page fixes for the later ones. */
  widths?: number[];
}

/** Text formats spell these types in ways of their own, which the JSON value does not tell. They are not compared. */
const OPAQUE_TYPES =
  /^(?:interval_.*|time|shape|binary|unsupported|_source|aggregate_metric_double|.*histogram|tdigest)$/;

export function cutCsv(text: string, delimiter: string, hasHeader: boolean): Grid {
  try {
    const rows = parse(text, { delimiter, record_delimiter: '\r\n', relax_column_count: true });
    return { names: hasHeader ? rows.shift() : undefined, rows };
  } catch (error) {
    throw new MalformedAnswerError(causeOf(error));
  }
}

export function cutTsv(text: string): Grid {
  const rows = text
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => line.split('\t'));
  return { names: rows.shift(), rows };
}

/** Nothing is escaped in txt, so only the widths tell where a cell ends. A later page is given those of the first. */
export function cutTxt(text: string, knownWidths?: number[]): Grid {
  if (knownWidths) return { rows: cutAtWidths(text, knownWidths), widths: knownWidths };
  // A column's name may hold a line end, so the line of dashes is the first that is as long as all before it.
  const rule = [...text.matchAll(/\n([-+]+)(?=\n)/g)].find(({ index, 1: dashes }) => index === dashes?.length);
  if (!rule?.[1]) throw new MalformedAnswerError('it has no header with a line of dashes as long as itself');
  const widths = rule[1].split('+').map((dashes) => dashes.length);
  const withoutRule = text.slice(0, rule.index) + text.slice(rule.index + rule[0].length);
  const [header, ...rows] = cutAtWidths(withoutRule, widths);
  return { names: header?.map((name) => name.trim()), rows, widths };
}

function cutAtWidths(text: string, widths: readonly number[]): string[][] {
  const rows: string[][] = [];
  let start = 0;
  while (start < text.length) {
    let cells: string[] = [];
    let next = start;
    for (const width of widths) {
      cells.push(text.slice(next, next + width));
      next += width + 1;
    }
    const fitsWidths = text.slice(start, next) === `${cells.join('|')}\n`;
    if (!fitsWidths) {
      // A line of the wrong length is cut at its pipes, so that the cell at fault can still be named.
      const lineEnd = text.indexOf('\n', start);
      next = (lineEnd === -1 ? text.length : lineEnd) + 1;
      cells = text.slice(start, next - 1).split('|');
    }
    // With drop_null_columns, a dropped first column leaves its separator behind.
    rows.push(widths[0] === 0 ? cells.slice(1) : cells);
    start = next;
  }
  return rows;
}

/** Spells a JSON value as a text format must, and holds the cell against that. */
export function textAgrees(cell: string, value: Json, type: string, format: TextFormat, mayBeCut: boolean): boolean {
  if (value.type === 'object' || (value.type !== 'null' && OPAQUE_TYPES.test(type))) return true;
  const plain = value.type === 'null' && format !== 'txt' ? '' : spelled(value);
  if (value.type === 'number' && sameNumber(cell.trimEnd(), plain)) return true;
  if (format === 'csv') return cell === plain;
  if (format === 'tsv') return cell === tsvEscaped(plain);
  return (
    cell === plain.padEnd(cell.length) ||
    (mayBeCut && plain.length > cell.length && cell === `${plain.slice(0, cell.length - 1)}~`)
  );
}

export function tsvEscaped(text: string): string {
  return text.replaceAll('\n', '\\n').replaceAll('\t', '\\t');
}

function spelled(value: Json): string {
  return value.type === 'array' ? `[${value.items.map(spelled).join(', ')}]` : (scalarOf(value) ?? 'null');
}
