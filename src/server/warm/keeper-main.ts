// The process that `doctest server start` leaves behind. It reports to its parent until the server is up.
import { once } from 'node:events';
import type { OwnTarget } from '../../config/target.js';
import { causeOf, DoctestError } from '../../text/errors.js';
import type { Host } from '../cluster.js';
import { chooseBuild } from '../own/build.js';
import { OwnCluster } from '../own/own-cluster.js';
import { Keeper } from './keeper.js';
import type { WarmStatus } from './protocol.js';

export interface Order {
  target: OwnTarget;
  socket: string;
  idleMs: number;
}

export type Progress = { told: string } | { status: WarmStatus } | { error: string; exitCode: 2 | 3 };

function report(progress: Progress): void {
  if (process.connected) process.send?.(progress);
}

const abandon = (): never => process.exit(1);
const host: Host = { env: process.env, tell: (told) => report({ told }) };

process.on('disconnect', abandon);
const [{ target, socket, idleMs }] = (await once(process, 'message')) as [Order];
try {
  const build = await chooseBuild(target, host);
  const keeper = new Keeper(await OwnCluster.open((later) => build.start(later), host), build, idleMs);
  await once(keeper.server.listen(socket), 'listening');
  process.off('disconnect', abandon).on('SIGTERM', () => void keeper.stop());
  report({ status: keeper.status });
} catch (error) {
  report({ error: causeOf(error), exitCode: error instanceof DoctestError ? error.exitCode : 3 });
}
