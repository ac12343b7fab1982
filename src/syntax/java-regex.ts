/** A Java pattern that is invalid, or that JavaScript's engine cannot express. */
export class PatternError extends Error {}

const LINE_ENDS = '\\n\\r\\u0085\\u2028\\u2029';
const VERY_END = '(?![\\s\\S])';
const VERY_START = '(?<![\\s\\S])';

/** The insides of character classes, where Java's differ from JavaScript's. */
const CLASSES: Record<string, string> = {
  s: ' \\t\\n\\x0b\\f\\r',
  h: ' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000',
  v: `\\x0b\\f${LINE_ENDS}`,
  Lower: 'a-z',
  Upper: 'A-Z',
  Alpha: 'a-zA-Z',
  Digit: '0-9',
  Alnum: 'a-zA-Z0-9',
  XDigit: '0-9a-fA-F',
  ASCII: '\\x00-\\x7f',
  Punct: '!-\\/:-@\\[-`\\{-~',
  Graph: '!-~',
  Print: ' -~',
  Blank: ' \\t',
  Cntrl: '\\x00-\\x1f\\x7f',
  Space: ' \\t\\n\\x0b\\f\\r',
};

const ANCHORS: Record<string, string> = {
  A: VERY_START,
  z: VERY_END,
  Z: `(?=\\n?${VERY_END})`,
  R: `(?:\\r\\n|[\\x0b\\f${LINE_ENDS}])`,
};

