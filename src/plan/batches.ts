import { describe, type Effect } from '../api/describe.js';
import { leavesUnrefreshed } from '../api/indices.js';
import { hashOf } from '../source/hash.js';
import { requestsOf, type RequestStep } from '../syntax/steps.js';
import { setupFingerprint } from './fingerprint.js';
import { setupsOf, type Scenario, type Setup } from './model.js';

/** Scenarios that run on one state, which is set up once. All but the last only query it. */
export type Batch = Scenario[];

/** A rough time for a request of each effect, counted in reads. */
const COSTS: Record<Effect, number> = { query: 1, inspect: 1, indices: 4, cluster: 6 };
/** A batch that sends nothing still costs a little, so that such batches are spread over the shards too. */
const BASE_COST = 0.1;

/** The setups that run before a scenario's first snippet. */
export function initialSetupsOf({ before, snippets: [first] }: Scenario): Setup[] {
  return [...before, ...(first?.setups ?? [])];
}

/** Keeps the order of the scenarios, but for those that join an earlier batch. */
export function batchesOf(scenarios: readonly Scenario[]): Batch[] {
  const batches: { readers: Scenario[]; writer?: Scenario }[] = [];
  const byState = new Map<string, (typeof batches)[number]>();
  for (const scenario of scenarios) {
    const effects = new Set(laterRequestsOf(scenario).map((request) => describe(request).effect));
    const isReader = !effects.has('indices') && !effects.has('cluster');
    // What was read before shows in statistics, and unrefreshed documents would appear while other scenarios run.
    const canShare = !effects.has('inspect') && !leavesUnrefreshed(initialRequestsOf(scenario));
    const state = stateOf(scenario);
    let batch = canShare ? byState.get(state) : undefined;
    if (!batch || (!isReader && batch.writer)) {
      batch = { readers: [] };
      batches.push(batch);
      if (canShare && !byState.has(state)) byState.set(state, batch);
    }
    if (isReader) batch.readers.push(scenario);
    else batch.writer = scenario;
  }
  return batches.map(({ readers, writer }) => (writer ? [...readers, writer] : readers));
}

/** A guess at a batch's time, counted in reads. It depends on the pages alone, so every machine makes the same. */
export function costOf(batch: Batch): number {
  const running = batch.filter(({ snippets }) => snippets.some(({ skip }) => !skip));
  const requests = [...running.slice(0, 1).flatMap(initialRequestsOf), ...running.flatMap(laterRequestsOf)];
  return requests.reduce((sum, request) => sum + COSTS[describe(request).effect], BASE_COST);
}

/** The same for two scenarios whose initial setups leave the same state. */
function stateOf(scenario: Scenario): string {
  return hashOf([scenario.settings.target, scenario.before.length, initialSetupsOf(scenario).map(setupFingerprint)]);
}

function initialRequestsOf(scenario: Scenario): RequestStep[] {
  return requestsOf(initialSetupsOf(scenario).flatMap(({ steps }) => steps));
}

function laterRequestsOf(scenario: Scenario): RequestStep[] {
  const laterSetups = setupsOf(scenario).slice(initialSetupsOf(scenario).length);
  return requestsOf([...scenario.snippets, ...laterSetups].flatMap(({ steps = [] }) => steps));
}
