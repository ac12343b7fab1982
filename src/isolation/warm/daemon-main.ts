// The process that `doctest server start` leaves behind. It reports to its parent until the server is up.
import { once } from 'node:events';
import { causeOf, DoctestError } from '../../diagnostics/errors.js';
import type { RunContext } from '../../server/context.js';
import { chooseBuild } from '../../server/own/build.js';
import type { StartProgress, StartRequest } from '../../server/warm/protocol.js';
import { WarmDaemon } from './daemon.js';

function report(progress: StartProgress): void {
  if (process.connected) process.send?.(progress);
}

function giveUp(): never {
  process.exit(1);
}

// A parent that leaves before the server is up no longer wants it.
process.on('disconnect', giveUp);
const [{ target, entry, idleMs }] = (await once(process, 'message')) as [StartRequest];
const context: RunContext = { env: process.env, notify: (notice) => report({ notice }) };
try {
  const daemon = await WarmDaemon.start(await chooseBuild(target, context), idleMs, context);
  await daemon.listen(entry);
  process.off('disconnect', giveUp);
  process.on('SIGTERM', () => void daemon.stop());
  report({ status: daemon.status });
} catch (error) {
  report({ error: causeOf(error), exitCode: error instanceof DoctestError ? error.exitCode : 3 });
}
