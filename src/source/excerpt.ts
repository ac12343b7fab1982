import { lastAtOrBefore, type Source, type Span } from './source.js';

export interface SourceRange {
  source: Source;
  from: number;
  to: number;
}

/** A run of text. An inserted run was put in by a substitution, and its range is what it replaced. */
export interface Piece extends SourceRange {
  at: number;
  length: number;
  inserted: boolean;
}

export interface Splice {
  start: number;
  end: number;
  replacement: Excerpt;
}

/** Text that remembers where each character came from, through callouts, includes and substitutions. */
export class Excerpt {
  private constructor(
    readonly text: string,
    /** Never empty, so that even empty text has a place. */
    readonly pieces: readonly Piece[],
  ) {}

  static of(source: Source, from = 0, to = source.text.length): Excerpt {
    return new Excerpt(source.text.slice(from, to), [{ source, from, to, at: 0, length: to - from, inserted: false }]);
  }

  static inserted(text: string, replaced: SourceRange): Excerpt {
    const { source, from, to } = replaced;
    return new Excerpt(text, [{ source, from, to, at: 0, length: text.length, inserted: true }]);
  }

  /** A whole line from a column on, always with a line end. */
  static line(source: Source, line: number, skip = 0): Excerpt {
    const from = source.lineStart(line) + skip;
    const to = source.lineEnd(line);
    if (to < source.text.length) return Excerpt.of(source, from, to + 1);
    return Excerpt.of(source, from, to).concat([Excerpt.inserted('\n', { source, from: to, to })]);
  }

  concat(others: readonly Excerpt[]): Excerpt {
    const pieces: Piece[] = [];
    let text = '';
    for (const part of [this, ...others]) {
      for (const piece of part.pieces) {
        if (piece.length === 0) continue;
        const last = pieces.at(-1);
        if (last && !last.inserted && !piece.inserted && last.source === piece.source && last.to === piece.from) {
          last.to = piece.to;
          last.length += piece.length;
        } else pieces.push({ ...piece, at: text.length + piece.at });
      }
      text += part.text;
    }
    return pieces.length > 0 ? new Excerpt(text, pieces) : this;
  }

  slice(start: number, end = this.text.length): Excerpt {
    const pieces: Piece[] = [];
    for (let index = this.indexAt(start); index < this.pieces.length; index++) {
      const piece = this.pieces[index] as Piece;
      if (piece.at >= end && pieces.length > 0) break;
      const skipped = Math.max(start - piece.at, 0);
      const length = Math.max(Math.min(end - piece.at, piece.length) - skipped, 0);
      const range = piece.inserted ? {} : { from: piece.from + skipped, to: piece.from + skipped + length };
      pieces.push({ ...piece, ...range, at: piece.at + skipped - start, length });
    }
    return new Excerpt(this.text.slice(start, end), pieces);
  }

  trim(): Excerpt {
    const start = this.text.length - this.text.trimStart().length;
    return this.slice(start, start + this.text.trim().length);
  }

  /** The lines, without their ends. */
  lines(): Excerpt[] {
    const lines: Excerpt[] = [];
    for (let start = 0; start < this.text.length;) {
      const found = this.text.indexOf('\n', start);
      const end = found === -1 ? this.text.length : found;
      lines.push(this.slice(start, end));
      start = end + 1;
    }
    return lines;
  }

  /** Splices must be in order, and must not overlap. */
  splice(splices: readonly Splice[]): Excerpt {
    if (splices.length === 0) return this;
    const parts: Excerpt[] = [];
    let done = 0;
    for (const { start, end, replacement } of splices) {
      parts.push(this.slice(done, start), replacement);
      done = end;
    }
    return this.slice(0, 0).concat([...parts, this.slice(done)]);
  }

  /** Replaces each match of a global pattern. One for which `replace` gives nothing stays. */
  replace(pattern: RegExp, replace: (match: RegExpExecArray) => string | undefined): Excerpt {
    const splices: Splice[] = [];
    for (const match of this.text.matchAll(pattern)) {
      const text = replace(match);
      const [start, end] = [match.index, match.index + match[0].length];
      if (text !== undefined) splices.push({ start, end, replacement: Excerpt.inserted(text, this.range(start, end)) });
    }
    return this.splice(splices);
  }

  /** Where a stretch of this text stands in its file. */
  range(start = 0, end = this.text.length): SourceRange {
    const first = this.pieceAt(start);
    const from = first.inserted ? first.from : first.from + Math.min(start - first.at, first.length);
    if (end <= start) return { source: first.source, from, to: from };
    const last = this.pieceAt(end - 1);
    const to = last.inserted ? last.to : last.from + Math.min(end - last.at, last.length);
    return { source: first.source, from, to: last.source === first.source ? Math.max(from, to) : first.to };
  }

  span(start = 0, end = this.text.length): Span {
    const { source, from, to } = this.range(start, end);
    return source.span(from, to);
  }

  /** Whether the author wrote all of this stretch, in one file. */
  isOriginal(start = 0, end = this.text.length): boolean {
    const { pieces } = this.slice(start, end);
    return pieces.every((piece) => !piece.inserted && piece.source === pieces[0]?.source);
  }

  private pieceAt(offset: number): Piece {
    return this.pieces[this.indexAt(offset)] as Piece;
  }

  private indexAt(offset: number): number {
    return lastAtOrBefore(this.pieces, offset, (piece) => piece.at);
  }
}
