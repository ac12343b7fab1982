import { Problem } from '../diagnostics/diagnostic.js';
import { Excerpt, type Splice } from '../source/excerpt.js';
import { LIMITS, megabytes } from '../source/limits.js';
import type { Span } from '../source/source.js';
import { compileJavaPattern, PatternError } from './java-regex.js';
import { matchesOf } from './patterns.js';

/** Literal text, or a group of the match: its name, or 0 for the whole match. */
type ReplacementPart = string | { group: string | 0 };

export interface Substitution {
  spelled: string;
  pattern: RegExp;
  replacement: ReplacementPart[];
}

export const SUBSTITUTION = /s\/((?:\\[^]|[^\\/])+)\/((?:\\[^]|[^\\/])*)\//;
const WHOLE_SUBSTITUTION = new RegExp(`^${SUBSTITUTION.source}$`);
const REPLACEMENT_TOKEN = /\\[^]|\$(?:body|_path|\d+|\{\w*\}?)?|[^\\$]+/g;

/** Reads `s/pattern/replacement/`. Throws a `PatternError`. */
export function parseSubstitution(spelled: string): Substitution {
  const [, source, replacement] = WHOLE_SUBSTITUTION.exec(spelled) ?? [];
  if (source === undefined || replacement === undefined) throw new PatternError('it must be s/pattern/replacement/');
  const { regex, groupNames } = compileJavaPattern(source);
  return { spelled, pattern: regex, replacement: parseReplacement(replacement.replaceAll('\\n', '\n'), groupNames) };
}

/** Does what Java's `String.replaceAll` does. Throws a `PatternError`. */
export function replaceAllAsJava(text: string, pattern: string, replacement: string): string {
  const { regex, groupNames } = compileJavaPattern(pattern);
  const parts = parseReplacement(replacement, groupNames);
  let result = '';
  let done = 0;
  for (const match of text.matchAll(regex)) {
    const texts = parts.map((part) => (typeof part === 'string' ? part : text.slice(...rangeOf(part.group, match))));
    result += text.slice(done, match.index) + texts.join('');
    done = match.index + match[0].length;
  }
  return result + text.slice(done);
}

/** Reads Java's replacement syntax. As in Elastic's build, `$body` and `$_path` are text and name no group. */
function parseReplacement(text: string, groupNames: readonly string[]): ReplacementPart[] {
  const tokens = text.match(REPLACEMENT_TOKEN) ?? [];
  return tokens.flatMap((token): ReplacementPart[] => {
    if (token.startsWith('\\')) return [token.slice(1)];
    if (!token.startsWith('$') || token === '$body' || token === '$_path') return [token];
    const name = /^\$\{(\w+)\}$/.exec(token)?.[1];
    if (name !== undefined && groupNames.includes(name)) return [{ group: name }];
    // Java takes as many digits as still name a group.
    let digits = /^\$(\d+)/.exec(token)?.[1] ?? '';
    while (digits !== '' && Number(digits) > groupNames.length) digits = digits.slice(0, -1);
    if (digits === '') throw new PatternError(`"${token}" names no group; write a dollar sign as \\$`);
    return [{ group: groupNames[Number(digits) - 1] ?? 0 }, token.slice(1 + digits.length)];
  });
}

/** Where a group stands in the text. One that took no part in the match is empty. */
function rangeOf(group: string | 0, { indices }: RegExpExecArray): [start: number, end: number] {
  return (group === 0 ? indices?.[0] : indices?.groups?.[group]) ?? [0, 0];
}

/** Gives `undefined` when the pattern matches nothing. Throws a `Problem`. */
export function substitute(text: Excerpt, { pattern, replacement }: Substitution, span: Span): Excerpt | undefined {
  const matches = matchesOf(pattern, text.text, span);
  if (matches.length === 0) return undefined;
  let length = text.text.length;
  const splices = matches.map((match): Splice => {
    const splice = spliceOf(match, replacement, text);
    length += splice.replacement.text.length - match[0].length;
    if (length > LIMITS.fileBytes) {
      throw new Problem('bad-substitution', span, `This makes the block larger than ${megabytes(LIMITS.fileBytes)}`);
    }
    return splice;
  });
  return text.splice(splices);
}

/** Text that a group carries over keeps its place in the page. Each run of literal parts is one inserted piece. */
function spliceOf(match: RegExpExecArray, replacement: readonly ReplacementPart[], text: Excerpt): Splice {
  const [start, end] = rangeOf(0, match);
  const replaced = text.range(start, end);
  const pieces: Excerpt[] = [];
  let literal = '';
  for (const part of replacement) {
    if (typeof part === 'string') {
      literal += part;
      continue;
    }
    const [from, to] = rangeOf(part.group, match);
    if (from === to) continue;
    pieces.push(Excerpt.inserted(literal, replaced), text.slice(from, to));
    literal = '';
  }
  pieces.push(Excerpt.inserted(literal, replaced));
  return { start, end, replacement: text.slice(start, start).concat(pieces) };
}
