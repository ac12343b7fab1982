import { parse } from 'csv-parse/sync';
import { sameNumber } from '../compare/numbers.js';
import { scalarOf, type Json } from '../syntax/json.js';
import { causeOf } from '../diagnostics/errors.js';

/** An answer that is not in the format that was asked for. */
export class Malformed extends Error {}

/** A text answer cut into cells. Nothing is read back from them, since text formats lose information. */
export interface Grid {
  names?: string[];
  rows: string[][];
  /** For txt, where the first page fixes them. */
  widths?: number[];
}

/** Each is spelled in text by a Java class of its own. */
const OPAQUE_TYPES =
  /^(?:interval_.*|time|shape|binary|unsupported|_source|aggregate_metric_double|.*histogram|tdigest)$/;

export function cutCsv(text: string, delimiter: string, hasHeader: boolean): Grid {
  try {
    const rows = parse(text, { delimiter, record_delimiter: '\r\n', relax_column_count: true });
    return { names: hasHeader ? rows.shift() : undefined, rows };
  } catch (error) {
    throw new Malformed(causeOf(error));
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
export function cutTxt(whole: string, knownWidths?: number[]): Grid {
  const rule = knownWidths
    ? undefined
    : [...whole.matchAll(/\n([-+]+)(?=\n)/g)].find(({ index, 1: dashes }) => index === dashes?.length);
  const widths = knownWidths ?? rule?.[1]?.split('+').map((dashes) => dashes.length);
  if (!widths) throw new Malformed('it has no header with a line of dashes as long as itself');
  const rows: string[][] = [];
  for (let at = 0; at < whole.length;) {
    const start = at;
    const isRule = rule !== undefined && start === rule.index + 1;
    const cells = widths.map((width) => whole.slice(at, (at += width + 1) - 1));
    const isEven = whole[at - 1] === '\n' && cells.join('|') === whole.slice(start, at - 1);
    // A line of the wrong length is cut at its pipes, so that the cell at fault can still be named.
    if (!isEven && !isRule) at = `${whole}\n`.indexOf('\n', start) + 1;
    if (!isRule) rows.push(isEven ? cells : whole.slice(start, at - 1).split('|'));
  }
  // With drop_null_columns, a dropped first column leaves its separator.
  const kept = widths[0] === 0 ? rows.map((row) => row.slice(1)) : rows;
  return { names: rule && kept.shift()?.map((name) => name.trim()), rows: kept, widths };
}

/** Spells a JSON value as a text format must, and holds the cell against that. */
export function textAgrees(
  cell: string,
  value: Json,
  type: string,
  format: 'txt' | 'csv' | 'tsv',
  mayBeCut: boolean,
): boolean {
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
