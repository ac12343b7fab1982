import { bodyIncludes } from '../api/body.js';
import { describe, isRead, type Effect } from '../api/describe.js';
import { leavesUnrefreshed } from '../api/indices.js';
import { describeWrite } from '../api/writes.js';
import { hashOf } from '../source/hash.js';
import { requestsOf, type RequestStep } from '../syntax/steps.js';
import { setupFingerprint } from './fingerprint.js';
import { teardownsOf, type Scenario, type Setup, type Snippet } from './model.js';

/** Scenarios that run on one state, and share its setups and teardowns. All but the last only query it. */
export type Batch = Scenario[];

/** A rough time for a request of each effect, counted in reads. */
const COSTS: Record<Effect, number> = { query: 1, inspect: 1, indices: 4, cluster: 6 };
/** A batch that sends nothing still costs a little, so that such batches are spread over the shards too. */
const BASE_COST = 0.1;
/** The least work that makes up for a server's start, and for its slow first requests. */
const COST_PER_SERVER = 2000;

/** The setups that run before a scenario's first snippet. */
export function initialSetupsOf({ before, snippets: [first] }: Scenario): Setup[] {
  return [...before, ...(first?.setups ?? [])];
}

/** Keeps the order of the scenarios, but for those that join an earlier batch. */
export function batchesOf(scenarios: readonly Scenario[]): Batch[] {
  const batches: { readers: Scenario[]; writer?: Scenario }[] = [];
  const byState = new Map<string, (typeof batches)[number]>();
  for (const scenario of scenarios) {
    const teardowns = teardownsOf(scenario);
    const own = ownRequestsOf(scenario);
    const isReader = own.every(isRead) && teardowns.every(dependsOnStateAlone);
    const inspects = [...own, ...requestsIn(teardowns)].some((request) => describe(request).effect === 'inspect');
    // What was read before shows in statistics, and unrefreshed documents would appear while other scenarios run.
    const canShare = !inspects && !leavesUnrefreshed(initialRequestsOf(scenario));
    const state = stateOf(scenario, isReader ? teardowns : []);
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

export function totalCostOf(batches: readonly Batch[]): number {
  return batches.reduce((sum, batch) => sum + costOf(batch), 0);
}

export function longestFirst(batches: readonly Batch[]): { batch: Batch; cost: number }[] {
  return batches.map((batch) => ({ batch, cost: costOf(batch) })).sort((a, b) => b.cost - a.cost);
}

export function serversWorthStarting(batches: readonly Batch[]): number {
  return Math.max(1, Math.min(Math.floor(totalCostOf(batches) / COST_PER_SERVER), batches.length));
}

/** The same for two scenarios whose initial setups leave the same state, and which end it with the same teardowns. */
function stateOf(scenario: Scenario, teardowns: readonly Setup[]): string {
  const setups = [initialSetupsOf(scenario), teardowns].map((list) => list.map(setupFingerprint));
  return hashOf([scenario.settings.target, scenario.before.length, setups]);
}

/** Whether a teardown does the same after any query. It must not refer to an answer, nor close what a query opened. */
function dependsOnStateAlone({ steps }: Setup): boolean {
  const isPlainWrite = (request: RequestStep): boolean =>
    !isRead(request) && describeWrite(request).reach !== 'harmless' && !mayRefer(request);
  return steps[0]?.kind === 'request' && requestsOf(steps).every(isPlainWrite);
}

function mayRefer(request: RequestStep): boolean {
  const { target, headers = {} } = request;
  return [target, ...Object.values(headers)].some((text) => text.includes('$')) || bodyIncludes(request, '$');
}

function initialRequestsOf(scenario: Scenario): RequestStep[] {
  return requestsIn(initialSetupsOf(scenario));
}

/** The requests between the initial setups and the teardowns. */
function ownRequestsOf({ snippets }: Scenario): RequestStep[] {
  const laterSetups = snippets.slice(1).flatMap(({ setups }) => setups);
  return requestsIn([...snippets, ...laterSetups]);
}

function laterRequestsOf(scenario: Scenario): RequestStep[] {
  return [...ownRequestsOf(scenario), ...requestsIn(teardownsOf(scenario))];
}

function requestsIn(parts: readonly (Setup | Snippet)[]): RequestStep[] {
  return requestsOf(parts.flatMap(({ steps = [] }) => steps));
}