const TOKEN =
  /\\Q[^]*?(?:\\E|$)|\\[pP](?:\{\w+(?:=\w+)?\}|\w)|\\x\{\w+\}|\\0[0-7]{1,3}|\\k<\w+>|\\[^]|\(\?[a-zA-Z-]+[:)]|\(\?(?:[:=!>]|<[=!]|<\w+>)|\{\d+(?:,\d*)?\}|&&|\[\^?\]?|[^]/uy;

export function quoteJava(text: string): string {
  return text.replace(/[^\p{L}\p{N}\s]|[ #]/gu, '\\$&');
}

/** Compiles a Java pattern to a global JavaScript one that matches the same text. `javaFlags` are as in `(?x)`. */
export function compileJavaRegex(pattern: string, javaFlags = ''): RegExp {
  const translator = new Translator(pattern, javaFlags);
  const source = translator.translate();
  try {
    return new RegExp(source, translator.ignoresCase ? 'dgiu' : 'dgu');
  } catch (error) {
    throw new PatternError((error as Error).message.replace(/^.*: /s, '').toLowerCase());
  }
}

class Translator {
  ignoresCase = false;
  private at = 0;
  private output = '';
  private classDepth = 0;
  private afterQuantifier = false;
  /** The flags of each open group, the innermost last. */
  private readonly scopes: string[];

  constructor(
    private readonly pattern: string,
    flags: string,
  ) {
    this.scopes = [flags];
  }

  translate(): string {
    while (this.at < this.pattern.length) {
      TOKEN.lastIndex = this.at;
      const token = TOKEN.exec(this.pattern)?.[0] ?? this.pattern.charAt(this.at);
      this.at += token.length;
      if (this.has('x') && /^\s$/.test(token)) continue;
      if (this.has('x') && token === '#') this.at = `${this.pattern}\n`.indexOf('\n', this.at);
      else this.output += this.classDepth > 0 ? this.insideClass(token) : this.outsideClass(token);
    }
    return this.output;
  }

  private has(flag: string): boolean {
    return this.scopes.at(-1)?.includes(flag) ?? false;
  }

  private insideClass(token: string): string {
    if (token === '&&') throw new PatternError('class intersections (&&) are not supported');
    if (token.startsWith('[^')) throw new PatternError('a negated class inside a class is not supported');
    if (token === ']') return --this.classDepth === 0 ? ']' : '';
    if (token.startsWith('[')) {
      this.classDepth++;
      return token.endsWith(']') ? '\\]' : '';
    }
    if (token.startsWith('\\')) return this.escape(token);
    if (token !== '-') return literal(token);
    // Beside a shorthand such as \w, Java reads a hyphen as itself.
    const before = this.pattern.slice(Math.max(this.at - 3, 0), this.at - 1);
    return /\\[dwsh]/i.test(before) || /^\\[dwsh]/i.test(this.pattern.slice(this.at, this.at + 2)) ? '\\-' : '-';
  }

  private outsideClass(token: string): string {
    if (token === '+' && this.afterQuantifier) throw new PatternError('possessive quantifiers are not supported');
    this.afterQuantifier = /^(?:[*+?]|\{\d.*)$/.test(token);
    if (token.startsWith('\\')) return ANCHORS[token.slice(1)] ?? this.escape(token);
    if (token.startsWith('(')) return this.openGroup(token);
    if (token.startsWith('[')) {
      this.classDepth = 1;
      return token.replace(']', '\\]');
    }
    switch (token) {
      case ')':
        if (this.scopes.length > 1) this.scopes.pop();
        return token;
      case '.':
        return this.has('s') ? '[\\s\\S]' : `[^${LINE_ENDS}]`;
      case '^':
        return this.has('m') ? `(?<![^${LINE_ENDS}])(?=[\\s\\S])` : '^';
      case '$':
        return this.has('m') ? `(?![^${LINE_ENDS}])` : `(?=\\n?${VERY_END})`;
      case '{':
        throw new PatternError('a "{" that starts no repetition must be written \\{');
      case '}':
      case ']':
        return `\\${token}`;
      default:
        return token;
    }
  }

  private openGroup(token: string): string {
    if (token === '(?>') throw new PatternError('atomic groups are not supported');
    const [, on = '', off = '', end] = /^\(\?([a-zA-Z]*)-?([a-zA-Z]*)([:)])$/.exec(token) ?? [];
    const unknown = /[^imsxu]/.exec(on + off);
    if (unknown) throw new PatternError(`the flag "${unknown[0]}" is not supported`);
    if ((on + off).includes('i')) {
      if (this.output !== '' || end !== ')' || off.includes('i')) {
        throw new PatternError('(?i) is supported only at the start');
      }
      this.ignoresCase = true;
    }
    const outer = end === ')' ? this.scopes.pop() : this.scopes.at(-1);
    this.scopes.push(`${outer ?? ''}${on}`.replace(new RegExp(`[${off}]`, 'g'), ''));
    return end === undefined ? token : end === ':' ? '(?:' : '';
  }

  private escape(token: string): string {
    const letter = token.charAt(1);
    if (letter === '') throw new PatternError('it ends in a backslash');
    if (letter === 'Q') return literal(token.slice(2).replace(/\\E$/, ''));
    if (letter === '0') return literal(String.fromCharCode(parseInt(token.slice(2), 8)));
    if (token.startsWith('\\x{')) return `\\u${token.slice(2)}`;
    if (letter === 'e' || letter === 'a') return letter === 'e' ? '\\x1b' : '\\x07';
    if (!/[A-Za-z0-9]/.test(letter)) return literal(token.slice(1));
    const isProperty = letter === 'p' || letter === 'P';
    const name = isProperty ? token.slice(2).replace(/[{}]/g, '') : letter.toLowerCase();
    const members = Object.hasOwn(CLASSES, name) ? CLASSES[name] : undefined;
    if (members === undefined) return isProperty ? `\\${letter}{${name.replace(/^Is/, '')}}` : token;
    const negated = letter === letter.toUpperCase();
    if (this.classDepth === 0) return `[${negated ? '^' : ''}${members}]`;
    if (negated && letter !== 'S') throw new PatternError(`${token} inside a class is not supported`);
    return negated ? token : members;
  }
}

/** Spelled so that it means itself both inside and outside a class. */
function literal(text: string): string {
  return text.replace(/[^\p{L}\p{N}]/gu, (character) => `\\u{${(character.codePointAt(0) ?? 0).toString(16)}}`);
}
