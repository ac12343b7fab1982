import { isError, Problem } from '../diagnostics/diagnostic.js';
import { LIBRARY } from '../plan/library.js';
import type { Setup } from '../plan/model.js';
import type { Span } from '../source/source.js';
import { whyNotApplicable } from './applicability.js';
import { isWrong, notRun, type Outcome } from './outcome.js';
import type { Session } from './session.js';
import { runSteps } from './steps.js';

/**
 * Runs setups or teardowns until one fails, and then gives the outcome of the snippet that this blocks. The faults of a
 * built-in setup, which has no file, are placed at `askedAt`.
 */
export async function runSetups(
  setups: readonly Setup[],
  session: Session,
  askedAt: Span,
): Promise<Outcome | undefined> {
  for (const setup of setups) {
    const failure = await (setup.earlier ? replay(setup, setup.earlier, session) : runSetup(setup, session, askedAt));
    if (failure) return failure;
  }
  return undefined;
}

async function runSetup(setup: Setup, session: Session, askedAt: Span): Promise<Outcome | undefined> {
  // Lint has reported the faults of one that cannot be read.
  if (setup.diagnostics.some(isError))
    return notRun('blocked', { kind: 'setup-failed', setup: setup.name, errors: [] });
  const steps = setup.stepsFor?.(session.cluster.identity.version) ?? setup.steps;
  const { findings } = await runSteps(steps, setup.responses, session);
  if (!isWrong(findings)) return undefined;
  const found = findings.diagnostics.filter(isError);
  const errors = setup === LIBRARY ? found.map((error) => ({ ...error, ...askedAt })) : found;
  const comparisons = findings.comparisons.filter(({ differences }) => differences.length > 0);
  return { ...notRun('blocked', { kind: 'setup-failed', setup: setup.name, errors }, errors), comparisons };
}

/** Sends a snippet of the page that this one continues. That page reports its own faults, so only a failed write counts. */
async function replay(
  { steps, responses }: Setup,
  { snippet, isTutorial }: NonNullable<Setup['earlier']>,
  session: Session,
): Promise<Outcome | undefined> {
  if (whyNotApplicable(snippet, session.cluster.identity, session.scenario.settings.target)) return undefined;
  const at = snippet.block.span;
  const { findings, failedWrites } = await runSteps(steps, responses, session);
  const errors = findings.diagnostics.filter(isError);
  if (failedWrites.length > 0) return notRun('blocked', { kind: 'earlier-page-failed', at, errors }, errors);
  return isTutorial ? blockedIfLost(() => session.settle(at)) : undefined;
}

/** Does work on the cluster's state, and gives the outcome of the snippet that is blocked if it gets no answer. */
export async function blockedIfLost(work: () => Promise<void>): Promise<Outcome | undefined> {
  try {
    await work();
    return undefined;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return notRun('blocked', { kind: 'state-lost' }, [error.diagnostic]);
  }
}
