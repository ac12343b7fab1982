import { effectOf, leavesUnrefreshed } from '../api/endpoint.js';
import { requestsOf, type RequestStep } from '../syntax/steps.js';
import { hashOf } from '../source/hash.js';
import { setupFingerprint } from './fingerprint.js';
import { setupsOf, type Scenario, type Setup } from './model.js';

/** Scenarios that run on one state, set up once. All but the last only query it. */
export type Batch = Scenario[];

/** The setups that run before a scenario's first snippet. */
export function preludeOf({ before, snippets: [first] }: Scenario): Setup[] {
  return [...before, ...(first?.setups ?? [])];
}

function requestsAfterPrelude(scenario: Scenario): RequestStep[] {
  const later = setupsOf(scenario).slice(preludeOf(scenario).length);
  return requestsOf([...scenario.snippets, ...later].flatMap(({ steps = [] }) => steps));
}

/** Keeps the order of the scenarios, but for those that join an earlier batch. */
export function batchesOf(scenarios: readonly Scenario[]): Batch[] {
  const batches: { readers: Scenario[]; writer?: Scenario }[] = [];
  const byPrelude = new Map<string, (typeof batches)[number]>();
  for (const scenario of scenarios) {
    const prelude = preludeOf(scenario);
    const effects = new Set(requestsAfterPrelude(scenario).map(effectOf));
    // What was read before shows in statistics, and unrefreshed documents appear while others run.
    const canShare = !effects.has('inspect') && !leavesUnrefreshed(requestsOf(prelude.flatMap(({ steps }) => steps)));
    const isReader = !effects.has('indices') && !effects.has('cluster');
    const key = hashOf([scenario.settings.target, scenario.before.length, prelude.map(setupFingerprint)]);
    let batch = canShare ? byPrelude.get(key) : undefined;
    if (!batch || (!isReader && batch.writer)) {
      batches.push((batch = { readers: [] }));
      if (canShare && !byPrelude.has(key)) byPrelude.set(key, batch);
    }
    if (isReader) batch.readers.push(scenario);
    else batch.writer = scenario;
  }
  return batches.map(({ readers, writer }) => (writer ? [...readers, writer] : readers));
}

/** A guess at a batch's time, in reads. It depends on the pages alone, so every machine makes the same. */
export function costOf(batch: Batch): number {
  const running = batch.filter(({ snippets }) => snippets.some(({ skip }) => !skip));
  const prelude = running[0] ? requestsOf(preludeOf(running[0]).flatMap(({ steps }) => steps)) : [];
  const costs = { query: 1, inspect: 1, indices: 4, cluster: 6 };
  return [...prelude, ...running.flatMap(requestsAfterPrelude)].reduce(
    (sum, request) => sum + costs[effectOf(request)],
    0.1,
  );
}
