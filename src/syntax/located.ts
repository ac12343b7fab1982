import { Problem } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Rule } from '../diagnostics/rules.js';
import { JsonError } from './json-scanner.js';

/** Runs a parser over an excerpt, and places its error in the page. */
export function located<T>(rule: Rule, text: Excerpt, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    const start = Math.min(error.offset, text.text.length);
    const end = Math.min(start + 1, text.text.length);
    const origin = text.isOriginal(start, end) ? '' : ', in text that a substitution put in';
    throw new Problem(rule, text.span(start, end), error.message + origin, { hint: error.hint });
  }
}
