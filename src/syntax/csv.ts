import { Problem } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Placed } from './json.js';

export interface CsvValue extends Placed {
  text: string;
  isQuoted: boolean;
}

/** A cell has one value, or those of its list, or none when it is empty. */
export interface CsvCell extends Placed {
  values: CsvValue[];
}

export interface CsvRow extends Placed {
  cells: CsvCell[];
}

const DELIMITERS = [',', ';', '\t', '|'];
/** What may stand before the header: blank lines, comments, and the line on which Excel names its delimiter. */
const BEFORE_HEADER = /(?:[^\S\n]*(?:\/\/.*|sep=.)?\n)*/y;
const COMMENT = /[^\S\n]*\/\/.*\n?/y;
const QUOTED = /"[^"]*(?:""[^"]*)*"/y;

/**
 * Reads CSV as in RFC 4180, without the white space around each cell. The extended form, in which Elastic keeps its
 * ES|QL data sets, also has `//` comments, lists such as `[a, b]`, and `\,` for a comma inside a value.
 * Each method throws a `Problem` at the first fault.
 */
export class CsvReader {
  private at: number;
  private readonly delimiter: string;

  constructor(private readonly excerpt: Excerpt) {
    BEFORE_HEADER.lastIndex = 0;
    this.at = BEFORE_HEADER.exec(excerpt.text)?.[0].length ?? 0;
    const header = /.*/.exec(excerpt.text.slice(this.at))?.[0].replace(/"[^"]*"/g, '') ?? '';
    this.delimiter = DELIMITERS.find((delimiter) => header.includes(delimiter)) ?? ',';
  }

  /** Gives the next row that is not empty, or `undefined` at the end of the text. */
  nextRow(isExtended: boolean): CsvRow | undefined {
    while (this.at < this.excerpt.text.length) {
      if (isExtended && this.match(COMMENT) !== undefined) continue;
      const start = this.at;
      const cells = [this.cell(isExtended)];
      while (this.take(this.delimiter)) cells.push(this.cell(isExtended));
      const row = { start, end: this.at, cells };
      this.take('\n');
      if (cells.some(({ values }) => values.length > 0)) return row;
    }
    return undefined;
  }

  private cell(isExtended: boolean): CsvCell {
    this.skipSpace();
    const start = this.at;
    const list = isExtended ? this.list() : undefined;
    if (list) return { start, end: this.at, values: list };
    const value = this.value(this.delimiter, isExtended);
    if (!this.isAtEndOfCell()) {
      throw this.fault(this.at, 'Text follows the closing quote of this cell', 'Write a quote inside a cell as "".');
    }
    return { start, end: value.end, values: value.text === '' && !value.isQuoted ? [] : [value] };
  }

  /** A cell that begins with a bracket but does not end with one, such as `[INFO] started`, is no list. */
  private list(): CsvValue[] | undefined {
    const start = this.at;
    if (!this.take('[')) return undefined;
    const values: CsvValue[] = [];
    do values.push(this.value(',]', true));
    while (this.take(','));
    const isClosed = this.take(']');
    this.skipSpace();
    if (!isClosed || !this.isAtEndOfCell()) {
      this.at = start;
      return undefined;
    }
    const empty = values.find(({ text, isQuoted }) => text === '' && !isQuoted);
    if (empty && values.length > 1) throw this.fault(empty.start, 'A list cannot hold an empty value');
    return empty ? [] : values;
  }

  /** Reads a quoted value, or a bare one up to one of the `stops` or the end of the line. */
  private value(stops: string, isExtended: boolean): CsvValue {
    const { text } = this.excerpt;
    this.skipSpace();
    const start = this.at;
    const isQuoted = text[start] === '"';
    if (isQuoted && this.match(QUOTED) === undefined) throw this.fault(start, 'This quote is not closed');
    while (!isQuoted && this.at < text.length && text[this.at] !== '\n' && !stops.includes(text.charAt(this.at))) {
      this.at += isExtended && text.startsWith('\\,', this.at) ? 2 : 1;
    }
    const spelled = text.slice(start, this.at).trimEnd();
    const content = isQuoted ? spelled.slice(1, -1).replaceAll('""', '"') : spelled;
    this.skipSpace();
    return {
      start,
      end: start + spelled.length,
      text: isExtended ? content.replaceAll('\\,', ',') : content,
      isQuoted,
    };
  }

  private isAtEndOfCell(): boolean {
    const next = this.excerpt.text[this.at];
    return next === undefined || next === '\n' || next === this.delimiter;
  }

  private skipSpace(): void {
    while (!this.isAtEndOfCell() && /\s/.test(this.excerpt.text.charAt(this.at))) this.at++;
  }

  private take(character: string): boolean {
    const isNext = this.excerpt.text[this.at] === character;
    if (isNext) this.at++;
    return isNext;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.excerpt.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private fault(at: number, message: string, hint?: string): Problem {
    return new Problem('bad-setup', this.excerpt.span(at, at + 1), message, { hint });
  }
}
