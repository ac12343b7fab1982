import type { SourceRange } from '../../source/excerpt.js';
import type { Json } from '../../syntax/json.js';
import type { Path } from '../path.js';

/** Replaces a range of a file's text, in which line ends are `\n`. */
export interface Edit extends SourceRange {
  text: string;
}

/** The edits that mend one difference, or the members that one object gains and loses. They stand or fall together. */
export interface Correction {
  /** Empty if no edit can mend the difference. */
  edits: Edit[];
  /** Whether the edits move text between lines, and leave behind what stands at the ends of those lines. */
  movesText?: boolean;
}

export interface CorrectionOptions {
  /** Whether to write `...` in place of this value. The path of a cell is its column. */
  isWildcard(path: Path, value: Json): boolean;
  /** Whether to keep the page's decimals, and to draw a text table anew when its columns have other widths. */
  isForPage: boolean;
}

export function textIn({ source, from, to }: SourceRange): string {
  return source.text.slice(from, to);
}

export function insertion({ source }: SourceRange, at: number, text: string): Edit {
  return { source, from: at, to: at, text };
}

/** What stands before a range on its first line, and after it on its last. */
export function around({ source, from, to }: SourceRange): { before: string; after: string } {
  return {
    before: source.text.slice(source.lineStart(source.lineAt(from)), from),
    after: source.text.slice(to, source.lineEnd(source.lineAt(to))),
  };
}

export function endOfLine({ source, to }: SourceRange): number {
  return source.lineEnd(source.lineAt(to));
}

/** The indentation of a range's first line, with the marks of a quote. */
export function marginAt(range: SourceRange): string {
  return /^[\s>]*/.exec(around(range).before)?.[0] ?? '';
}

/** Removes the lines of a range, with one line end. */
export function lineRemoval(range: SourceRange): Edit {
  const { source } = range;
  const start = source.lineStart(source.lineAt(range.from));
  const end = endOfLine(range);
  if (end < source.text.length) return { source, from: start, to: end + 1, text: '' };
  return { source, from: Math.max(start - 1, 0), to: end, text: '' };
}

/**
 * Replaces a cell. Where spaces pad it to a column's width, the next column stays in line. `leastGap` is the number
 * of spaces that always follow a cell.
 */
export function cellEdit(range: SourceRange, text: string, leastGap: 0 | 1): Edit {
  const padding = /^ *(?=\S)/.exec(around(range).after)?.[0].length;
  if (padding === undefined || (leastGap > 0 && padding <= leastGap)) return { ...range, text };
  const to = range.to + padding;
  return { ...range, to, text: (text + ' '.repeat(leastGap)).padEnd(to - range.from) };
}

/** Puts the texts of ranges into the order of their ranks. */
export function reordering(ranges: readonly SourceRange[], ranks: readonly number[]): Edit[] {
  const sorted = ranges.map((range, index) => ({ range, rank: ranks[index] ?? 0 })).sort((a, b) => a.rank - b.rank);
  return ranges.flatMap((range, index) => {
    const moved = sorted[index]?.range ?? range;
    return moved === range ? [] : [{ ...range, text: textIn(moved) }];
  });
}

/** Sorts the edits of one file. Removals that overlap are joined, and any other edit that overlaps is left out. */
export function withoutOverlaps(edits: readonly Edit[]): Edit[] {
  const kept: Edit[] = [];
  for (const edit of edits.toSorted((a, b) => a.from - b.from || a.to - b.to)) {
    const reached = kept.at(-1)?.to ?? 0;
    if (edit.from >= reached) kept.push(edit);
    else if (edit.text === '' && edit.to > reached) kept.push({ ...edit, from: reached });
  }
  return kept;
}
