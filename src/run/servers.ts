import type { Target } from '../config/target.js';
import type { Cluster } from '../isolation/cluster.js';
import type { RunContext } from '../server/context.js';
import type { Provider } from './provider.js';
import { hashOf } from '../source/hash.js';

interface Pool {
  provider: Promise<Provider>;
  clusters: Promise<Cluster>[];
  closing: AbortController;
}

/** The servers of a run, by target and worker. Each is started when it is first asked for. */
export class Servers {
  /** How long the process had been idle when the first server was ready. */
  idleMsAtFirstServer: number | undefined;
  private readonly pools = new Map<string, Pool>();

  constructor(private readonly host: RunContext) {}

  async buildId(target: Target): Promise<string | undefined> {
    return (await this.poolOf(target).provider).buildId;
  }

  cluster(target: Target, worker: number): Promise<Cluster> {
    const { clusters, provider } = this.poolOf(target);
    if (!clusters[worker]) {
      clusters[worker] = provider.then((found) => found.open(worker));
      // It may be started ahead of need, and fail before anyone waits for it.
      clusters[worker].then(
        () => (this.idleMsAtFirstServer ??= performance.eventLoopUtilization().idle),
        () => undefined,
      );
    }
    return clusters[worker];
  }

  /** Gets ready for the next run, where servers are kept between runs. One that cannot is started anew then. */
  async rest(): Promise<void> {
    for (const [key, { clusters }] of this.pools) {
      await Promise.all(clusters.map(async (cluster) => (await cluster).reset())).catch(() =>
        this.closePool(key).catch(() => undefined),
      );
    }
  }

  /** Closes the servers of one target, or all. One that is still starting is not waited for. */
  async close(target?: Target): Promise<void> {
    await Promise.all((target ? [hashOf(target)] : [...this.pools.keys()]).map((key) => this.closePool(key)));
  }

  private async closePool(key: string): Promise<void> {
    const pool = this.pools.get(key);
    this.pools.delete(key);
    pool?.closing.abort();
    await Promise.all((pool?.clusters ?? []).map(async (opening) => (await opening.catch(() => undefined))?.close()));
  }

  private poolOf(target: Target): Pool {
    let pool = this.pools.get(hashOf(target));
    if (!pool) {
      const closing = new AbortController();
      const signal = AbortSignal.any([closing.signal, ...(this.host.signal ? [this.host.signal] : [])]);
      const provider = import('./provider.js').then(({ providerOf }) => providerOf(target, { ...this.host, signal }));
      provider.catch(() => undefined);
      this.pools.set(hashOf(target), (pool = { provider, clusters: [], closing }));
    }
    return pool;
  }
}
