// Spreads the batches of one target over its servers.
import { setMaxListeners } from 'node:events';
import type { Target } from '../config/target.js';
import { DoctestError } from '../diagnostics/errors.js';
import type { Cluster } from '../isolation/cluster.js';
import { longestFirst, serversWorthStarting, type Batch } from '../plan/batches.js';
import type { BatchListener } from './batch.js';
import type { Servers } from './servers.js';

export interface Workers {
  servers: Servers;
  /** How many servers run at once. `auto` is as many as the work is worth and the machine can hold. */
  workers: number | 'auto';
  notify?(message: string): void;
  signal?: AbortSignal;
}

/** Runs batches until none is left, or until `onScenario` says to stop. */
export async function runBatches(
  batches: readonly Batch[],
  target: Target,
  options: Workers,
  onScenario: BatchListener['onScenario'],
): Promise<void> {
  const count = await workerCount(batches, target, options);
  // The longest batches go first, so that the workers end together.
  const queue = count > 1 ? longestFirst(batches).map(({ batch }) => batch) : [...batches];
  // When one worker fails, this stops the others, and holds the error.
  const failure = new AbortController();
  const listener: BatchListener = {
    signal: options.signal ? AbortSignal.any([failure.signal, options.signal]) : failure.signal,
    onScenario(scenario, outcomes, isRepeatable) {
      const goesOn = onScenario(scenario, outcomes, isRepeatable);
      if (!goesOn) queue.length = 0;
      return goesOn;
    },
  };
  // The cross-check has many requests under way at once, and each listens to the signal.
  setMaxListeners(0, listener.signal);

  let sayNoneIsLeft = (): void => undefined;
  const noneIsLeft = new Promise<undefined>((resolve) => (sayNoneIsLeft = () => resolve(undefined)));
  const work = async (worker: number): Promise<void> => {
    // A server that is still starting when the others are done is not waited for.
    const starting = Promise.race([serverFor(worker, target, options), noneIsLeft]);
    const [cluster, { runBatch }] = await Promise.all([starting, import('./batch.js')]);
    if (!cluster) return;
    for (let batch = queue.shift(); batch; batch = queue.shift()) await runBatch(batch, cluster, listener);
    sayNoneIsLeft();
  };
  const stopAll = (error: unknown): void => {
    failure.abort(error);
    sayNoneIsLeft();
  };
  await Promise.all(Array.from({ length: count }, (_, worker) => work(worker).catch(stopAll)));
  failure.signal.throwIfAborted();
}

async function workerCount(batches: readonly Batch[], target: Target, options: Workers): Promise<number> {
  // The guard on another's cluster allows one run at a time.
  if (target.kind === 'url') return 1;
  if (options.workers !== 'auto') return Math.min(options.workers, batches.length);
  const wanted = serversWorthStarting(batches);
  const count = wanted > 1 ? Math.min(wanted, await options.servers.capacity(target)) : 1;
  if (count > 1) options.notify?.(`This run is long, so ${count} servers share it. --workers sets their number.`);
  return count;
}

/** A further server that nobody asked for is left out if it does not start. */
async function serverFor(worker: number, target: Target, options: Workers): Promise<Cluster | undefined> {
  try {
    return await options.servers.cluster(target, worker);
  } catch (error) {
    if (worker === 0 || options.workers !== 'auto' || !(error instanceof DoctestError)) throw error;
    options.notify?.('A further server did not start, so the run does without it.');
    return undefined;
  }
}
