import { existsSync, statSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { causeOf, DoctestError, ServerError } from '../../diagnostics/errors.js';
import { cacheFolder } from '../../config/cache-folder.js';
import type { RunContext } from '../context.js';
import { Warden } from './warden.js';

const INVENTORY = 'doctest-inventory.json';

/** Fills a work folder, and gives the folder inside it that is to be kept. */
export type Assembly = (work: string, warden: Warden) => Promise<string>;

/** Gives a distribution from the user's cache, and assembles it first if it is missing or damaged. */
export async function fromShelf(name: string, host: RunContext, assemble: Assembly): Promise<string> {
  const shelf = join(cacheFolder(host.env), 'servers');
  const home = join(shelf, name);
  if (await isWhole(home)) return home;
  try {
    await mkdir(shelf, { recursive: true });
    const unlock = await lock(home, host);
    const warden = new Warden(host.env);
    try {
      if (await isWhole(home)) return home;
      if (existsSync(home)) host.notify(`The cached ${name} is incomplete, so it is assembled again.`);
      const work = await mkdtemp(join(shelf, '.work-'));
      warden.watch({ folder: work });
      const made = await assemble(work, warden);
      await writeFile(join(made, INVENTORY), JSON.stringify(await inventoryOf(made)));
      await rm(home, { recursive: true, force: true });
      await rename(made, home);
      return home;
    } finally {
      await Promise.all([warden.dismiss(), unlock()]);
    }
  } catch (error) {
    host.signal?.throwIfAborted();
    if (error instanceof DoctestError) throw error;
    throw new ServerError(
      `Cannot assemble a server in ${shelf}: ${causeOf(error)}. Set DOCTEST_CACHE_DIR to use another folder.`,
    );
  }
}

export function isOnShelf(name: string, env: NodeJS.ProcessEnv): boolean {
  return existsSync(join(cacheFolder(env), 'servers', name, INVENTORY));
}

async function lock(home: string, host: RunContext): Promise<() => Promise<void>> {
  const [{ default: lockfile }, { setTimeout: sleep }] = await Promise.all([
    import('proper-lockfile'),
    import('node:timers/promises'),
  ]);
  for (let tries = 0; ; tries++) {
    try {
      return await lockfile.lock(home, { realpath: false, stale: 30_000, onCompromised: () => undefined });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ELOCKED') throw error;
      if (tries === 0) host.notify('Waiting for another run that assembles the same server…');
      await sleep(250, undefined, { signal: host.signal });
    }
  }
}

async function inventoryOf(home: string): Promise<[string, number][]> {
  const files = (await readdir(home, { recursive: true })).map((name) => ({ name, stats: statSync(join(home, name)) }));
  return files.filter(({ stats }) => stats.isFile()).map(({ name, stats }) => [name, stats.size]);
}

async function isWhole(home: string): Promise<boolean> {
  try {
    const inventory = JSON.parse(await readFile(join(home, INVENTORY), 'utf8')) as [string, number][];
    return inventory.length > 0 && inventory.every(([name, size]) => statSync(join(home, name)).size === size);
  } catch {
    return false;
  }
}
