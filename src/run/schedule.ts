import type { Target } from '../config/target.js';
import { DoctestError } from '../diagnostics/errors.js';
import { batchesOf } from '../plan/batches.js';
import type { PagePlan, Scenario } from '../plan/model.js';
import { hashOf } from '../source/hash.js';
import type { Cache } from './cache.js';
import { hasPassed, notRun, type Outcome, type Outcomes } from './outcome.js';
import { runBatches, type Workers } from './workers.js';

export interface Schedule extends Workers {
  cache: Cache;
  /** Says of a scenario's outcomes whether the run ends there. */
  stopsAt?(scenario: Scenario, outcomes: readonly Outcome[]): boolean;
  /** Whether failures are cached too, as they are when there is a baseline that may list them. */
  keepsFailures: boolean;
  /** Says of a scenario's cached outcomes whether all its failures are known. Any other failure is run again. */
  isKnown?(scenario: Scenario, outcomes: readonly Outcome[]): boolean;
  /** Whether servers stay up for a later run. */
  keepsServers: boolean;
  progress?(done: number, total: number, failed: number): void;
}

export interface Finished {
  /** A snippet that the run did not reach has none. */
  outcomes: Outcomes;
  /** What ended the run early, unless that was a signal or `stopsAt`. */
  error?: DoctestError;
}

/** Runs scenarios, one target after another, and each target's on as many servers as there are workers. */
export async function runScenarios(scenarios: readonly Scenario[], schedule: Schedule): Promise<Finished> {
  const collector = new Collector(scenarios, schedule);
  const { outcomes } = collector;
  try {
    const pending: Scenario[] = [];
    for (const scenario of scenarios) {
      const known = await knownOutcomes(scenario, schedule);
      if (known) collector.add(scenario, known);
      else pending.push(scenario);
    }
    for (const { target, own } of groupByTarget(pending)) {
      if (collector.goesOn) await runOnTarget(target, own, schedule, collector);
      if (!schedule.keepsServers) await schedule.servers.close(target);
    }
    return { outcomes };
  } catch (error) {
    if (schedule.signal?.aborted) return { outcomes };
    if (error instanceof DoctestError) return { outcomes, error };
    throw error;
  }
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

/** Gathers the outcomes of all workers, shows progress, and knows whether the run goes on. */
class Collector {
  readonly outcomes: Outcomes = new Map();
  goesOn = true;
  private failed = 0;
  private readonly total: number;

  constructor(
    scenarios: readonly Scenario[],
    private readonly schedule: Schedule,
  ) {
    this.total = scenarios.reduce((sum, { snippets }) => sum + snippets.length, 0);
  }

  add(scenario: Scenario, outcomes: readonly Outcome[]): void {
    for (const [position, snippet] of scenario.snippets.entries()) {
      const outcome = outcomes[position];
      if (outcome) this.outcomes.set(snippet, outcome);
    }
    this.failed += outcomes.filter(({ status }) => status === 'failed').length;
    this.schedule.progress?.(this.outcomes.size, this.total, this.failed);
    if (this.schedule.stopsAt?.(scenario, outcomes)) this.goesOn = false;
  }
}

/** The outcomes of a scenario that needs no server, because nothing in it is sent or because the cache has them. */
async function knownOutcomes(scenario: Scenario, schedule: Schedule): Promise<Outcome[] | undefined> {
  const { snippets, settings } = scenario;
  if (!snippets.some(({ skip, steps }) => steps && !skip))
    return snippets.map(({ skip }) => (skip ? notRun('skipped', { kind: 'skip', skip }) : notRun('failed')));
  const cached = schedule.cache.recall(scenario, await schedule.servers.buildId(settings.target));
  return cached && (hasPassed(cached) || schedule.isKnown?.(scenario, cached)) ? cached : undefined;
}

function groupByTarget(scenarios: readonly Scenario[]): Iterable<{ target: Target; own: Scenario[] }> {
  const groups = new Map<string, { target: Target; own: Scenario[] }>();
  for (const scenario of scenarios) {
    const { target } = scenario.settings;
    const key = hashOf(target);
    const group = groups.get(key) ?? { target, own: [] };
    group.own.push(scenario);
    groups.set(key, group);
  }
  return groups.values();
}

async function runOnTarget(
  target: Target,
  scenarios: readonly Scenario[],
  schedule: Schedule,
  collector: Collector,
): Promise<void> {
  const { servers, cache, keepsFailures } = schedule;
  const buildId = await servers.buildId(target);
  await runBatches(batchesOf(scenarios), target, schedule, (scenario, outcomes, isRepeatable) => {
    if (hasPassed(outcomes) || (keepsFailures && isRepeatable)) cache.keep(scenario, buildId, outcomes);
    collector.add(scenario, outcomes);
    return collector.goesOn;
  });
}
