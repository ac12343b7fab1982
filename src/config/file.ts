import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseJson } from '../syntax/json-parser.js';
import { JsonError } from '../syntax/json-scanner.js';
import { get, itemsOf, type Json } from '../syntax/json.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { ancestors, readSource, reportedName } from '../source/files.js';
import type { Source } from '../source/source.js';
import { OFFICIAL } from './choices.js';
import type { Config } from './schema.js';

export const CONFIG_NAMES = ['doctest.config.json', 'doctest.config.mjs'];
const PATH_KEYS = ['setups', 'distribution', 'configDir', 'caCert', 'baseline', 'continues'] as const;

export function findConfig(folder: string): string | undefined {
  return ancestors(folder)
    .flatMap((above) => CONFIG_NAMES.map((name) => join(above, name)))
    .find((path) => existsSync(path));
}

/** Reads and checks a config file. Its paths come back absolute. One that is code counts as empty unless it is trusted. */
export async function readConfig(path: string, cwd: string, isTrusted: boolean): Promise<Config> {
  const name = reportedName(path, cwd);
  const unreadable = (error: unknown): never => {
    throw new UsageError(`Cannot read ${name}: ${causeOf(error)}.`);
  };
  const { validateConfig } = await import('./validate.js');
  const source = await readSource(path, cwd).catch(unreadable);
  if (source.lossy) throw new UsageError(`${name} is not valid UTF-8. Save it again as UTF-8.`);
  if (/\.[cm]?js$/.test(path)) {
    if (!isTrusted) return {};
    // The query makes --watch see an edit, since Node keeps a module for good.
    const url = `${pathToFileURL(path).href}?${statSync(path).mtimeMs}`;
    const module = (await import(url).catch(unreadable)) as { default?: unknown };
    if (module.default === undefined) throw new UsageError(`${name} must have a default export.`);
    return withAbsolutePaths(
      validateConfig(module.default, () => name),
      dirname(path),
    );
  }
  const root = parseStored(source);
  const config = validateConfig(JSON.parse(source.text), (keys) => placeOf(source, nodeAt(root, keys).start));
  return withAbsolutePaths(config, dirname(path));
}

/** Parses a JSON file that the user keeps, and names the place of a fault. */
export function parseStored(source: Source): Json {
  try {
    return parseJson(source.text);
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    const message = error.message.replace('the block ends', 'the file ends');
    throw new UsageError(`${placeOf(source, error.offset)}: ${message}. ${error.hint ?? ''}`.trim());
  }
}

export function withAbsolutePaths<T extends Config>(config: T, folder: string): T {
  const resolved = { ...config };
  for (const key of PATH_KEYS) if (config[key] !== undefined) resolved[key] = resolve(folder, config[key]);
  // A folder of that name, where there is one, is still meant.
  if (config.distribution === OFFICIAL && !existsSync(join(folder, OFFICIAL, 'lib'))) resolved.distribution = OFFICIAL;
  if (config.overrides) resolved.overrides = config.overrides.map((override) => withAbsolutePaths(override, folder));
  if (config.reporter) {
    resolved.reporter = [config.reporter]
      .flat()
      .map((one) => one.replace(/=(.+)/s, (_, file: string) => `=${resolve(folder, file)}`));
  }
  return resolved;
}

function placeOf(source: Source, offset: number): string {
  const { file, line, column } = source.span(offset, offset);
  return `${file}:${line}:${column}`;
}

function nodeAt(root: Json, keys: PropertyKey[]): Json {
  return keys.reduce(
    (node: Json, key) => (typeof key === 'number' ? itemsOf(node)[key] : get(node, String(key))) ?? node,
    root,
  );
}
