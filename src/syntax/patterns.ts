import { createContext, Script, type Context } from 'node:vm';
import { Problem } from '../diagnostics/diagnostic.js';
import { LIMITS } from '../source/limits.js';
import type { Span } from '../source/source.js';
import { compileJavaRegex, PatternError } from './java-regex.js';

/** Up to this length, a search that takes the square of the text's length is still quick. */
const SHORT_TEXT = 5000;
const CALL_WORK = new Script('work()');
let context: Context | undefined;

/** Whether an author's Java pattern is found in a text. Throws a `Problem`. */
export function isFound(pattern: string, text: string, span: Span, flags = ''): boolean {
  const regex = compiled(span, () => compileJavaRegex(pattern, flags));
  return matchesOf(regex, text, span).length > 0;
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

/** All matches of an author's pattern. A deadline starts a thread, so a search that is sure to be quick gets none. */
export function matchesOf(regex: RegExp, text: string, span: Span): RegExpExecArray[] {
  const search = (): RegExpExecArray[] => [...text.matchAll(regex)];
  return isSureToBeQuick(regex, text) ? search() : withDeadline(span, search);
}

/** Runs an author's pattern as a script, because only a script's time-out can stop one that backtracks without end. */
export function withDeadline<T>(span: Span, work: () => T): T {
  context ??= createContext({});
  context.work = work;
  try {
    return CALL_WORK.runInContext(context, { timeout: LIMITS.patternMs }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new Problem('runaway-pattern', span, `This pattern was stopped after ${LIMITS.patternMs / 1000} s`, {
      hint: 'A repetition inside a repetition, such as (a+)+, can take for ever. Make the pattern more exact.',
    });
  } finally {
    context.work = undefined;
  }
}

/** A pattern with one quantifier or alternative, which repeats no group, takes the square of the text's length at worst. */
function isSureToBeQuick({ source }: RegExp, text: string): boolean {
  const operators = source.replace(/\\u\{\w+\}|\\.|\[(?:\\.|[^\]\\])*\]|\(\?/g, '_');
  const choices = operators.match(/[*+?{|]/g)?.length ?? 0;
  const repeatsGroup = /\)[*+{]/.test(operators);
  return choices === 0 || (choices === 1 && !repeatsGroup && text.length < SHORT_TEXT);
}
