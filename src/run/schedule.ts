import { setMaxListeners } from 'node:events';
import type { Target } from '../config/target.js';
import { batchesOf, costOf } from '../plan/batches.js';
import type { PagePlan, Scenario } from '../plan/model.js';
import { DoctestError } from '../diagnostics/errors.js';
import { hashOf } from '../source/hash.js';
import type { Listener } from './batch.js';
import type { Cache } from './cache.js';
import { notRun, type Outcome, type Outcomes } from './outcome.js';
import type { Servers } from './servers.js';

export interface Schedule {
  servers: Servers;
  cache: Cache;
  workers: number;
  /** Says of a scenario's outcomes whether the run ends there. */
  stopsAt?(scenario: Scenario, outcomes: readonly Outcome[]): boolean;
  /** Whether servers stay up for a later run. */
  keepsServers: boolean;
  signal?: AbortSignal;
  progress?(done: number, total: number, failed: number): void;
}

export interface Finished {
  /** A snippet that the run did not reach has none. */
  outcomes: Outcomes;
  /** What ended the run early, unless that was a signal or `stopsAt`. */
  error?: DoctestError;
}

/** The outcomes of a scenario that needs no server, because nothing in it is sent or because it has passed before. */
async function knownOutcomes(
  scenario: Scenario,
  { servers, cache }: Pick<Schedule, 'servers' | 'cache'>,
): Promise<Outcome[] | undefined> {
  const { snippets, settings } = scenario;
  if (snippets.some(({ skip, steps }) => steps && !skip))
    return cache.recall(scenario, await servers.buildId(settings.target));
  return snippets.map(({ skip }) => notRun(skip ? 'skipped' : 'failed', skip && { kind: 'skip', skip }));
}

/** Gives a listener for plans that starts a server as soon as one is sure to be needed, so that parsing goes on meanwhile. */
export function startAhead(schedule: Schedule): (plan: PagePlan) => Promise<void> {
  let isStarted = false;
  return async ({ scenarios, settings: { target } }) => {
    for (const scenario of scenarios) {
      if (isStarted || target.kind === 'url' || (await knownOutcomes(scenario, schedule))) continue;
      isStarted = true;
      void schedule.servers.cluster(target, 0);
    }
  };
}

/** Runs scenarios, one target after another, and each target's on as many servers as there are workers. */
export async function runScenarios(scenarios: readonly Scenario[], schedule: Schedule): Promise<Finished> {
  const { servers, cache, signal } = schedule;
  const outcomes: Outcomes = new Map();
  const total = scenarios.reduce((sum, { snippets }) => sum + snippets.length, 0);
  let failed = 0;
  let goesOn = true;
  const record = (scenario: Scenario, found: readonly Outcome[]): boolean => {
    scenario.snippets.forEach((snippet, index) => found[index] && outcomes.set(snippet, found[index]));
    failed += found.filter(({ status }) => status === 'failed').length;
    schedule.progress?.(outcomes.size, total, failed);
    return (goesOn &&= !schedule.stopsAt?.(scenario, found));
  };
  try {
    const byTarget = new Map<string, { target: Target; pending: Scenario[] }>();
    for (const scenario of scenarios) {
      const known = await knownOutcomes(scenario, schedule);
      const { target } = scenario.settings;
      if (known) record(scenario, known);
      else
        (
          byTarget.get(hashOf(target)) ?? byTarget.set(hashOf(target), { target, pending: [] }).get(hashOf(target))
        )?.pending.push(scenario);
    }
    for (const { target, pending } of byTarget.values()) {
      const buildId = await servers.buildId(target);
      const done = (scenario: Scenario, found: Outcome[]): boolean => {
        cache.keep(scenario, buildId, found);
        return record(scenario, found);
      };
      await runOnTarget(target, pending, schedule, done, () => goesOn);
      if (!schedule.keepsServers) await servers.close(target);
    }
    return { outcomes };
  } catch (error) {
    if (signal?.aborted) return { outcomes };
    if (error instanceof DoctestError) return { outcomes, error };
    throw error;
  }
}

async function runOnTarget(
  target: Target,
  scenarios: Scenario[],
  { servers, workers, signal }: Schedule,
  done: Listener['done'],
  goesOn: () => boolean,
): Promise<void> {
  const queue = batchesOf(scenarios);
  const count = target.kind === 'url' ? 1 : Math.min(workers, queue.length);
  // The dearest first, so that the workers end together.
  if (count > 1) queue.sort((a, b) => costOf(b) - costOf(a));
  const failure = new AbortController();
  const listener = { done, signal: AbortSignal.any([failure.signal, ...(signal ? [signal] : [])]) };
  // The cross-check has many requests under way at once.
  setMaxListeners(0, listener.signal);
  const work = async (worker: number): Promise<void> => {
    const [cluster, { runBatch }] = await Promise.all([servers.cluster(target, worker), import('./batch.js')]);
    for (let batch = queue.shift(); batch && goesOn(); batch = queue.shift()) await runBatch(batch, cluster, listener);
  };
  if (goesOn())
    await Promise.all(
      Array.from({ length: count }, (_, worker) => work(worker).catch((error: unknown) => failure.abort(error))),
    );
  failure.signal.throwIfAborted();
}
