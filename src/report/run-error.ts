import type { PagePlan } from '../plan/model.js';
import type { Outcomes } from '../run/outcome.js';
import { isError } from '../diagnostics/diagnostic.js';
import type { DoctestError } from '../diagnostics/errors.js';
import { count } from '../diagnostics/wording.js';
import type { Report } from './model.js';

export const INTERRUPTED = 130;

/** Why a run is not through, if it is not. An error that came before any result is thrown, as there is nothing to report. */
export function runErrorOf(
  plans: readonly PagePlan[],
  outcomes: Outcomes,
  error: DoctestError | undefined,
  job: { signal?: AbortSignal; changed?: unknown },
): Report['error'] {
  if (job.signal?.aborted) return { message: 'The run was interrupted.', exitCode: INTERRUPTED };
  if (error && ![...outcomes.values()].some(({ checks }) => checks.length > 0)) throw error;
  if (error) return { message: error.message, exitCode: error.exitCode };
  const hasNothing = plans.every(({ scenarios, diagnostics }) => scenarios.length === 0 && !diagnostics.some(isError));
  return hasNothing && !job.changed
    ? {
        message: `There is nothing to test: no console or esql snippet in ${count(plans.length, 'page')}.`,
        exitCode: 2,
      }
    : undefined;
}
