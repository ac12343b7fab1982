import { quoteJava } from '../syntax/java-regex.js';
import type { Placed } from '../syntax/json.js';
import type { Excerpt } from '../source/excerpt.js';

/** A word, a separator or a run of white space of the page, as a Java pattern. */
export interface Token extends Placed {
  pattern: string;
  isSpace: boolean;
  isLiteral: boolean;
}

const TOKEN = /\s+|[|,]|[^\s|,]+/g;

/** `offset` is where the text stands in the block. A line that holds just `...` stands for any lines. */
export function tokensOf(text: Excerpt, offset: number): Token[] {
  const tokens = text.pieces.flatMap(({ at, length, inserted }): Token[] => {
    const piece = text.text.slice(at, at + length);
    const place = (start: number, size: number): Placed => ({
      start: offset + at + start,
      end: offset + at + start + size,
    });
    if (inserted && piece.trim() !== '')
      return [{ ...place(0, length), pattern: insertedPattern(piece), isSpace: false, isLiteral: false }];
    return [...piece.matchAll(TOKEN)].map(({ 0: word, index }) => {
      const isSpace = word.trim() === '';
      const isElision = word === '...' && isWholeLine(text.text, at + index, at + index + word.length);
      return {
        ...place(index, word.length),
        pattern: isElision ? '(?s:.*?)' : isSpace ? word : quoteJava(word),
        isSpace,
        isLiteral: !isElision,
      };
    });
  });
  return tokens.flatMap((token, index) => {
    if (!token.isSpace) return [token];
    if (tokens[index - 1]?.isSpace) return [];
    let next = index;
    while (tokens[next]?.isSpace) next++;
    // A pattern may take the line end itself.
    const mayBeEmpty =
      tokens.slice(index, next).some(({ pattern }) => pattern.includes('\n')) &&
      !(tokens[index - 1]?.isLiteral && tokens[next]?.isLiteral);
    return [{ ...token, pattern: mayBeEmpty ? '\\s*' : '\\s+' }];
  });
}

function isWholeLine(text: string, start: number, end: number): boolean {
  return (text[end] ?? '\n') === '\n' && text.slice(text.lastIndexOf('\n', start) + 1, start).trim() === '';
}

function insertedPattern(piece: string): string {
  return piece.replace(/\\[^]|\[(?:\\[^]|[^\]\\])*\]|"?\$body\S*|\s+/g, (found) => {
    if (found.includes('$body')) return '\\S+';
    return found.trim() === '' ? (found.includes('\n') ? '\\s*' : '\\s+') : found;
  });
}
