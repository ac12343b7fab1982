// How many servers a machine can run at once, for a user who has not said how many.
import { existsSync } from 'node:fs';
import { availableParallelism, freemem } from 'node:os';
import { join } from 'node:path';
import type { OwnTarget } from '../../config/target.js';

/** What the machine that runs the servers has to spare. */
export interface Machine {
  cores: number;
  freeBytes: number;
}

/** A server that gets one request at a time keeps about this many cores busy. */
const CORES_PER_SERVER = 1.5;
/** Its heap, its code, and its data in memory. */
const BYTES_PER_SERVER = 2 * 2 ** 30;
/** A container may see more cores than it is allowed to use, so their number alone is no safe limit. */
const MOST_SERVERS = 4;

/** Two servers cannot listen on one port, and must not write to one folder. */
const UNSHAREABLE_SETTING = /(?:^|[._])port$|^path\./;
/** With another heap we do not know a server's size, and an agent may open a port or a file. */
const UNSHAREABLE_OPTION = /^-(?:Xm[sx]|agent|javaagent)/;
/** These can hold any such setting or option. */
const UNSHAREABLE_FILES = ['elasticsearch.yml', 'jvm.options', 'jvm.options.d'];

export function thisMachine(): Machine {
  // Node gives 0 or nothing for a process that has no limit.
  const limit = process.constrainedMemory() || Infinity;
  return { cores: availableParallelism(), freeBytes: Math.min(freemem(), limit) };
}

export function capacityOf({ cores, freeBytes }: Machine, target: OwnTarget): number {
  if (mustRunAlone(target)) return 1;
  const byCores = Math.ceil(cores / CORES_PER_SERVER);
  const byMemory = Math.floor(freeBytes / BYTES_PER_SERVER);
  return Math.max(1, Math.min(byCores, byMemory, MOST_SERVERS));
}

function mustRunAlone({ settings, javaOptions, configDir }: OwnTarget): boolean {
  return (
    Object.keys(settings).some((key) => UNSHAREABLE_SETTING.test(key)) ||
    javaOptions.some((option) => UNSHAREABLE_OPTION.test(option)) ||
    (configDir !== undefined && UNSHAREABLE_FILES.some((name) => existsSync(join(configDir, name))))
  );
}
