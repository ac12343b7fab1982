// How our own servers differ from a default one. docs/servers.md lists every setting and option of this file.
import type { OwnTarget } from '../../config/target.js';
import { isAtLeast } from '../../syntax/version.js';

/** A node refuses to start with a setting that it does not know, so each says which nodes know it. */
interface Setting {
  key: string;
  value: string;
  /** The node needs one of these. */
  modules?: string[];
  since?: string;
  before?: string;
}

const SECURITY = ['x-pack-security'];

const SETTINGS: Setting[] = [
  { key: 'discovery.type', value: 'single-node' },
  { key: 'logger.level', value: 'warn' },
  { key: 'cluster.routing.allocation.disk.threshold_enabled', value: 'false' },
  // Each deleted index would stay in the cluster state, and slow every later change to it.
  { key: 'cluster.indices.tombstones.size', value: '0' },
  // An index of five shards would otherwise start in two rounds.
  { key: 'cluster.routing.allocation.node_initial_primaries_recoveries', value: '64' },
  { key: 'action.destructive_requires_name', value: 'false', since: '8.0.0' },
  // The serial collector lets garbage fill the heap, which this breaker would take for real use.
  { key: 'indices.breaker.total.use_real_memory', value: 'false', since: '7.0.0' },
  // Pages run faster than the default rate allows. From 7.9 to 7.15 the rate is set for each kind of script instead.
  { key: 'script.max_compilations_rate', value: '100000/1m', before: '7.9.0' },
  { key: 'script.max_compilations_rate', value: '100000/1m', since: '7.16.0' },
  // These features write indices by themselves, which would show in the output of pages.
  { key: 'ingest.geoip.downloader.enabled', value: 'false', modules: ['ingest-geoip', 'ip-location'], since: '7.14.0' },
  { key: 'indices.lifecycle.history_index_enabled', value: 'false', modules: ['x-pack-ilm'], since: '7.6.0' },
  { key: 'slm.history_index_enabled', value: 'false', modules: ['x-pack-ilm'], since: '7.5.0' },
  { key: 'cluster.deprecation_indexing.enabled', value: 'false', modules: ['x-pack-deprecation'], since: '7.16.0' },
  { key: 'xpack.monitoring.enabled', value: 'false', modules: ['x-pack-ml'], before: '7.0.0' },
  // The native code of 6.x's machine learning does not start on today's systems.
  { key: 'xpack.ml.enabled', value: 'false', modules: ['x-pack-ml'], before: '7.0.0' },
];

const WITHOUT_SECURITY: Setting[] = [
  { key: 'xpack.security.enabled', value: 'false', modules: SECURITY, since: '7.0.0' },
];

const WITH_SECURITY: Setting[] = [
  { key: 'xpack.security.enabled', value: 'true' },
  // A node turns these on by itself only when it speaks TLS, which ours does not.
  { key: 'xpack.security.authc.token.enabled', value: 'true' },
  { key: 'xpack.security.authc.api_key.enabled', value: 'true', since: '6.7.0' },
];

const WITH_STAND_IN: Setting[] = [
  // Most of inference needs a paid licence.
  { key: 'xpack.license.self_generated.type', value: 'trial', modules: ['x-pack-core'] },
  // The real service then checks an endpoint that a page defines, and does not call out to try it.
  { key: 'xpack.inference.skip_validate_and_start', value: 'true', modules: ['x-pack-inference'], since: '8.16.0' },
];

/** These go over the user's settings, since a node without security must not be opened to the network. */
export const LOOPBACK = {
  'network.host': '127.0.0.1',
  'http.bind_host': '127.0.0.1',
  'transport.bind_host': '127.0.0.1',
};

/** What is known of a node before it starts. */
export interface NodeContents {
  version: string;
  /** Missing for a whole distribution. */
  modules?: readonly string[];
}

/** Ours, and over them the user's. */
export function nodeSettings(node: NodeContents, target: OwnTarget): Record<string, string> {
  const wanted = [...SETTINGS, ...(target.security ? WITH_SECURITY : WITHOUT_SECURITY)];
  if (target.inference === 'stand-in') wanted.push(...WITH_STAND_IN);
  const known = wanted.filter((setting) => knows(node, setting));
  return { ...Object.fromEntries(known.map(({ key, value }) => [key, value])), ...target.settings };
}

function knows(node: NodeContents, { modules, since, before }: Setting): boolean {
  if (since !== undefined && !isAtLeast(node.version, since)) return false;
  if (before !== undefined && isAtLeast(node.version, before)) return false;
  return modules === undefined || modules.some((module) => hasModule(node, module));
}

export function hasModule({ modules }: NodeContents, module: string): boolean {
  return modules?.includes(module) ?? true;
}

const JAVA_OPTIONS = [
  '-XX:+IgnoreUnrecognizedVMOptions',
  '-XX:+UnlockDiagnosticVMOptions',
  '-XX:+UnlockExperimentalVMOptions',
  // The JVM lives for about a minute, so it gains nothing from the optimizing compiler or from preparing its heap.
  '-XX:TieredStopAtLevel=1',
  // With the quick compiler alone, the code cache would be so small that the JVM stops again and again to empty it.
  '-XX:ReservedCodeCacheSize=512m',
  '-XX:SweeperThreshold=50',
  '-XX:-AlwaysPreTouch',
  '-XX:-BytecodeVerificationRemote',
  '-XX:MetaspaceSize=256m',
  // The default table is far too small for the names in a server's classes, which slows the loading of each.
  '-XX:SymbolTableSize=1048576',
  '-XX:-UsePerfData',
  '-XX:-HeapDumpOnOutOfMemoryError',
  // The distribution's own choice of a collector would clash with ours.
  '-XX:-UseG1GC',
  '-XX:-UseConcMarkSweepGC',
  // The security manager checks every file access, and does it faster in Java 8's way.
  '-Djdk.io.permissionsUseCanonicalPath=true',
  '-Dsun.io.useCanonCaches=true',
  '-Dsun.io.useCanonPrefixCache=true',
];

/** The user's options come last, so that they win. */
export function javaOptions(usersOptions: readonly string[]): string {
  const options = [...JAVA_OPTIONS];
  if (!usersOptions.some((option) => /^-XX:\+Use\w+GC$/.test(option))) options.push('-XX:+UseSerialGC');
  if (!usersOptions.some((option) => /^-Xm[sx]/.test(option))) options.push('-Xms1g', '-Xmx1g');
  return [...options, ...usersOptions].join(' ');
}

/** For the small JVM that starts the real one, from 8.2 on. */
export const LAUNCHER_OPTIONS = '-XX:TieredStopAtLevel=1 -XX:-UsePerfData';
