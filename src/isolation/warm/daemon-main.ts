// The process that `doctest server start` leaves behind. It reports to its parent until the server is up.
import { once } from 'node:events';
import { causeOf, DoctestError } from '../../diagnostics/errors.js';
import type { RunContext } from '../../server/context.js';
import { chooseBuild } from '../../server/own/build.js';
import { OwnCluster } from '../own-cluster.js';
import { WarmDaemon } from './daemon.js';
import type { Order, Progress } from '../../server/warm/protocol.js';

function report(progress: Progress): void {
  if (process.connected) process.send?.(progress);
}

const abandon = (): never => process.exit(1);
const host: RunContext = { env: process.env, notify: (told) => report({ told }) };

process.on('disconnect', abandon);
const [{ target, socket, idleMs }] = (await once(process, 'message')) as [Order];
try {
  const build = await chooseBuild(target, host);
  const keeper = new WarmDaemon(await OwnCluster.open((later) => build.start(later), host), build, idleMs);
  await once(keeper.server.listen(socket), 'listening');
  process.off('disconnect', abandon).on('SIGTERM', () => void keeper.stop());
  report({ status: keeper.status });
} catch (error) {
  report({ error: causeOf(error), exitCode: error instanceof DoctestError ? error.exitCode : 3 });
}
