import { spawn } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { OwnTarget } from '../../config/target.js';
import { causeOf, DoctestError, ServerError, UsageError } from '../../diagnostics/errors.js';
import { hashOf } from '../../source/hash.js';
import type { RunContext } from '../context.js';
import { unpack } from './archive.js';
import { fromMaven, recipes, shelfName } from './maven.js';
import { OutputTail, START_TIMEOUT_MS, type RunningNode } from './node.js';
import { findJavaHome, findProgram } from './programs.js';
import { makeRunFolder } from './run-folder.js';
import { fromShelf, isOnShelf } from './shelf.js';
import { javaOptions, LAUNCHER_OPTIONS, nodeSettings } from './tuning.js';
import { Warden } from './warden.js';

/** Security is off, so no setting of the user's may open the node to the network. */
const LOOPBACK = Object.fromEntries(
  ['network.host', 'http.bind_host', 'transport.bind_host'].map((key) => [key, '127.0.0.1']),
);

/** Tells one JVM server's files from another's, without fetching or starting anything. */
export function jvmBuildId({ distribution, version }: OwnTarget, env: NodeJS.ProcessEnv): string {
  if (distribution === undefined) return `${shelfName(version)} ${findJavaHome(env)}`;
  if (!existsSync(distribution)) throw new UsageError(`There is no distribution at ${distribution}.`);
  const parts = statSync(distribution).isDirectory() ? ['lib', 'modules', 'plugins', 'config/elasticsearch.yml'] : [''];
  return hashOf([
    distribution,
    findJavaHome(env),
    parts.map((part) => statSync(join(distribution, part), { throwIfNoEntry: false })?.mtimeMs),
  ]);
}

/** Fetches or unpacks the distribution if need be, and gives its home. */
export async function homeOf(target: OwnTarget, host: RunContext): Promise<string> {
  const { distribution, version } = target;
  if (distribution !== undefined) {
    if (statSync(distribution).isDirectory()) return distribution;
    return fromShelf(`${basename(distribution)}-${jvmBuildId(target, {}).slice(0, 8)}`, host, (work, warden) =>
      unpack(distribution, work, warden, host),
    );
  }
  const recipe = recipes()[version];
  if (!recipe) {
    const known = Object.keys(recipes()).join(', ');
    throw new ServerError(
      `Maven has no Elasticsearch ${version} that we can assemble, only ${known}. Use Docker, --distribution or --url.`,
    );
  }
  const lacksMaven = !findProgram('mvn', host.env) && !isOnShelf(shelfName(version), host.env);
  const missing = [...(findJavaHome(host.env) ? [] : ['Java 17 or later']), ...(lacksMaven ? ['Maven'] : [])];
  if (missing.length > 0) {
    throw new ServerError(
      `There is no way to start Elasticsearch. Install Docker, or install ${missing.join(' and ')}, or pass --url.`,
    );
  }
  return fromMaven(version, recipe, host);
}

export async function startJvm(target: OwnTarget, host: RunContext): Promise<RunningNode> {
  if (process.platform === 'win32')
    throw new ServerError('On Windows, Elasticsearch is started through Docker only. Start Docker, or pass --url.');
  const home = await homeOf(target, host);
  const jars = existsSync(join(home, 'lib')) ? readdirSync(join(home, 'lib')) : [];
  const version = jars.map((jar) => /^elasticsearch-(\d+\.\d+\.\d+)/.exec(jar)?.[1]).find(Boolean);
  if (!version)
    throw new UsageError(
      `${target.distribution} is not an Elasticsearch distribution: it has no lib/elasticsearch-VERSION.jar.`,
    );
  const lacks = target.distribution === undefined ? recipes()[version]?.lacks : undefined;
  host.notify(`Starting Elasticsearch ${version}…${lacks ? ` This build from Maven lacks ${lacks}.` : ''}`);
  const warden = new Warden(host.env);
  try {
    return await launch(home, version, target, warden, host);
  } catch (error) {
    await warden.dismiss();
    host.signal?.throwIfAborted();
    throw error instanceof DoctestError
      ? error
      : new ServerError(`Elasticsearch could not be started: ${causeOf(error)}.`);
  }
}

async function launch(
  shelved: string,
  version: string,
  target: OwnTarget,
  warden: Warden,
  host: RunContext,
): Promise<RunningNode> {
  const { root, data, home, uid } = makeRunFolder(shelved, target.configDir, warden);
  const settings = {
    ...nodeSettings({ version, modules: readdirSync(join(home, 'modules')) }, false),
    ...{ 'http.port': '0', 'transport.port': '0', 'path.repo': join(root, 'repo') },
    ...target.settings,
    ...{ ...LOOPBACK, 'path.data': data, 'path.logs': join(root, 'logs'), 'node.portsfile': 'true' },
  };
  const javaHome = existsSync(join(home, 'jdk')) || existsSync(join(home, 'jdk.app')) ? '' : findJavaHome(host.env);
  const env = {
    ...{ PATH: host.env.PATH, LANG: 'C.UTF-8', TZ: host.env.TZ, JAVA_HOME: javaHome, ES_JAVA_HOME: javaHome },
    ...{ ES_PATH_CONF: join(root, 'config'), ES_TMPDIR: join(root, 'tmp') },
    ...{ ES_JAVA_OPTS: javaOptions(target.javaOptions), CLI_JAVA_OPTS: LAUNCHER_OPTIONS },
  };
  const args = Object.entries(settings).map(([key, value]) => `-E${key}=${value}`);
  const child = spawn(join(home, 'bin', 'elasticsearch'), args, {
    cwd: root,
    env,
    uid,
    gid: uid,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  if (child.pid) warden.watch({ processGroup: child.pid });
  const words = new OutputTail();
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk: Buffer) => words.add(chunk));
  const exited = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(causeOf(error)));
    child.on('close', (code, signal) =>
      resolve(words.tell(`The process ended with ${signal ?? `exit code ${code}`}.`)),
    );
  });

  for (const deadline = Date.now() + START_TIMEOUT_MS; Date.now() < deadline;) {
    const exitMessage = await Promise.race([exited, sleep(20, undefined, { signal: host.signal })]);
    if (exitMessage !== undefined) throw new ServerError(`Elasticsearch ${version} did not start:\n${exitMessage}`);
    const address = (await readFile(join(root, 'logs', 'http.ports'), 'utf8').catch(() => '')).trim();
    if (address) return { url: `http://${address}`, exited, stop: () => warden.dismiss() };
  }
  throw new ServerError(
    `Elasticsearch ${version} did not start:\n${words.tell(`It did not listen within ${START_TIMEOUT_MS / 1000} s.`)}`,
  );
}
