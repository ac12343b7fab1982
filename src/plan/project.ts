import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Config } from '../config/schema.js';
import { Configuration, type Settings } from '../config/settings.js';
import { ProjectFiles } from '../extract/files.js';
import { findPages, type FoundPage } from '../extract/find.js';
import { DOCSET_NAMES, docsetOf } from '../extract/markdown/docset.js';
import { markupOf } from '../extract/markups.js';

/** Which pages are meant, and with which configuration. */
export interface Scope {
  paths: readonly string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** Wins over the config file. */
  flags: Config;
  configFile?: string;
  /** False forbids a config file that is code. */
  isTrusted?: boolean;
}

export interface ProjectPage extends FoundPage {
  settings: Settings;
}

export interface Project {
  scope: Scope;
  /** The keys that hold for the whole run. */
  config: Config;
  /** The folder of the first path, from which the run's config is found. */
  folder: string;
  /** An excluded page is among them only if the user named it. */
  pages: ProjectPage[];
}

/** `isWanted` narrows the pages before their settings are worked out. */
export async function openProject(scope: Scope, isWanted: (path: string) => boolean = () => true): Promise<Project> {
  const { paths, cwd, env, flags, configFile, isTrusted } = scope;
  const configuration = new Configuration(cwd, env, flags, configFile, isTrusted);
  const files = new ProjectFiles(cwd);
  const pages: ProjectPage[] = [];
  for (const page of findPages(paths.length > 0 ? paths : ['.'], cwd)) {
    if (!isWanted(page.path)) continue;
    const settings = await configuration.forPage(page.path);
    const isExcluded = settings.isExcluded || (await isExcludedByDocset(page.path, settings.root, files));
    if (page.isNamed || !isExcluded) pages.push({ ...page, settings: { ...settings, isExcluded } });
  }
  const first = resolve(cwd, paths[0] ?? '.');
  const folder = statSync(first, { throwIfNoEntry: false })?.isDirectory() ? first : dirname(first);
  return { scope, config: await configuration.forRun(folder), folder, pages };
}

async function isExcludedByDocset(path: string, root: string, files: ProjectFiles): Promise<boolean> {
  if (markupOf(path) !== 'markdown') return false;
  const docset = await files.findAbove(root, dirname(path), DOCSET_NAMES);
  return docset !== undefined && docsetOf(docset).excludes(path);
}
