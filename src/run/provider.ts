import { noticeFor, type OwnTarget, type Target, type UrlTarget } from '../config/target.js';
import { UsageError } from '../diagnostics/errors.js';
import type { Cluster } from '../isolation/cluster.js';
import { OwnCluster } from '../isolation/own-cluster.js';
import type { RunContext } from '../server/context.js';
import type { Build } from '../server/own/build.js';
import type { RunningNode } from '../server/own/node.js';
import { fits, lease, warmServers, whyUnused } from '../server/warm/warm.js';

/** The source of the servers for one target. Making one starts nothing. */
export interface Provider {
  /** What results may be cached under. Another's cluster has none, since it can change at any time. */
  buildId?: string;
  /** How many servers may run at once, unless the user says. */
  capacity(): Promise<number>;
  /** Only the first worker gets the warm server, and only it tells the user what it does. */
  open(worker: number): Promise<Cluster>;
}

export async function providerOf(target: Target, context: RunContext): Promise<Provider> {
  return target.kind === 'url' ? foreignProvider(target, context) : await ownProvider(target, context);
}

function foreignProvider(target: UrlTarget, context: RunContext): Provider {
  return {
    capacity: () => Promise.resolve(1),
    async open(worker) {
      if (target.inference === 'stand-in') {
        const reason = "The inference stand-in listens on this machine's loopback, so it needs a server of our own.";
        throw new UsageError(`${reason} To run on ${target.url}, pass --inference server.`);
      }
      const notice = noticeFor(target);
      if (notice && worker === 0) context.notify(notice);
      const { ForeignCluster } = await import('../isolation/foreign/foreign-cluster.js');
      return ForeignCluster.open(target);
    },
  };
}

async function ownProvider(target: OwnTarget, context: RunContext): Promise<Provider> {
  const running = await warmServers(context.env);
  const warm = running.find((server) => !server.isBusy && fits(server, target));

  // A run that has a warm server to itself never loads the code of the engines.
  let build: Promise<Build> | undefined;
  const getBuild = (): Promise<Build> => {
    const onSameEngine = { ...target, engine: warm?.engine ?? target.engine };
    build ??= import('../server/own/build.js').then(({ chooseBuild }) => chooseBuild(onSameEngine, context));
    return build;
  };

  const startNode = async (worker: number, startContext: RunContext): Promise<RunningNode> => {
    const leased = warm && worker === 0 ? await lease(warm, startContext) : undefined;
    return leased ?? (await getBuild()).start(startContext);
  };

  return {
    buildId: warm?.buildId ?? (await getBuild()).id,
    // Whoever keeps a server warm does not want others started.
    capacity: async () => (warm ? 1 : (await getBuild()).capacity()),
    async open(worker) {
      const workerContext = worker === 0 ? context : { ...context, notify: () => undefined };
      const notice = warm ? undefined : whyUnused(running, target);
      if (notice) workerContext.notify(notice);
      const start = (startContext: RunContext): Promise<RunningNode> => startNode(worker, startContext);
      const cluster = await OwnCluster.open(start, workerContext, { isShared: false });
      if (target.inference !== 'stand-in') return cluster;
      const { withStandIn } = await import('../isolation/inference/stand-in-cluster.js');
      return withStandIn(cluster, workerContext);
    },
  };
}
