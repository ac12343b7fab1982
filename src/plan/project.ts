import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Config } from '../config/schema.js';
import { Configuration, type Settings } from '../config/settings.js';
import { findPages, type FoundPage } from '../extract/find.js';

/** Which pages are meant, and with which configuration. */
export interface Scope {
  paths: readonly string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** Wins over the config file. */
  flags: Config;
  configFile?: string;
}

export interface Project {
  /** The keys that hold for the whole run. */
  config: Config;
  /** The folder of the first path, from which the run's config is found. */
  folder: string;
  pages: (FoundPage & { settings: Settings })[];
}

/** `wants` narrows the pages before their settings are worked out. */
export async function openProject(
  { paths, cwd, env, flags, configFile }: Scope,
  wants: (path: string) => boolean = () => true,
): Promise<Project> {
  const configuration = new Configuration(cwd, env, flags, configFile);
  const found = findPages(paths.length > 0 ? paths : ['.'], cwd);
  const first = resolve(cwd, paths[0] ?? '.');
  const folder = statSync(first, { throwIfNoEntry: false })?.isDirectory() ? first : dirname(first);
  const pages = [];
  for (const page of found.filter(({ path }) => wants(path)))
    pages.push({ ...page, settings: await configuration.forPage(page.path) });
  return {
    config: await configuration.forRun(folder),
    folder,
    pages: pages.filter(({ isNamed, settings }) => isNamed || !settings.isExcluded),
  };
}
