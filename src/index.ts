import type { Config } from './config/schema.js';
import * as pipeline from './pipeline.js';
import { openProject } from './plan/project.js';
import type { Report } from './report/model.js';

export type { Config } from './config/schema.js';
export type { Finding as Diagnostic, Report, Result, Summary } from './report/model.js';
export { DoctestError } from './diagnostics/errors.js';

/** Any key of the config file wins over that file here, as a flag would. */
export interface Options extends Omit<Config, '$schema' | 'reporter' | 'overrides' | 'exclude' | 'idleTimeout'> {
  /** Folders, pages or `page:line`. The default is the working folder. */
  paths?: string[];
  cwd?: string;
  /** The config file to use, in place of the one found above each page. */
  config?: string;
  /** Rewrites stale responses. */
  update?: boolean;
  /** Ends the run early. The report then has the results so far. */
  signal?: AbortSignal;
}

/** Runs the pages and prints nothing. A wrong page is in the report. Bad options or no server reject with a `DoctestError`. */
export function run(options: Options = {}): Promise<Report> {
  return perform(pipeline.run, options);
}

/** Every check that needs no server. */
export function lint(options: Options = {}): Promise<Report> {
  return perform(pipeline.lint, options);
}

/** Gives an editor the types of `doctest.config.mjs`. */
export function defineConfig(config: Config): Config {
  return config;
}

async function perform(
  stage: typeof pipeline.run,
  { paths = [], cwd = process.cwd(), config, update, signal, ...rest }: Options,
): Promise<Report> {
  const { validateConfig } = await import('./config/validate.js');
  const { env } = process;
  const project = await openProject({
    paths,
    cwd,
    env,
    configFile: config,
    flags: validateConfig(rest, () => 'In the options'),
  });
  return (await stage(project, { cwd, env, update, signal, notify: () => undefined })).report;
}
