import type { Excerpt, Piece } from '../source/excerpt.js';
import { quoteJava } from '../syntax/java-regex.js';
import { isEllipsis, type Placed } from '../syntax/json.js';

/** A word, a separator or a run of white space of the page, as a Java pattern. */
export interface Token extends Placed {
  pattern: string;
  isSpace: boolean;
  isLiteral: boolean;
}

const TOKEN = /\s+|[|,]|[^\s|,]+/g;
const ANY_LINES = '(?s:.*?)';

/** The tokens of a text, without the white space at its ends. */
export function tokensOf(untrimmed: Excerpt): Token[] {
  const text = untrimmed.trim();
  const offset = untrimmed.text.length - untrimmed.text.trimStart().length;
  const tokens = text.pieces.flatMap((piece) => tokensOfPiece(text.text, piece));
  return withJoinedSpaces(tokens).map((token) => ({ ...token, start: token.start + offset, end: token.end + offset }));
}

function tokensOfPiece(whole: string, { at, length, inserted }: Piece): Token[] {
  const text = whole.slice(at, at + length);
  if (inserted && text.trim() !== '')
    return [{ start: at, end: at + length, pattern: insertedPattern(text), isSpace: false, isLiteral: false }];
  return [...text.matchAll(TOKEN)].map(({ 0: word, index }) => {
    const place = { start: at + index, end: at + index + word.length };
    if (word.trim() === '') return { ...place, pattern: word, isSpace: true, isLiteral: true };
    const isGap = isEllipsis(word) && isWholeLine(whole, place);
    return { ...place, pattern: isGap ? ANY_LINES : quoteJava(word), isSpace: false, isLiteral: !isGap };
  });
}

/** Turns each run of white space into one token that matches any white space. */
function withJoinedSpaces(tokens: readonly Token[]): Token[] {
  return tokens.flatMap((token, index) => {
    if (!token.isSpace) return [token];
    if (tokens[index - 1]?.isSpace) return [];
    let next = index;
    while (tokens[next]?.isSpace) next++;
    const endsLine = tokens.slice(index, next).some(({ pattern }) => pattern.includes('\n'));
    // A pattern beside a line end may match that line end itself.
    const isBesidePattern = !tokens[index - 1]?.isLiteral || !tokens[next]?.isLiteral;
    return [{ ...token, pattern: endsLine && isBesidePattern ? '\\s*' : '\\s+' }];
  });
}

function isWholeLine(text: string, { start, end }: Placed): boolean {
  const before = text.slice(text.lastIndexOf('\n', start) + 1, start);
  return before.trim() === '' && (text[end] ?? '\n') === '\n';
}

/** In what a substitution put in, `$body…` stands for any word, and white space for any white space. */
function insertedPattern(text: string): string {
  // Escapes and character classes are matched only so that they stay as they are.
  return text.replace(/\\[^]|\[(?:\\[^]|[^\]\\])*\]|"?\$body\S*|\s+/g, (found) => {
    if (found.includes('$body')) return '\\S+';
    if (found.trim() !== '') return found;
    return found.includes('\n') ? '\\s*' : '\\s+';
  });
}
