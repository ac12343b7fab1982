/** A stretch of a file. Lines and columns count from 1, and the end is exclusive. */
export interface Span {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

/** The decoded text of one file, with `\n` line ends. */
export class Source {
  private starts: number[] | undefined;

  constructor(
    /** Absolute. */
    readonly path: string,
    /** As reports name it: relative to the working folder. */
    readonly file: string,
    readonly text: string,
    /** Some bytes were not valid in the file's encoding, and stand as U+FFFD. */
    readonly lossy = false,
  ) {}

  private get lineStarts(): number[] {
    if (!this.starts) {
      this.starts = [0];
      for (let at = this.text.indexOf('\n'); at !== -1; at = this.text.indexOf('\n', at + 1)) this.starts.push(at + 1);
    }
    return this.starts;
  }

  get lineCount(): number {
    return this.lineStarts.length;
  }

  lineStart(line: number): number {
    return this.lineStarts[line - 1] ?? this.text.length;
  }

  lineEnd(line: number): number {
    return (this.lineStarts[line] ?? this.text.length + 1) - 1;
  }

  line(line: number): string {
    return this.text.slice(this.lineStart(line), this.lineEnd(line));
  }

  lineAt(offset: number): number {
    return lastAtOrBefore(this.lineStarts, offset, (start) => start) + 1;
  }

  span(start: number, end: number): Span {
    const line = this.lineAt(start);
    const endLine = this.lineAt(end);
    const column = start - this.lineStart(line) + 1;
    return { file: this.file, line, column, endLine, endColumn: end - this.lineStart(endLine) + 1 };
  }

  /** A line without the white space around it. */
  lineSpan(line: number): Span {
    const text = this.line(line);
    const start = this.lineStart(line) + text.length - text.trimStart().length;
    return this.span(start, start + text.trim().length);
  }
}

/** Binary search in items sorted by offset. Gives 0 when all come later. */
export function lastAtOrBefore<T>(items: readonly T[], offset: number, offsetOf: (item: T) => number): number {
  let low = 0;
  let high = items.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (offsetOf(items[middle] as T) <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}
