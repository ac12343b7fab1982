import { jsonString, type JsonString } from './json.js';

export type TripleQuotes = 'literal' | 'escaped';

export class JsonError extends Error {
  constructor(
    message: string,
    readonly offset: number,
    readonly hint?: string,
  ) {
    super(message);
  }
}

const COMMENT_OR_CALLOUT = /(?:#|\/\/)[^\n]*|<\d+>/y;
// eslint-disable-next-line no-control-regex -- JSON forbids them inside a string
const PLAIN_CHARACTERS = /[^"\\\u0000-\u001f]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;
const ESCAPE_HINT = 'Write a backslash as \\\\.';

const LOOKALIKES: [RegExp, string, string][] = [
  [/[“”„‘’«»]/, 'a curly quote', 'A word processor may have put it in. Use a straight double quote.'],
  [/[\u00a0\u202f\u2007]/, 'a no-break space', 'It looks like a space, but is not one. Type a plain space.'],
  [/[\u2000-\u200f\u2060\u3000\ufeff]/, 'an invisible character', 'Delete it, or type a plain space.'],
  [/'/, 'a single quote', 'JSON strings take double quotes.'],
];

/** Names a character that is easy to mistake for another. */
export function describeLookalike(character: string): { name: string; hint: string } | undefined {
  const found = LOOKALIKES.find(([pattern]) => pattern.test(character));
  const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  return found && { name: `${found[1]} (U+${code})`, hint: found[2] };
}

/** The string-aware tokenizer under both JSON and Console syntax. */
export class Scanner {
  at = 0;

  constructor(
    readonly text: string,
    /** Given for text from a page, which may hold triple quotes, comments and callouts. */
    private readonly tripleQuotes?: TripleQuotes,
  ) {}

  get next(): string | undefined {
    return this.text[this.at];
  }

  /** Consumes what a sticky pattern matches here. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return undefined;
    const start = this.at;
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  take(token: string): boolean {
    if (!this.text.startsWith(token, this.at)) return false;
    this.at += token.length;
    return true;
  }

  skipBlank(): void {
    do this.skipSpace();
    while (this.tripleQuotes && this.skipComment());
  }

  unexpected(wanted: string, hint?: string): JsonError {
    if (this.next === undefined) {
      return new JsonError(`Expected ${wanted}, but the block ends`, Math.max(this.text.trimEnd().length - 1, 0), hint);
    }
    const lookalike = describeLookalike(this.next);
    const word = /^[\p{L}\p{N}_.]+|^./su.exec(this.text.slice(this.at, this.at + 30))?.[0];
    const found = lookalike?.name ?? (word === '"' ? 'a string' : JSON.stringify(word));
    return new JsonError(`Expected ${wanted}, but found ${found}`, this.at, lookalike?.hint ?? hint);
  }

  string(): JsonString {
    const start = this.at;
    if (this.tripleQuotes && this.take('"""')) return this.tripleQuoted(start);
    this.at++;
    let hasEscape = false;
    for (this.match(PLAIN_CHARACTERS); this.next !== '"'; this.match(PLAIN_CHARACTERS)) {
      if (this.next !== '\\') throw this.unfinishedString(start);
      if (!this.match(ESCAPE)) throw new JsonError('This is not a JSON escape', this.at, ESCAPE_HINT);
      hasEscape = true;
    }
    const spelled = this.text.slice(start, ++this.at);
    return jsonString(hasEscape ? (JSON.parse(spelled) as string) : spelled.slice(1, -1), { start, end: this.at });
  }

  private unfinishedString(start: number): JsonError {
    if (this.next !== undefined && this.next !== '\n') {
      return new JsonError('A string cannot hold a raw tab or control character', this.at, 'Write a tab as \\t.');
    }
    const curly = this.text.slice(start, this.at).search(/[“”]/);
    if (curly === -1) return new JsonError('This string is not closed', start, 'Text of several lines goes in """.');
    this.at = start + curly;
    return this.unexpected('a closing quote');
  }

  private tripleQuoted(start: number): JsonString {
    const close = this.text.indexOf('"""', this.at);
    if (close === -1) throw new JsonError('These triple quotes are not closed', start);
    if (this.text[close + 3] === '"') {
      const hint = 'Put a space before the closing """, or use a plain string with \\".';
      throw new JsonError('Triple-quoted text cannot end with a quote', close, hint);
    }
    const inner = this.text.slice(this.at, close);
    this.at = close + 3;
    const value = this.tripleQuotes === 'escaped' ? unescape(inner, start + 3) : inner;
    return jsonString(value, { start, end: this.at });
  }

  private skipSpace(): void {
    while (isSpace(this.next)) this.at++;
  }

  private skipComment(): boolean {
    const mayStartOne = this.next === '#' || this.next === '/' || this.next === '<';
    return mayStartOne && (this.match(COMMENT_OR_CALLOUT) !== undefined || this.skipBlockComment());
  }

  private skipBlockComment(): boolean {
    if (!this.text.startsWith('/*', this.at)) return false;
    const close = this.text.indexOf('*/', this.at + 2);
    if (close === -1) throw new JsonError('This comment is not closed', this.at);
    this.at = close + 2;
    return true;
  }
}

function isSpace(character: string | undefined): boolean {
  return character === ' ' || character === '\n' || character === '\t' || character === '\r';
}

function unescape(text: string, offset: number): string {
  return text.replace(new RegExp(`${ESCAPE.source}|\\\\`, 'g'), (escape: string, at: number) => {
    if (escape !== '\\') return JSON.parse(`"${escape}"`) as string;
    throw new JsonError('This is not a JSON escape, and tripleQuotes is "escaped"', offset + at, ESCAPE_HINT);
  });
}
