import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/schema.js';
import { reportedName } from '../source/files.js';

const CONFIG_FOLDER = 'src/test/cluster/config';
/** Newer builds define the test cluster in a Java class in this folder, and older ones in `build.gradle`. */
const TEST_CLASSES = 'src/yamlRestTest/java';
const SETTING = /^[^\S\n]*\.?setting[ (]\s*(['"])([\w.]+)\1\s*,\s*(['"])([^'"$]*)\3\s*\)?$/gm;
/** Our own servers set these themselves, or they need files and keys that only Gradle provides. */
const NOT_CARRIED_OVER = /^(?:xpack\.security\.|logger\.|path\.|.*\.history_index_enabled$)/;

/**
 * The config that a docs folder's Gradle build asks for, or `undefined` if it has no such build. The build's files are
 * only read. Paths are relative to `cwd`.
 */
export function configOfElasticBuild(docs: string, cwd: string): Config | undefined {
  const build = textOf(join(docs, 'build.gradle'));
  if (!build.includes('elasticsearch.docs-test')) return undefined;
  const classes = join(docs, TEST_CLASSES);
  const classFiles = existsSync(classes) ? readdirSync(classes, { recursive: true, encoding: 'utf8' }) : [];
  const sources = [
    build,
    ...classFiles.filter((name) => name.endsWith('.java')).map((name) => textOf(join(classes, name))),
  ];
  const settings = sources
    .flatMap((source) => [...source.matchAll(SETTING)])
    .map(([, , key = '', , value = '']) => [key, value] as const)
    .filter(([key]) => !NOT_CARRIED_OVER.test(key));
  const config: Config = { tripleQuotes: 'escaped' };
  const versions = textOf(join(docs, '../build-tools-internal/version.properties'));
  const version = /^elasticsearch\s*=\s*(\d+\.\d+\.\d+)/m.exec(versions)?.[1];
  if (version !== undefined) config.server = version;
  if (existsSync(join(docs, CONFIG_FOLDER))) config.configDir = reportedName(join(docs, CONFIG_FOLDER), cwd);
  if (settings.length > 0) config.settings = Object.fromEntries(settings);
  return config;
}

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
  } catch {
    return '';
  }
}
