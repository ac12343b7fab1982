import { preludeOf, type Batch } from '../plan/batches.js';
import type { Scenario } from '../plan/model.js';
import type { Cluster } from '../isolation/cluster.js';
import { diagnostic } from '../diagnostics/diagnostic.js';
import { causeOf, DoctestError } from '../diagnostics/errors.js';
import { notRun, type Outcome } from './outcome.js';
import { runScenario } from './scenario.js';
import { Session, Stage } from './session.js';
import { runSetups, type SetupFailure } from './setups.js';

export interface Listener {
  signal: AbortSignal;
  /** Gets fewer outcomes than snippets when the run ends in the middle. Says whether to go on. */
  done(scenario: Scenario, outcomes: Outcome[]): boolean;
}

interface Prepared {
  session: Session;
  failure?: SetupFailure;
}

/** Sets one state up, and runs each scenario on it. */
export async function runBatch(batch: Batch, cluster: Cluster, listener: Listener): Promise<void> {
  let prepared: Prepared | undefined;
  for (const scenario of batch) {
    const outcomes: Outcome[] = [];
    try {
      // A failed prelude is tried again, so that each page gets the error at its own lines.
      if (!prepared || prepared.failure || prepared.session.stage.isLost)
        prepared = await prepare(scenario, cluster, listener.signal);
      const { stage, stash } = prepared.session;
      await runScenario(scenario, new Session(stage, scenario.settings, stash), prepared.failure, outcomes);
      await cluster.release();
    } catch (error) {
      if (error instanceof DoctestError || listener.signal.aborted) {
        listener.done(scenario, outcomes);
        throw error;
      }
      prepared = undefined;
      blameOurselves(scenario, outcomes, error);
    }
    if (!listener.done(scenario, outcomes)) return;
  }
}

async function prepare(scenario: Scenario, cluster: Cluster, signal: AbortSignal): Promise<Prepared> {
  await cluster.reset();
  const session = new Session(new Stage(cluster, signal), scenario.settings);
  const askedAt = scenario.snippets[0]?.block.span ?? scenario.page.source.span(0, 0);
  return { session, failure: await runSetups(preludeOf(scenario), session, askedAt) };
}

/** One bad page never stops the others, even when the fault is ours. */
function blameOurselves({ snippets }: Scenario, outcomes: Outcome[], error: unknown): void {
  outcomes.length = Math.min(outcomes.length, snippets.length - 1);
  const [first, ...rest] = snippets.slice(outcomes.length);
  if (first)
    outcomes.push(
      notRun('failed', undefined, [
        diagnostic('internal-error', first.block.span, `doctest itself failed here: ${causeOf(error)}`),
      ]),
    );
  outcomes.push(...rest.map(() => notRun('blocked', { kind: 'internal-error' })));
}
