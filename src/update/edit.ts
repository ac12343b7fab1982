import type { Placed } from '../syntax/json.js';
import type { Excerpt, SourceRange } from '../source/excerpt.js';

export interface Edit extends SourceRange {
  text: string;
}

/** A difference that no edit of ours should touch. Its message completes "Not updated, because …". */
export class Unmendable extends Error {}

/** Where a stretch of a block stands in its file. Its two ends must be the author's own text. */
export function writtenRange(text: Excerpt, { start, end }: Placed): SourceRange {
  const isWritten = start === end || (text.isOriginal(start, start + 1) && text.isOriginal(end - 1, end));
  if (!isWritten) throw new Unmendable('a substitution makes the value that differs');
  return text.range(start, end);
}

export function textIn({ source, from, to }: SourceRange): string {
  return source.text.slice(from, to);
}

/** The same for a stretch that is to go. A callout in it would leave its note below the block without a mark. */
export function droppedRange(range: SourceRange): SourceRange {
  if (/<(?:\d+|\.)>[ \t]*\n/.test(textIn(range))) throw new Unmendable('a callout would be lost');
  return range;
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

/** The indentation of a range's first line, with the marks of a quote. */
export function marginAt(range: SourceRange): string {
  return /^[\s>]*/.exec(around(range).before)?.[0] ?? '';
}

/** A range's lines, with the last line end. */
export function wholeLines({ source, from, to }: SourceRange): SourceRange {
  const [start, end] = [source.lineStart(source.lineAt(from)), source.lineEnd(source.lineAt(to))];
  return end < source.text.length
    ? { source, from: start, to: end + 1 }
    : { source, from: Math.max(start - 1, 0), to: end };
}

/** Replaces a cell. Where spaces pad it to a column's width, the next column stays in line. */
export function paddedEdit(range: SourceRange, text: string): Edit {
  const padding = /^ {2,}(?=\S)/.exec(around(range).after)?.[0].length ?? 0;
  if (padding === 0) return { ...range, text };
  return { ...range, to: range.to + padding, text: `${text} `.padEnd(range.to + padding - range.from) };
}

/** Puts the texts of ranges into the order of their ranks. */
export function reordering(ranges: readonly SourceRange[], ranks: readonly number[]): Edit[] {
  const sorted = ranges.map((range, index) => ({ range, rank: ranks[index] ?? 0 })).sort((a, b) => a.rank - b.rank);
  return ranges.flatMap((range, index) =>
    sorted[index] && sorted[index].range !== range ? [{ ...range, text: textIn(sorted[index].range) }] : [],
  );
}
