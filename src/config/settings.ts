import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import picomatch from 'picomatch';
import { parseDuration } from '../syntax/duration.js';
import type { TripleQuotes } from '../syntax/json-scanner.js';
import { UsageError } from '../diagnostics/errors.js';
import { ancestors, isInside, reportedName } from '../source/files.js';
import { getOrCompute } from '../source/memo.js';
import type { FurtherLanguage } from './choices.js';
import { findConfig, readConfig, withAbsolutePaths } from './file.js';
import { mergeLayers } from './layers.js';
import type { Config } from './schema.js';
import { configPerServer } from './servers.js';
import { credentialsFrom, targetOf, type Target } from './target.js';

/** What is found in the folders above a page. */
interface Location {
  /** A page can include nothing outside this folder. */
  root: string;
  configPath?: string;
  setups?: string;
}

/** All that decides how one page is read, run and judged. */
export interface Settings extends Location {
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

type Merged = Pick<Settings, 'target' | 'targets'> & { config: Config };

/** Finds each page's config file, and lays environment, file, overrides and flags over each other, in that order. */
export class Configuration {
  private readonly files = new Map<string, Promise<Config>>();
  private readonly locations = new Map<string, Location>();
  /** By config file and overrides. Most pages of a tree share one. */
  private readonly merged = new Map<string, Merged>();
  private readonly matchers = new Map<string, picomatch.Matcher>();
  private readonly environment: Config;
  private readonly flags: Config;

  constructor(
    private readonly cwd: string,
    private readonly env: NodeJS.ProcessEnv,
    flags: Config,
    private readonly explicitFile?: string,
    /** Whether a config file that is code may be run. */
    private readonly isTrusted = true,
  ) {
    this.environment = credentialsFrom(env);
    this.flags = withAbsolutePaths(flags, cwd);
  }

  /** The keys that hold for a whole run, as seen from a folder. */
  async forRun(folder: string): Promise<Config> {
    return mergeLayers([await this.read(this.locationOf(folder).configPath), this.flags]);
  }

  async forPage(path: string): Promise<Settings> {
    const location = this.locationOf(dirname(path));
    const file = await this.read(location.configPath);
    const name = reportedName(path, location.configPath ? dirname(location.configPath) : this.cwd);
    const overrides = (file.overrides ?? []).filter(({ files }) => this.matches(name, files));
    const key = [location.configPath, ...overrides.map((override) => file.overrides?.indexOf(override))].join();
    const layers = [this.environment, file, ...overrides, this.flags];
    const { config, target, targets } = getOrCompute(this.merged, key, () => this.merge(layers));
    return {
      root: location.root,
      configPath: location.configPath,
      setups: config.setups ?? location.setups,
      target,
      targets,
      languages: config.languages,
      continues: config.continues,
      mode: config.mode ?? 'auto',
      substitutions: config.substitutions ?? [],
      attributes: config.attributes ?? {},
      allowedWarnings: config.allowedWarnings ?? [],
      tripleQuotes: config.tripleQuotes ?? 'literal',
      crossCheck: crossCheckDepth(config),
      maxPages: config.maxPages ?? 100,
      timeoutMs: parseDuration(config.timeout ?? '') ?? 60_000,
      rules: config.rules ?? {},
      strict: config.strict ?? false,
      isExcluded: this.matches(name, file.exclude ?? []),
      ofPage: (other) => this.forPage(other),
    };
  }

  private merge(layers: readonly Config[]): Merged {
    const config = mergeLayers(layers);
    this.checkFolders(config);
    const [first, ...others] = configPerServer(config);
    const target = targetOf(first, this.env);
    return { config, target, targets: [target, ...others.map((other) => targetOf(other, this.env))] };
  }

  /** A glob that names a folder matches all that is in it. */
  private matches(name: string, globs: readonly string[]): boolean {
    const matcherFor = (glob: string): picomatch.Matcher =>
      picomatch([glob, `${glob.replace(/\/$/, '')}/**`], { dot: true });
    return globs.some((glob) => getOrCompute(this.matchers, glob, matcherFor)(name));
  }

  private checkFolders(config: Config): void {
    for (const key of ['setups', 'configDir'] as const) {
      const folder = config[key];
      if (folder && !existsSync(folder))
        throw new UsageError(`The ${key} folder ${reportedName(folder, this.cwd)} does not exist.`);
    }
  }

  private locationOf(folder: string): Location {
    const known = this.locations.get(folder);
    if (known) return known;
    const configPath = this.explicitFile === undefined ? findConfig(folder) : resolve(this.cwd, this.explicitFile);
    const checkout = ancestors(folder).find((above) => existsSync(join(above, '.git')));
    const roots = [checkout, configPath && dirname(configPath), this.cwd];
    const root = roots.find((candidate) => candidate && isInside(candidate, folder)) ?? folder;
    const upToRoot = ancestors(folder).filter((above) => isInside(root, above));
    const setups = upToRoot.map((above) => join(above, 'setups')).find((candidate) => existsSync(candidate));
    const location = { root, configPath, setups };
    this.locations.set(folder, location);
    return location;
  }

  private async read(path: string | undefined): Promise<Config> {
    if (path === undefined) return {};
    return getOrCompute(this.files, path, () => readConfig(path, this.cwd, this.isTrusted));
  }
}

function crossCheckDepth({ crossCheck = true }: Config): Settings['crossCheck'] {
  if (typeof crossCheck !== 'boolean') return crossCheck;
  return crossCheck ? 'standard' : 'off';
}
