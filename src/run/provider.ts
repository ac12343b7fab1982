import type { Target } from '../config/target.js';
import type { Cluster } from '../isolation/cluster.js';
import type { RunContext } from '../server/context.js';
import { chooseBuild, type Build } from '../server/own/build.js';
import type { RunningNode } from '../server/own/node.js';
import { OwnCluster } from '../isolation/own-cluster.js';
import { borrow, findWarm } from '../server/warm/warm.js';

/** The source of the servers for one target. Making one starts nothing. */
export interface Provider {
  /** What results may be cached under. Another's cluster has none, since it can change at any time. */
  buildId?: string;
  /** Only the first worker gets the warm server. */
  open(worker: number): Promise<Cluster>;
}

export async function providerOf(target: Target, host: RunContext): Promise<Provider> {
  if (target.kind === 'url') {
    return { open: async () => (await import('../isolation/foreign/foreign-cluster.js')).ForeignCluster.open(target) };
  }
  const found = await findWarm(target, host.env);
  const warm = found?.isBusy ? undefined : found;
  let build: Promise<Build> | undefined;
  const chosen = (): Promise<Build> =>
    (build ??= chooseBuild({ ...target, engine: warm?.engine ?? target.engine }, host));
  return {
    buildId: warm?.buildId ?? (await chosen()).id,
    open(worker) {
      const start = async (later: RunContext): Promise<RunningNode> =>
        (warm && worker === 0 ? await borrow(warm, later) : undefined) ?? (await chosen()).start(later);
      return OwnCluster.open(start, worker === 0 ? host : { ...host, notify: () => undefined });
    },
  };
}
