import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import picomatch from 'picomatch';
import { parseDuration } from '../syntax/duration.js';
import type { TripleQuotes } from '../syntax/json-scanner.js';
import { UsageError } from '../diagnostics/errors.js';
import { ancestors, isInside, reportedName } from '../source/files.js';
import type { FurtherLanguage } from './choices.js';
import { findConfig, readConfig, withAbsolutePaths } from './file.js';
import { mergeLayers } from './layers.js';
import type { Config } from './schema.js';
import { configPerServer } from './servers.js';
import { credentialsFrom, targetOf, type Target } from './target.js';

interface Project {
  /** A page can include nothing outside this folder. */
  root: string;
  configPath?: string;
  setups?: string;
}

/** All that decides how one page is read, run and judged. */
export interface Settings extends Project {
  /** The server that the page runs on. */
  target: Target;
  /** That server, and one more for each further version that the config lists. */
  targets: Target[];
  /** Missing when the config does not say, and so each page decides by what it holds. */
  languages?: FurtherLanguage[];
  /** The path of a page whose state this one goes on from. */
  continues?: string;
  mode: NonNullable<Config['mode']>;
  substitutions: string[];
  attributes: Record<string, string>;
  allowedWarnings: string[];
  tripleQuotes: TripleQuotes;
  crossCheck: 'off' | 'standard' | 'full';
  maxPages: number;
  timeoutMs: number;
  rules: NonNullable<Config['rules']>;
  strict: boolean;
  isExcluded: boolean;
  /** The settings of another page of the same project. */
  ofPage(path: string): Promise<Settings>;
}

/** Finds each page's config file, and lays environment, file, overrides and flags over each other, in that order. */
export class Configuration {
  private readonly files = new Map<string, Promise<Config>>();
  private readonly projects = new Map<string, Project>();
  private readonly flags: Config;

  constructor(
    private readonly cwd: string,
    private readonly env: NodeJS.ProcessEnv,
    flags: Config,
    private readonly explicitFile?: string,
    /** Whether a config file that is code may be run. */
    private readonly isTrusted = true,
  ) {
    this.flags = withAbsolutePaths(flags, cwd);
  }

  /** The keys that hold for a whole run, as seen from a folder. */
  async forRun(folder: string): Promise<Config> {
    return mergeLayers([await this.read(this.projectOf(folder).configPath), this.flags]);
  }

  async forPage(path: string): Promise<Settings> {
    const { configPath, root, setups } = this.projectOf(dirname(path));
    const file = await this.read(configPath);
    const name = reportedName(path, configPath ? dirname(configPath) : this.cwd);
    const matches = (globs: string[] = []): boolean =>
      globs.some((glob) => picomatch.isMatch(name, [glob, `${glob.replace(/\/$/, '')}/**`], { dot: true }));
    const overrides = (file.overrides ?? []).filter(({ files }) => matches(files));
    const config = mergeLayers([credentialsFrom(this.env), file, ...overrides, this.flags]);
    for (const key of ['setups', 'configDir'] as const) {
      const folder = config[key];
      if (folder && !existsSync(folder))
        throw new UsageError(`The ${key} folder ${reportedName(folder, this.cwd)} does not exist.`);
    }
    const { crossCheck = 'standard' } = config;
    const perServer = configPerServer(config);
    return {
      root,
      configPath,
      target: targetOf(perServer[0], this.env),
      targets: perServer.map((one) => targetOf(one, this.env)),
      languages: config.languages,
      continues: config.continues,
      setups: config.setups ?? setups,
      mode: config.mode ?? 'auto',
      substitutions: config.substitutions ?? [],
      attributes: config.attributes ?? {},
      allowedWarnings: config.allowedWarnings ?? [],
      tripleQuotes: config.tripleQuotes ?? 'literal',
      crossCheck: crossCheck === true ? 'standard' : crossCheck || 'off',
      maxPages: config.maxPages ?? 100,
      timeoutMs: parseDuration(config.timeout ?? '') ?? 60_000,
      rules: config.rules ?? {},
      strict: config.strict ?? false,
      isExcluded: matches(file.exclude),
      ofPage: (other) => this.forPage(other),
    };
  }

  private projectOf(folder: string): Project {
    let project = this.projects.get(folder);
    if (!project) {
      const configPath = this.explicitFile === undefined ? findConfig(folder) : resolve(this.cwd, this.explicitFile);
      const checkout = ancestors(folder).find((above) => existsSync(join(above, '.git')));
      const root =
        [checkout, configPath && dirname(configPath), this.cwd].find((one) => one && isInside(one, folder)) ?? folder;
      const candidates = ancestors(folder).filter((above) => isInside(root, above));
      project = {
        configPath,
        root,
        setups: candidates.map((above) => join(above, 'setups')).find((one) => existsSync(one)),
      };
      this.projects.set(folder, project);
    }
    return project;
  }

  private async read(path: string | undefined): Promise<Config> {
    if (path === undefined) return {};
    const config = this.files.get(path) ?? readConfig(path, this.cwd, this.isTrusted);
    this.files.set(path, config);
    return config;
  }
}
