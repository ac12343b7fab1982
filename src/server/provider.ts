import type { Target } from '../config/target.js';
import type { Cluster, Host } from './cluster.js';
import { chooseBuild, type Build } from './own/build.js';
import type { Node } from './own/node.js';
import { OwnCluster } from './own/own-cluster.js';
import { borrow, findWarm } from './warm/warm.js';

/** The source of the servers for one target. Making one starts nothing. */
export interface Provider {
  /** What results may be cached under. Another's cluster has none, since it can change at any time. */
  buildId?: string;
  /** Only the first worker gets the warm server. */
  open(worker: number): Promise<Cluster>;
}

export async function providerOf(target: Target, host: Host): Promise<Provider> {
  if (target.kind === 'url') {
    return { open: async () => (await import('./foreign/foreign-cluster.js')).ForeignCluster.open(target) };
  }
  const found = await findWarm(target, host.env);
  const warm = found?.isBusy ? undefined : found;
  let build: Promise<Build> | undefined;
  const chosen = (): Promise<Build> =>
    (build ??= chooseBuild({ ...target, engine: warm?.engine ?? target.engine }, host));
  return {
    buildId: warm?.buildId ?? (await chosen()).id,
    open(worker) {
      const start = async (later: Host): Promise<Node> =>
        (warm && worker === 0 ? await borrow(warm, later) : undefined) ?? (await chosen()).start(later);
      return OwnCluster.open(start, worker === 0 ? host : { ...host, tell: () => undefined });
    },
  };
}
