import { LIBRARY, librarySteps } from '../plan/library.js';
import type { Setup } from '../plan/model.js';
import { isAtLeast } from '../syntax/version.js';
import { isError, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Span } from '../source/source.js';
import type { Session } from './session.js';
import { play } from './steps.js';

export interface SetupFailure {
  reason: string;
  diagnostics: Diagnostic[];
}

/** Runs setups or teardowns until one fails. The faults of a built-in one, which has no file, are placed at `askedAt`. */
export async function runSetups(
  setups: readonly Setup[],
  session: Session,
  askedAt: Span,
): Promise<SetupFailure | undefined> {
  for (const setup of setups) {
    const { name, responses } = setup;
    const reason = `${name === 'TESTSETUP' ? name : `the setup "${name}"`} failed`;
    // Lint has reported these.
    if (setup.diagnostics.some(isError)) return { reason, diagnostics: [] };
    const steps =
      setup === LIBRARY ? librarySteps(!isAtLeast(session.stage.cluster.identity.version, '7.0.0')) : setup.steps;
    const errors = (await play(steps, responses, session)).diagnostics.filter(isError);
    if (errors.length > 0)
      return { reason, diagnostics: setup === LIBRARY ? errors.map((error) => ({ ...error, ...askedAt })) : errors };
  }
  return undefined;
}
