import { compiled } from '../syntax/patterns.js';
import { withDeadline } from '../syntax/deadline.js';
import { compileJavaRegex, PatternError } from '../syntax/java-regex.js';
import type { Placed } from '../syntax/json.js';
import type { Excerpt } from '../source/excerpt.js';
import { tokensOf, type Token } from './text-tokens.js';

export type TextComparison =
  | { kind: 'whole' }
  | { kind: 'part' }
  /** `shown` is the first word of the page that cannot be matched, and `actualAt` is where the answer goes on instead. */
  | { kind: 'different'; shown: Placed; actualAt: number };

/** What the author wrote is literal, but for runs of white space. What a substitution put in is a pattern. */
export function compareText(text: Excerpt, actual: string): TextComparison {
  const tokens = tokensOf(text.trim(), text.text.length - text.text.trimStart().length);
  if (tokens.every(({ isLiteral }) => isLiteral)) return compareWords(tokens, text.text, actual);
  const span = text.span();
  const source = tokens.map(({ pattern }) => pattern).join('');
  const [whole, part] = compiled(span, () =>
    [`\\A\\s*(?:${source})\\s*\\z`, `(?<!\\S)(?:${source})(?:(?<=\\s)|(?!\\S))`].map((one) => compileJavaRegex(one)),
  );
  return withDeadline(span, () => {
    if (whole?.test(actual)) return { kind: 'whole' };
    return part?.test(actual) ? { kind: 'part' } : firstDifference(tokens, actual);
  });
}

/** A block with no pattern needs no regular expression, and so can be of any length. */
function compareWords(tokens: readonly Token[], text: string, actual: string): TextComparison {
  const squeezed = (some: string): string => ` ${some.trim().replace(/\s+/g, ' ')} `;
  const [shown, found] = [squeezed(text), squeezed(actual)];
  if (found.includes(shown)) return { kind: shown === found ? 'whole' : 'part' };
  const words = tokens.filter(({ isSpace }) => !isSpace);
  const upTo = (count: number): string => squeezed(text.slice(0, words[count - 1]?.end ?? 0)).trimEnd();
  // A word agrees only if it also ends where the page's does.
  const withEnding = (count: number): string => {
    const end = words[count - 1]?.end ?? 0;
    return upTo(count) + (/[|,]/.test(text.charAt(end - 1)) ? '' : text.charAt(end).trim() || ' ');
  };
  const count = longest(words.length - 1, (some) => found.includes(withEnding(some)));
  const matched = count === 0 ? '' : found.slice(0, found.indexOf(withEnding(count)) + upTo(count).length);
  return {
    kind: 'different',
    shown: words[count] ?? { start: 0, end: 0 },
    actualAt: offsetAfter(actual, matched.replaceAll(' ', '').length),
  };
}

/** The offset behind so many characters that are not white space. */
function offsetAfter(text: string, characters: number): number {
  let offset = 0;
  for (let left = characters; left > 0; offset++) if (text.charAt(offset).trim() !== '') left--;
  return offset;
}

function firstDifference(tokens: readonly Token[], actual: string): TextComparison {
  const endOf = (count: number): number | undefined => {
    const [last, next] = [tokens[count - 1], tokens[count]];
    const endsWord = next?.isSpace && last && !last.isSpace ? '(?!\\S)' : '';
    try {
      const match = compileJavaRegex(
        `(?<!\\S)(?:${tokens
          .slice(0, count)
          .map(({ pattern }) => pattern)
          .join('')})${endsWord}`,
      ).exec(actual);
      return match ? match.index + match[0].length : undefined;
    } catch (error) {
      // A group that one substitution opens and another closes is cut here.
      if (error instanceof PatternError) return endOf(count - 1);
      throw error;
    }
  };
  const count = longest(tokens.length - 1, (some) => endOf(some) !== undefined);
  const shown = tokens.slice(count).find(({ isSpace }) => !isSpace) ?? { start: 0, end: 0 };
  return { kind: 'different', shown, actualAt: count === 0 ? 0 : (endOf(count) ?? 0) };
}

/** The largest count up to `most` that holds, where each below one that holds does too. */
function longest(most: number, holds: (count: number) => boolean): number {
  let [low, high] = [0, most];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (holds(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}
