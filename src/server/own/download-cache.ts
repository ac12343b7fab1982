// Folders in the user's cache that take long to make: distributions, and the jars of tools.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cacheFolder } from '../../config/cache-folder.js';
import { causeOf, DoctestError, errorCodeOf, ServerError } from '../../diagnostics/errors.js';
import type { RunContext } from '../context.js';
import { Cleanup } from './cleanup.js';

/** Lists each file of a folder with its size, so that a damaged folder can be told from a whole one. */
const INVENTORY = 'doctest-inventory.json';
type Inventory = [name: string, bytes: number][];

/** An empty folder that is removed afterwards, together with whatever is added to `cleanup`. */
export interface WorkFolder {
  path: string;
  cleanup: Cleanup;
}

/** Fills a work folder, and gives the folder inside it that is to be kept. */
type Assemble = (work: WorkFolder) => Promise<string>;

export function distributionFolder(name: string, env: NodeJS.ProcessEnv): string {
  return join(cacheFolder(env), 'servers', name);
}

export function isCached(folder: string): boolean {
  try {
    const inventory = JSON.parse(readFileSync(join(folder, INVENTORY), 'utf8')) as Inventory;
    return inventory.length > 0 && inventory.every(([name, bytes]) => statSync(join(folder, name)).size === bytes);
  } catch {
    return false;
  }
}

/** Assembles a folder if it is missing or damaged. Of several runs at once, one does it and the others wait. */
export async function ensureCached(folder: string, context: RunContext, assemble: Assemble): Promise<void> {
  if (isCached(folder)) return;
  try {
    await mkdir(dirname(folder), { recursive: true });
    const unlock = await lock(folder, context);
    try {
      if (!isCached(folder)) await replace(folder, context, assemble);
    } finally {
      await unlock();
    }
  } catch (error) {
    context.signal?.throwIfAborted();
    if (error instanceof DoctestError) throw error;
    const advice = 'Set DOCTEST_CACHE_DIR to use another folder.';
    throw new ServerError(`Cannot assemble ${basename(folder)} in ${dirname(folder)}: ${causeOf(error)}. ${advice}`);
  }
}

async function replace(folder: string, context: RunContext, assemble: Assemble): Promise<void> {
  if (existsSync(folder)) context.notify(`The cached ${basename(folder)} is incomplete, so it is assembled again.`);
  const cleanup = new Cleanup(context.env);
  try {
    const path = await mkdtemp(join(dirname(folder), '.work-'));
    cleanup.add({ folder: path });
    const assembled = await assemble({ path, cleanup });
    await writeFile(join(assembled, INVENTORY), JSON.stringify(inventoryOf(assembled)));
    await rm(folder, { recursive: true, force: true });
    await rename(assembled, folder);
  } finally {
    await cleanup.removeAll();
  }
}

/** Gives the function that unlocks. The lock of a run that was killed goes stale by itself. */
async function lock(folder: string, context: RunContext): Promise<() => Promise<void>> {
  const { default: lockfile } = await import('proper-lockfile');
  for (let attempt = 1; ; attempt++) {
    try {
      return await lockfile.lock(folder, { realpath: false, stale: 30_000, onCompromised: () => undefined });
    } catch (error) {
      if (errorCodeOf(error) !== 'ELOCKED') throw error;
      if (attempt === 1) context.notify(`Waiting for another run that assembles ${basename(folder)}…`);
      await sleep(250, undefined, { signal: context.signal });
    }
  }
}

function inventoryOf(folder: string): Inventory {
  const inventory: Inventory = [];
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    const stats = statSync(join(folder, name), { throwIfNoEntry: false });
    if (stats?.isFile() && name !== INVENTORY) inventory.push([name, stats.size]);
  }
  return inventory;
}
