// What comparing a response with an answer gives. All of it is plain JSON data; `report/differences.ts` words it.
import type { Span } from '../source/source.js';
import type { Path } from './path.js';

export type DifferenceKind =
  /** A JSON or YAML value differs. */
  | 'value'
  /** The page shows a member or item that the answer does not have. */
  | 'surplus'
  /** The answer has a member or item that the page does not show. */
  | 'lacking'
  /** A `$body` reference of the page leads nowhere. `expected` is the reference, and `actual` is "null" or missing. */
  | 'reference'
  /** A row is right, but the query sorts it earlier. */
  | 'row-order'
  /** The result has no column of this name. `actual` lists the columns that it has. */
  | 'column-name'
  | 'column-type'
  | 'column-order'
  | 'cell'
  /** The result does not have this row. */
  | 'surplus-row'
  /** The result has a row that a text table leaves out. */
  | 'lacking-row'
  /** The page shows this row more often than the result has it. */
  | 'repeated-row'
  /** A line of a text table differs, and has more or fewer cells than the answer's. */
  | 'line'
  /** Text that is no table differs from this word on. With no `actual`, the answer ends before it. */
  | 'text'
  /** The response block is empty, and the answer is not. */
  | 'empty'
  /** The page shows a table, and the answer holds none. */
  | 'no-table'
  /** The block has nothing in common with the answer. It is then the only difference. */
  | 'unrelated';

/** One place where the page and the answer differ. */
export interface Difference {
  kind: DifferenceKind;
  path: Path;
  span: Span;
  /** What the page says, in full. */
  expected?: string;
  /** What the server says, in full. */
  actual?: string;
  /** Whether the server's value is of a kind that changes from run to run, such as a generated id or a time. */
  varies: boolean;
  /** For `surplus-row`: how many rows the result has. */
  rowCount?: number;
  /** For `column-name`: the column of the result that the page most likely means. */
  suggestion?: string;
}

export interface Share {
  shown: number;
  total: number;
}

/** Says what was not compared in a response that otherwise agrees. */
export type Caveat = { span: Span } & (
  | { kind: 'partial-text' }
  | { kind: 'partial-table'; rows: Share; columns: Share }
  /** The query is random or reads the clock, so only its columns were compared. */
  | { kind: 'volatile' }
  /** Scores and order came from the inference stand-in. */
  | { kind: 'stand-in' }
  /** Nothing marks the block as a response, and it does not fit the answer, so it was not compared. */
  | { kind: 'uncompared' }
);

/**
 * A line of the diff of page against answer. The answer's side is the page's own text with the server's values put
 * in, so what a wildcard, a substitution or rounding matched is the same on both sides.
 */
export interface DiffLine {
  /** A run of `page` lines is followed by the `answer` lines that take its place. Either run may be empty. */
  side: 'both' | 'page' | 'answer';
  text: string;
  /** The file that holds the block's text, which is another than the page's if the text is included. */
  file: string;
  /** Missing on the answer's side. */
  line?: number;
  /** The parts of `text` that differ, as offsets with an exclusive end. */
  marks: { start: number; end: number }[];
}

/** A fault of the requests that would explain why a right response differs. */
export type LikelyCause = 'unrefreshed' | 'escaped-quotes';

/** One response block, held against the server's answer. */
export interface Comparison {
  /** The opening fence or delimiter of the block. */
  span: Span;
  format: 'json' | 'yaml' | 'table' | 'text';
  /** All of them, in the order of the page. */
  differences: Difference[];
  caveats: Caveat[];
  /** Every line of the block, with the answer's lines among them. Empty if there are no differences. */
  diff: DiffLine[];
  likelyCause?: LikelyCause;
  /** The page says that the answer is only similar to the block, so its differences are warnings. */
  isApproximate?: boolean;
}

/** Whether a comparison makes its snippet fail. */
export function isFailing({ differences, isApproximate }: Comparison): boolean {
  return differences.length > 0 && !isApproximate;
}

/** An id that the server generated, and the one that the page shows in its place. */
export interface GeneratedId {
  shown: string;
  live: string;
}
