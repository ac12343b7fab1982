import { diagnostic } from '../diagnostics/diagnostic.js';
import { causeOf, DoctestError } from '../diagnostics/errors.js';
import type { Cluster } from '../isolation/cluster.js';
import { initialSetupsOf, type Batch } from '../plan/batches.js';
import { teardownsOf, type Scenario } from '../plan/model.js';
import { notRun, type Outcome } from './outcome.js';
import { runScenario, tearDown } from './scenario.js';
import { Session } from './session.js';
import { runSetups } from './setups.js';

export interface BatchListener {
  signal: AbortSignal;
  /**
   * Gets fewer outcomes than snippets when the run ends in the middle of a scenario. `isRepeatable` is false when a fault
   * of the server, or of ours, may be the cause of a failure. Says whether to go on.
   */
  onScenario(scenario: Scenario, outcomes: Outcome[], isRepeatable: boolean): boolean;
}

/** A cluster on which a batch's initial setups have run. */
interface SetUp {
  session: Session;
  failure?: Outcome;
  isReusable: boolean;
}

/** Sets one state up, and runs each scenario on it. */
export async function runBatch(batch: Batch, cluster: Cluster, listener: BatchListener): Promise<void> {
  let setUp: SetUp | undefined;
  let hasTeardownPassed = false;
  for (const scenario of batch) {
    const outcomes: Outcome[] = [];
    let isRepeatable = false;
    try {
      if (!setUp?.isReusable || setUp.session.isLost) setUp = await setUpFor(scenario, cluster, listener.signal);
      const session = setUp.session.forScenario(scenario);
      const started = await runScenario(session, setUp.failure, outcomes);
      // Once the teardown has passed on this state, it waits for the last scenario, so that the state lasts.
      const canWait = hasTeardownPassed && setUp.isReusable && scenario !== batch.at(-1);
      if (teardownsOf(scenario).length > 0 && !canWait) {
        setUp.isReusable = false;
        hasTeardownPassed = await tearDown(started, session, outcomes);
      }
      await cluster.release();
      isRepeatable = !session.hasMetServerFault;
    } catch (error) {
      if (error instanceof DoctestError || listener.signal.aborted) {
        listener.onScenario(scenario, outcomes, isRepeatable);
        throw error;
      }
      setUp = undefined;
      addInternalError(scenario, outcomes, error);
    }
    if (!listener.onScenario(scenario, outcomes, isRepeatable)) return;
  }
}

async function setUpFor(scenario: Scenario, cluster: Cluster, signal: AbortSignal): Promise<SetUp> {
  await cluster.reset();
  const session = new Session(cluster, scenario, signal);
  const askedAt = scenario.snippets[0]?.block.span ?? scenario.page.source.span(0, 0);
  const failure = await runSetups(initialSetupsOf(scenario), session, askedAt);
  // Each page must get a setup's error at its own lines, and a cursor that a setup opened serves one scenario only.
  return { session, failure, isReusable: !failure && !session.hasLiveTokens };
}

/** One bad page never stops the others, even when the fault is ours. The error goes to the first snippet with no outcome. */
function addInternalError({ snippets }: Scenario, outcomes: Outcome[], error: unknown): void {
  if (outcomes.length === snippets.length) outcomes.pop();
  const [first, ...rest] = snippets.slice(outcomes.length);
  if (!first) return;
  const found = diagnostic('internal-error', first.block.span, `doctest itself failed here: ${causeOf(error)}`);
  outcomes.push(notRun('failed', undefined, [found]), ...rest.map(() => notRun('blocked', { kind: 'internal-error' })));
}
