import { createContext, Script, type Context } from 'node:vm';
import { Problem } from '../diagnostics/diagnostic.js';
import { LIMITS } from '../source/limits.js';
import type { Span } from '../source/source.js';

const CALL = new Script('work()');
let context: Context | undefined;

/** Runs an author's regular expression. Only a script's time-out can interrupt one that backtracks without end. */
export function withDeadline<T>(span: Span, work: () => T): T {
  context ??= createContext({});
  context.work = work;
  try {
    return CALL.runInContext(context, { timeout: LIMITS.patternMs }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new Problem('runaway-pattern', span, `This pattern was stopped after ${LIMITS.patternMs / 1000} s`, {
      hint: 'A repetition inside a repetition, such as (a+)+, can take for ever. Make the pattern more exact.',
    });
  } finally {
    context.work = undefined;
  }
}

/** With one choice at most, and not a repeated group, a search takes the square of the text's length at worst. */
function isTame({ source }: RegExp, text: string): boolean {
  const bare = source.replace(/\\u\{\w+\}|\\.|\[(?:\\.|[^\]\\])*\]|\(\?/g, '_');
  const choices = bare.match(/[*+?{|]/g)?.length ?? 0;
  return choices === 0 || (choices === 1 && text.length < 5000 && !/\)[*+{]/.test(bare));
}

/** All matches of an author's pattern. A deadline costs a thread, so a pattern that cannot run away gets none. */
export function matchesOf(pattern: RegExp, text: string, span: Span): RegExpExecArray[] {
  const search = (): RegExpExecArray[] => [...text.matchAll(pattern)];
  return isTame(pattern, text) ? search() : withDeadline(span, search);
}
