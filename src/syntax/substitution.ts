import { Problem } from '../diagnostics/diagnostic.js';
import { Excerpt, type Splice } from '../source/excerpt.js';
import { LIMITS, megabytes } from '../source/limits.js';
import type { Span } from '../source/source.js';
import { matchesOf } from './deadline.js';
import { compileJavaRegex, PatternError } from './java-regex.js';

/** Literal text, or a group by number or name. */
type ReplacementPart = string | { group: number | string };

export interface Substitution {
  spelled: string;
  pattern: RegExp;
  replacement: ReplacementPart[];
}

export const SUBSTITUTION = /s\/((?:\\[^]|[^\\/])+)\/((?:\\[^]|[^\\/])*)\//;

/** Reads `s/pattern/replacement/`. Throws a `PatternError`. */
export function parseSubstitution(spelled: string): Substitution {
  const [, source, replacement] = new RegExp(`^${SUBSTITUTION.source}$`).exec(spelled) ?? [];
  if (source === undefined || replacement === undefined) throw new PatternError('it must be s/pattern/replacement/');
  const pattern = compileJavaRegex(source);
  return { spelled, pattern, replacement: parseReplacement(replacement, pattern) };
}

/** Java's replacement syntax, in which Elastic's build also lets `$body`, `$_path` and `\n` stand. */
function parseReplacement(text: string, pattern: RegExp): ReplacementPart[] {
  const groups = new RegExp(`${pattern.source}|`, 'u').exec('');
  const groupCount = (groups?.length ?? 1) - 1;
  const tokens = text.replaceAll('\\n', '\n').match(/\\[^]|\$(?:body|_path|\d+|\{\w*\}?)?|[^\\$]+/g) ?? [];
  return tokens.flatMap((token): ReplacementPart[] => {
    if (token.startsWith('\\')) return [token.slice(1)];
    if (!token.startsWith('$') || token === '$body' || token === '$_path') return [token];
    const name = /^\$\{(\w+)\}$/.exec(token)?.[1];
    if (name !== undefined && name in (groups?.groups ?? {})) return [{ group: name }];
    // Java takes as many digits as still name a group.
    let digits = /^\$(\d+)/.exec(token)?.[1] ?? '';
    while (digits !== '' && Number(digits) > groupCount) digits = digits.slice(0, -1);
    if (digits === '') throw new PatternError(`"${token}" names no group; write a dollar sign as \\$`);
    return [{ group: Number(digits) }, token.slice(1 + digits.length)];
  });
}

/** Gives `undefined` when the pattern matches nothing. Text that a group carries over keeps its origin. */
export function substitute(text: Excerpt, { pattern, replacement }: Substitution, span: Span): Excerpt | undefined {
  const matches = matchesOf(pattern, text.text, span);
  if (matches.length === 0) return undefined;
  let length = text.text.length;
  const splices = matches.map((match): Splice => {
    const [start, end] = [match.index, match.index + match[0].length];
    const replaced = text.range(start, end);
    const parts: Excerpt[] = [];
    let pending = '';
    for (const part of replacement) {
      if (typeof part === 'string') {
        pending += part;
        continue;
      }
      const found = typeof part.group === 'number' ? match.indices?.[part.group] : match.indices?.groups?.[part.group];
      if (found) parts.push(Excerpt.inserted(pending, replaced), text.slice(...found));
      if (found) pending = '';
    }
    const joined = text.slice(start, start).concat([...parts, Excerpt.inserted(pending, replaced)]);
    length += joined.text.length - match[0].length;
    if (length > LIMITS.fileBytes) {
      throw new Problem('bad-substitution', span, `This makes the block larger than ${megabytes(LIMITS.fileBytes)}`);
    }
    return { start, end, replacement: joined };
  });
  return text.splice(splices);
}
