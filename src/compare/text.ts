// Compares text as a whole. What the author wrote is literal but for white space. What a substitution put in is a
// pattern.
import type { Excerpt } from '../source/excerpt.js';
import { compileJavaRegex, PatternError } from '../syntax/java-regex.js';
import type { Placed } from '../syntax/json.js';
import { compiled, withDeadline } from '../syntax/patterns.js';
import { tokensOf, type Token } from './text-tokens.js';

/** `shown` is the first word of the page that cannot be matched, and `actualAt` is where the answer goes on instead. */
export interface FirstDifference {
  shown: Placed;
  actualAt: number;
}

/** How much of the answer the page's text matches. Throws a `Problem` for a pattern that cannot be used. */
export function matchText(text: Excerpt, actual: string): 'whole' | 'part' | 'none' {
  const tokens = tokensOf(text);
  // Text with no pattern needs no regular expression, and so can be of any length.
  if (tokens.every(({ isLiteral }) => isLiteral)) {
    if (squeezed(text.text) === squeezed(actual)) return 'whole';
    return squeezed(actual).includes(squeezed(text.text)) ? 'part' : 'none';
  }
  const span = text.span();
  const whole = compiled(span, () => compileJavaRegex(`\\A\\s*(?:${patternOf(tokens)})\\s*\\z`));
  const part = compiled(span, () => compileJavaRegex(`(?<!\\S)(?:${patternOf(tokens)})(?:(?<=\\s)|(?!\\S))`));
  return withDeadline(span, () => {
    if (whole.test(actual)) return 'whole';
    return part.test(actual) ? 'part' : 'none';
  });
}

/** Where a text that does not match the answer starts to differ. */
export function firstDifference(text: Excerpt, actual: string): FirstDifference {
  const tokens = tokensOf(text);
  if (tokens.every(({ isLiteral }) => isLiteral)) return firstWrongWord(tokens, text.text, actual);
  return withDeadline(text.span(), () => firstWrongToken(tokens, actual));
}

function patternOf(tokens: readonly Token[]): string {
  return tokens.map(({ pattern }) => pattern).join('');
}

/** With one space for each run of white space, and one at each end, so that only whole words are found in it. */
function squeezed(text: string): string {
  return ` ${text.trim().replace(/\s+/g, ' ')} `;
}

function firstWrongWord(tokens: readonly Token[], text: string, actual: string): FirstDifference {
  const answer = squeezed(actual);
  const words = tokens.filter(({ isSpace }) => !isSpace);
  const firstWords = (count: number): string => squeezed(text.slice(0, words[count - 1]?.end ?? 0)).trimEnd();
  // The character after the words is searched for too, or "20" would be found in "202".
  const withNextCharacter = (count: number): string => {
    const end = words[count - 1]?.end ?? 0;
    if (/[|,]/.test(text.charAt(end - 1))) return firstWords(count);
    return firstWords(count) + (text.charAt(end).trim() || ' ');
  };
  const count = largestCount(words.length - 1, (some) => answer.includes(withNextCharacter(some)));
  const matched =
    count === 0 ? '' : answer.slice(0, answer.indexOf(withNextCharacter(count)) + firstWords(count).length);
  return {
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

function firstWrongToken(tokens: readonly Token[], actual: string): FirstDifference {
  const endOfMatch = (count: number): number | undefined => {
    const endsWord = count > 0 && tokens[count]?.isSpace && !tokens[count - 1]?.isSpace;
    const pattern = `(?<!\\S)(?:${patternOf(tokens.slice(0, count))})${endsWord ? '(?!\\S)' : ''}`;
    try {
      const match = compileJavaRegex(pattern).exec(actual);
      return match ? match.index + match[0].length : undefined;
    } catch (error) {
      // One substitution may open a group that a later one closes, so the tokens cannot be cut everywhere.
      if (error instanceof PatternError) return endOfMatch(count - 1);
      throw error;
    }
  };
  const count = largestCount(tokens.length - 1, (some) => endOfMatch(some) !== undefined);
  const shown = tokens.slice(count).find(({ isSpace }) => !isSpace) ?? { start: 0, end: 0 };
  return { shown, actualAt: count === 0 ? 0 : (endOfMatch(count) ?? 0) };
}

/** Finds by bisection the largest count up to `most` that holds. Every count below one that holds must hold too. */
function largestCount(most: number, holds: (count: number) => boolean): number {
  let low = 0;
  let high = most;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (holds(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}
