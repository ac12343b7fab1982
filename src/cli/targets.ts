import { join } from 'node:path';
import type { Config } from '../config/schema.js';
import { Configuration } from '../config/settings.js';
import type { Target } from '../config/target.js';
import { openProject } from '../plan/project.js';
import { hashOf } from '../source/hash.js';
import type { Arguments } from './arguments.js';
import type { Terminal } from './terminal.js';

/** The distinct servers that the pages under some paths ask for. With no page there, the one that a new page would. */
export async function targetsOf(
  paths: string[],
  { flags, configFile }: Arguments,
  { cwd, env }: Terminal,
): Promise<{ targets: Target[]; config: Config }> {
  const { pages, folder, config } = await openProject({ paths, cwd, env, flags, configFile });
  const all =
    pages.length > 0
      ? pages.map(({ settings }) => settings)
      : [await new Configuration(cwd, env, flags, configFile).forPage(join(folder, 'page.md'))];
  return {
    targets: [...new Map(all.flatMap(({ targets }) => targets).map((target) => [hashOf(target), target])).values()],
    config,
  };
}
