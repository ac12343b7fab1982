import { LIMITS } from '../source/limits.js';

/** A Java pattern that is invalid, or that JavaScript's engine cannot express. */
export class PatternError extends Error {}

const LINE_ENDS = '\\n\\r\\u0085\\u2028\\u2029';
const VERY_END = '(?![\\s\\S])';
const VERY_START = '(?<![\\s\\S])';

/** The members of the predefined classes that JavaScript lacks, or defines in another way than Java. */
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

const TOKEN = new RegExp(
  [
    String.raw`\\Q[^]*?(?:\\E|$)`,
    String.raw`\\[pP](?:\{\w+(?:=\w+)?\}|\w)`,
    String.raw`\\(?:x\{\w+\}|x\w\w|u\w{4}|0[0-7]{1,3}|c[A-Z]|k<\w+>|[^])`,
    String.raw`\(\?(?:[a-zA-Z-]+[:)]|[:=!>]|<[=!]|<\w+>)`,
    String.raw`\{\d+(?:,\d*)?\}`,
    String.raw`&&|\[\^?|[^]`,
  ].join('|'),
  'uy',
);
const QUANTIFIER = /^(?:[*+?]|\{\d.*)$/;
const FLAG_GROUP = /^\(\?([a-zA-Z]*)-?([a-zA-Z]*)([:)])$/;
const PREDEFINED_CLASS = /^\\[dwshvp]/i;

export interface JavaPattern {
  regex: RegExp;
  /**
   * The name that each capturing group has in `regex`, in Java's order. The numbers in `regex` can be higher than
   * Java's, because an atomic group needs a capturing group of its own.
   */
  groupNames: string[];
}

export function quoteJava(text: string): string {
  return text.replace(/[^\p{L}\p{N}\s]|[ #]/gu, '\\$&');
}

/** Compiles a Java pattern to a global JavaScript one that matches the same text. `flags` are as in `(?x)`. */
export function compileJavaRegex(pattern: string, flags = ''): RegExp {
  return compileJavaPattern(pattern, flags).regex;
}

/** Like `compileJavaRegex`, for a caller that reads the groups of a match. */
export function compileJavaPattern(pattern: string, flags = ''): JavaPattern {
  const translator = new Translator(pattern, flags);
  const source = translator.translate();
  try {
    return { regex: new RegExp(source, translator.ignoresCase ? 'dgiu' : 'dgu'), groupNames: translator.groupNames };
  } catch (error) {
    // The engine's message begins with our translation, which the author has never seen.
    throw new PatternError((error as Error).message.replace(/^.*: /s, '').toLowerCase());
  }
}

/** A recursive descent over a Java pattern. Each method gives the JavaScript source of what it has read. */
class Translator {
  ignoresCase = false;
  readonly groupNames: string[] = [];
  private at = 0;
  private depth = 0;
  private atomicGroups = 0;
  private isInLookbehind = false;

  constructor(
    private readonly pattern: string,
    private flags: string,
  ) {}

  translate(): string {
    const source = this.sequence();
    if (this.peek() !== undefined) throw new PatternError('a ")" closes no group');
    return source;
  }

  /** Reads up to the end of the pattern or of the open group. */
  private sequence(): string {
    let source = '';
    for (let token = this.peek(); token !== undefined && token !== ')'; token = this.peek()) {
      this.at += token.length;
      source += this.quantified(this.atom(token, source === '' && this.depth === 0));
    }
    return source;
  }

  private atom(token: string, isFirst: boolean): string {
    if (token.startsWith('(')) return this.group(token, isFirst);
    if (token.startsWith('[')) return this.characterClass(token);
    if (/^\\[1-9]$/.test(token)) return this.backReference(token.charAt(1));
    if (token.startsWith('\\')) return ANCHORS[token.slice(1)] ?? escapeOutsideClass(token);
    switch (token) {
      case '.':
        return this.flags.includes('s') ? '[\\s\\S]' : `[^${LINE_ENDS}]`;
      case '^':
        return this.flags.includes('m') ? `(?<![^${LINE_ENDS}])(?=[\\s\\S])` : '^';
      case '$':
        return this.flags.includes('m') ? `(?![^${LINE_ENDS}])` : `(?=\\n?${VERY_END})`;
      case '{':
        throw new PatternError('a "{" that starts no repetition must be written \\{');
      case '&&':
        // Outside a class these are two characters, and a quantifier belongs to the second.
        this.at--;
        return '&';
      case '}':
      case ']':
        return `\\${token}`;
      default:
        return token;
    }
  }

  private quantified(atom: string): string {
    const quantifier = this.peek();
    if (quantifier === undefined || !QUANTIFIER.test(quantifier)) return atom;
    this.at += quantifier.length;
    if (this.take('+')) return this.atomic(atom + quantifier);
    return atom + quantifier + (this.take('?') ? '?' : '');
  }

  /** JavaScript never backtracks into a lookahead, so consuming what one has captured is an atomic match. */
  private atomic(source: string): string {
    if (this.isInLookbehind) {
      throw new PatternError('an atomic group or possessive quantifier inside a lookbehind is not supported');
    }
    const name = `$atomic${++this.atomicGroups}`;
    return `(?:(?=(?<${name}>${source}))\\k<${name}>)`;
  }

  private group(opening: string, isFirst: boolean): string {
    const { flags, isInLookbehind } = this;
    const [, on = '', off = '', end] = FLAG_GROUP.exec(opening) ?? [];
    this.changeFlags(on, off, isFirst && end === ')');
    if (end === ')') return '';

    const name = this.nameOfGroup(opening);
    if (name !== undefined) this.groupNames.push(name);
    if (opening === '(?<=' || opening === '(?<!') this.isInLookbehind = true;
    if (opening === '(?=' || opening === '(?!') this.isInLookbehind = false;
    const content = this.nested(() => this.sequence());
    if (!this.take(')')) throw new PatternError('a "(" is not closed');
    this.flags = flags;
    this.isInLookbehind = isInLookbehind;

    if (name !== undefined) return `(?<${name}>${content})`;
    if (opening === '(?>') return this.atomic(content);
    return end === ':' ? `(?:${content})` : `${opening}${content})`;
  }

  /** Java allows no `$` in the name of a group, so the names that we make cannot clash with an author's. */
  private nameOfGroup(opening: string): string | undefined {
    return opening === '(' ? `$${this.groupNames.length + 1}` : /^\(\?<(\w+)>$/.exec(opening)?.[1];
  }

  private changeFlags(on: string, off: string, holdsForWholePattern: boolean): void {
    const unknown = /[^imsxu]/.exec(on + off);
    if (unknown) throw new PatternError(`the flag "${unknown[0]}" is not supported`);
    if (off.includes('i') || (on.includes('i') && !holdsForWholePattern)) {
      throw new PatternError('(?i) is supported only at the start');
    }
    this.ignoresCase ||= on.includes('i');
    this.flags = (this.flags + on).replace(/./g, (flag) => (off.includes(flag) ? '' : flag));
  }

  /** Java takes as many digits as still name a group. */
  private backReference(firstDigit: string): string {
    let digits = firstDigit;
    while (/\d/.test(this.pattern.charAt(this.at))) {
      const longer = digits + this.pattern.charAt(this.at);
      if (Number(longer) > this.groupNames.length) break;
      digits = longer;
      this.at++;
    }
    return `\\k<${this.groupNames[Number(digits) - 1] ?? `$${digits}`}>`;
  }

  /** JavaScript's classes neither nest nor intersect, so those that do become alternatives and lookaheads. */
  private characterClass(opening: string): string {
    const operands = [this.classOperand(true)];
    while (this.take('&&')) operands.push(this.classOperand(false));
    if (!this.take(']')) throw new PatternError('a "[" is not closed');
    const [only, ...others] = operands.filter(({ members, classes }) => members !== '' || classes.length > 0);
    if (only === undefined) throw new PatternError('a class is empty');
    if (others.length === 0 && only.classes.length === 0) return `${opening}${only.members}]`;
    const source = `${others.map((operand) => `(?=${unionOf(operand)})`).join('')}${unionOf(only)}`;
    return opening === '[^' ? `(?:(?!${source})[\\s\\S])` : `(?:${source})`;
  }

  /** Reads up to `&&` or the end of the class. A `]` at the very start of a class is a member. */
  private classOperand(isAtStart: boolean): ClassOperand {
    const operand: ClassOperand = { members: '', classes: [] };
    let canStartRange = isAtStart && this.take(']');
    if (canStartRange) operand.members = literal(']');
    for (let token = this.peek(); token !== undefined && token !== ']' && token !== '&&'; token = this.peek()) {
      // What opens a group or a repetition outside a class is single characters inside one.
      const member = /^[({]/.test(token) ? token.charAt(0) : token;
      this.at += member.length;
      if (member.startsWith('[')) {
        operand.classes.push(this.nested(() => this.characterClass(member)));
        canStartRange = false;
      } else if (PREDEFINED_CLASS.test(member)) {
        const { members, isNegated } = predefinedClass(member);
        if (isNegated) operand.classes.push(`[^${members}]`);
        else operand.members += members;
        canStartRange = false;
      } else if (member === '-' && canStartRange && this.canEndRange()) {
        const last = this.peek() ?? '';
        const end = last.startsWith('\\') ? last : (Array.from(last)[0] ?? '');
        this.at += end.length;
        operand.members += `-${characterOf(end)}`;
        canStartRange = false;
      } else {
        operand.members += characterOf(member);
        canStartRange = true;
      }
    }
    return operand;
  }

  private canEndRange(): boolean {
    const next = this.peek();
    return next !== undefined && next !== ']' && !next.startsWith('[') && !PREDEFINED_CLASS.test(next);
  }

  private nested(read: () => string): string {
    if (++this.depth > LIMITS.nesting) throw new PatternError(`it is nested more than ${LIMITS.nesting} deep`);
    const source = read();
    this.depth--;
    return source;
  }

  /** Gives the next token without taking it. Under `(?x)` it first moves past white space and comments. */
  private peek(): string | undefined {
    if (this.flags.includes('x')) this.at += /^(?:\s|#.*)*/.exec(this.pattern.slice(this.at))?.[0].length ?? 0;
    TOKEN.lastIndex = this.at;
    return TOKEN.exec(this.pattern)?.[0];
  }

  private take(token: string): boolean {
    const isNext = this.peek() === token;
    if (isNext) this.at += token.length;
    return isNext;
  }
}

/** One side of `&&`, or the whole of a class that has none. */
interface ClassOperand {
  /** Characters and ranges, as they stand between brackets. */
  members: string;
  /** Patterns that each match one character. */
  classes: string[];
}

function unionOf({ members, classes }: ClassOperand): string {
  // The lookahead keeps a character that two alternatives match from being tried twice.
  return `(?=${[`[${members}]`, ...classes].join('|')})[\\s\\S]`;
}

function predefinedClass(token: string): { members: string; isNegated: boolean } {
  const letter = token.charAt(1).toLowerCase();
  const isNegated = token.charAt(1) !== letter;
  const name = letter === 'p' ? token.slice(2).replace(/[{}]/g, '') : letter;
  const inJavaScript = letter === 'p' ? `\\p{${name.replace(/^Is/, '')}}` : `\\${letter}`;
  const members = Object.hasOwn(CLASSES, name) ? CLASSES[name] : undefined;
  return { members: members ?? inJavaScript, isNegated };
}

function escapeOutsideClass(token: string): string {
  if (!PREDEFINED_CLASS.test(token)) return characterOf(token);
  const { members, isNegated } = predefinedClass(token);
  return `[${isNegated ? '^' : ''}${members}]`;
}

/** A character or an escape. An escape that both languages spell alike stays as it is. */
function characterOf(token: string): string {
  if (!token.startsWith('\\')) return literal(token);
  const letter = token.charAt(1);
  if (letter === '') throw new PatternError('it ends in a backslash');
  if (letter === 'Q') return literal(token.slice(2).replace(/\\E$/, ''));
  if (letter === '0') return literal(String.fromCharCode(parseInt(token.slice(2), 8)));
  if (letter === 'e') return '\\x1b';
  if (letter === 'a') return '\\x07';
  if (token.startsWith('\\x{')) return `\\u${token.slice(2)}`;
  return /[A-Za-z0-9]/.test(letter) ? token : literal(token.slice(1));
}

/** Spells text so that it means itself both inside and outside a class. */
function literal(text: string): string {
  return text.replace(/[^\p{L}\p{N}]/gu, (character) => `\\u{${(character.codePointAt(0) ?? 0).toString(16)}}`);
}
