import { Problem } from '../diagnostics/diagnostic.js';
import type { Span } from '../source/source.js';
import { matchesOf } from './deadline.js';
import { compileJavaRegex, PatternError } from './java-regex.js';

/** Whether an author's Java pattern is found in a text. Throws a `Problem`. */
export function isFound(pattern: string, text: string, span: Span, flags = ''): boolean {
  return (
    matchesOf(
      compiled(span, () => compileJavaRegex(pattern, flags)),
      text,
      span,
    ).length > 0
  );
}

/** Compiles an author's pattern, and places its error in the page. */
export function compiled<T>(span: Span, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    throw new Problem('bad-substitution', span, `This pattern cannot be used: ${error.message}`);
  }
}
