import type { Target } from '../config/target.js';
import { DoctestError } from '../diagnostics/errors.js';
import type { Cluster } from '../isolation/cluster.js';
import type { RunContext } from '../server/context.js';
import { hashOf } from '../source/hash.js';
import type { Provider } from './provider.js';

/** The servers of one target, one for each worker. */
interface Pool {
  provider: Promise<Provider>;
  clusters: Promise<Cluster>[];
  closing: AbortController;
}

/** For a promise that is started ahead of need. Whoever awaits it later still gets its error. */
function ignoreUntilAwaited(): void {}

/** The servers of a run, by target and worker. Each is started when it is first asked for. */
export class Servers {
  /** How long the process had been idle when the first server was ready. */
  idleMsAtFirstServer: number | undefined;
  private readonly pools = new Map<string, Pool>();

  constructor(private readonly context: RunContext) {}

  async buildId(target: Target): Promise<string | undefined> {
    return (await this.poolOf(target).provider).buildId;
  }

  async capacity(target: Target): Promise<number> {
    return (await this.poolOf(target).provider).capacity();
  }

  cluster(target: Target, worker: number): Promise<Cluster> {
    const { clusters, provider } = this.poolOf(target);
    if (!clusters[worker]) {
      clusters[worker] = provider.then(async (found) => {
        const cluster = await found.open(worker);
        this.idleMsAtFirstServer ??= performance.eventLoopUtilization().idle;
        return cluster;
      });
      clusters[worker].catch(ignoreUntilAwaited);
    }
    return clusters[worker];
  }

  /** Cleans the servers that are kept between runs. One that cannot be cleaned is closed, so the next run starts anew. */
  async rest(): Promise<void> {
    for (const [key, { clusters }] of this.pools) {
      const resets = await Promise.allSettled(clusters.map(async (cluster) => (await cluster).reset()));
      if (resets.some(({ status }) => status === 'rejected')) await Promise.allSettled([this.closePool(key)]);
    }
  }

  /** Closes the servers of one target, or all. One that is still starting is stopped, not waited for. */
  async close(target?: Target): Promise<void> {
    const keys = target ? [hashOf(target)] : [...this.pools.keys()];
    await Promise.all(keys.map((key) => this.closePool(key)));
  }

  /** Closes all servers at the end of a run. An error is given back, so that the results are still reported. */
  async closeAll(): Promise<DoctestError | undefined> {
    try {
      await this.close();
      return undefined;
    } catch (error) {
      if (error instanceof DoctestError) return error;
      throw error;
    }
  }

  private async closePool(key: string): Promise<void> {
    const pool = this.pools.get(key);
    if (!pool) return;
    this.pools.delete(key);
    pool.closing.abort();
    const starts = await Promise.allSettled(Object.values(pool.clusters));
    const opened = starts.flatMap((start) => (start.status === 'fulfilled' ? [start.value] : []));
    await Promise.all(opened.map((cluster) => cluster.close()));
  }

  private poolOf(target: Target): Pool {
    const key = hashOf(target);
    const known = this.pools.get(key);
    if (known) return known;
    const closing = new AbortController();
    const signal = this.context.signal ? AbortSignal.any([closing.signal, this.context.signal]) : closing.signal;
    const provider = import('./provider.js').then(({ providerOf }) => providerOf(target, { ...this.context, signal }));
    provider.catch(ignoreUntilAwaited);
    const pool = { provider, clusters: [], closing };
    this.pools.set(key, pool);
    return pool;
  }
}
