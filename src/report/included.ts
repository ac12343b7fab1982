import { isFailure, type Result } from './model.js';
import { distinct } from './totals.js';

const WORST_FIRST: Result['status'][] = ['failed', 'blocked', 'passed', 'skipped'];

/**
 * A snippet in an included file runs once for each include, but has one place and one id. So it gets one result:
 * the worst, with the findings of every run that ended as badly. Other results pass through, in their order.
 */
export function foldIncluded(results: readonly Result[]): Result[] {
  const keyOf = ({ file, id, server }: Result): string => `${file}\0${id}\0${server}`;
  const runsByKey = new Map<string, Result[]>();
  for (const result of results) if (result.page !== undefined) runsByKey.set(keyOf(result), []);
  for (const result of results) runsByKey.get(keyOf(result))?.push(result);
  return results.flatMap((result) => {
    const runs = runsByKey.get(keyOf(result));
    if (!runs) return [result];
    return result === runs[0] ? [worstOf(result, runs)] : [];
  });
}

function worstOf(first: Result, runs: readonly Result[]): Result {
  const worst = runs.reduce((found, run) => (rankOf(run) < rankOf(found) ? run : found), first);
  const asBad = runs.filter(({ status }) => status === worst.status);
  return {
    ...worst,
    cached: asBad.every(({ cached }) => cached),
    diagnostics: distinct([worst, ...asBad].flatMap(({ diagnostics }) => diagnostics)),
  };
}

/** A failure that the baseline does not know must not hide behind one that it does. */
function rankOf(result: Result): number {
  const isNewFailure = isFailure(result) && !result.known;
  return WORST_FIRST.indexOf(result.status) - (isNewFailure ? WORST_FIRST.length : 0);
}
