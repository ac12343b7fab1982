import { isAtLeast } from '../../syntax/version.js';

/** A node refuses to start with a setting that it does not know, so each names the module and version that know it. */
const SETTINGS: [key: string, value: string, module?: string, since?: string][] = [
  ['discovery.type', 'single-node'],
  ['logger.level', 'warn'],
  ['cluster.routing.allocation.disk.threshold_enabled', 'false'],
  // Each deleted index would stay in the cluster state, and slow every later change to it.
  ['cluster.indices.tombstones.size', '0'],
  // An index of five shards would otherwise start in two rounds.
  ['cluster.routing.allocation.node_initial_primaries_recoveries', '64'],
  // For tiny files in memory, mapping and unmapping cost more than reading.
  ['node.store.allow_mmap', 'false', undefined, '6.7.0'],
  ['action.destructive_requires_name', 'false', undefined, '8.0.0'],
  // The serial collector lets garbage fill the heap, which this breaker would take for real use.
  ['indices.breaker.total.use_real_memory', 'false', undefined, '7.0.0'],
  ['xpack.security.enabled', 'false', 'x-pack-security', '7.0.0'],
  // These write indices by themselves, which would show in the output of pages.
  ['ingest.geoip.downloader.enabled', 'false', 'ingest-geoip', '7.14.0'],
  ['indices.lifecycle.history_index_enabled', 'false', 'x-pack-ilm', '7.6.0'],
  ['slm.history_index_enabled', 'false', 'x-pack-ilm', '7.5.0'],
  ['cluster.deprecation_indexing.enabled', 'false', 'x-pack-deprecation', '7.16.0'],
];

/** `modules` is missing for a whole distribution. */
export function nodeSettings(version: string, modules: readonly string[] | undefined): Record<string, string> {
  const has = (module: string | undefined): boolean => module === undefined || (modules?.includes(module) ?? true);
  const known = SETTINGS.filter(([, , module, since = '0']) => has(module) && isAtLeast(version, since));
  // The native code of 6.x's machine learning does not start on today's systems.
  const old = !isAtLeast(version, '7.0.0') &&
    has('x-pack-ml') && { 'xpack.ml.enabled': 'false', 'xpack.monitoring.enabled': 'false' };
  // Pages run faster than the default rate allows. From 7.9 to 7.15 the rate is set for each kind of script instead.
  const hasOneRate = !isAtLeast(version, '7.9.0') || isAtLeast(version, '7.16.0');
  const rate = hasOneRate && { 'script.max_compilations_rate': '100000/1m' };
  return { ...Object.fromEntries(known.map(([key, value]) => [key, value])), ...old, ...rate };
}

/** For a JVM that lives a minute: only the quick compiler, and the simplest collector. The user's options come last. */
export function javaOptions(own: readonly string[]): string {
  const choosesCollector = own.some((option) => /^-XX:\+Use\w+GC$/.test(option));
  const choosesHeap = own.some((option) => /^-Xm[sx]/.test(option));
  return [
    ...[
      '-XX:+IgnoreUnrecognizedVMOptions',
      '-XX:TieredStopAtLevel=1',
      '-XX:-UsePerfData',
      '-XX:+UnlockDiagnosticVMOptions',
      '-XX:-BytecodeVerificationRemote',
    ],
    ...[
      '-XX:-AlwaysPreTouch',
      '-XX:-HeapDumpOnOutOfMemoryError',
      '-XX:-UseG1GC',
      '-XX:-UseConcMarkSweepGC',
      '-XX:MetaspaceSize=256m',
    ],
    // The security manager checks every file access, and does it faster in Java 8's way.
    ...[
      '-Djdk.io.permissionsUseCanonicalPath=true',
      '-Dsun.io.useCanonCaches=true',
      '-Dsun.io.useCanonPrefixCache=true',
    ],
    ...(choosesCollector ? [] : ['-XX:+UseSerialGC']),
    ...(choosesHeap ? [] : ['-Xms1g', '-Xmx1g']),
    ...own,
  ].join(' ');
}

/** From 8.2 on, a small JVM starts the real one. */
export const LAUNCHER_OPTIONS = '-XX:TieredStopAtLevel=1 -XX:-UsePerfData';
