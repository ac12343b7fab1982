import { spawn } from 'node:child_process';
import { readFileSync, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { OwnTarget } from '../../config/target.js';
import { causeOf, DoctestError, ServerError } from '../../diagnostics/errors.js';
import type { RunContext } from '../context.js';
import { untilAborted } from './abort.js';
import { Cleanup } from './cleanup.js';
import { getDistribution, type Distribution } from './distribution.js';
import { LogTail, untilListening, type RunningNode } from './node.js';
import { asBatchProcess } from './programs.js';
import { makeRunFolder, type RunFolder } from './run-folder.js';
import { makeSuperuser } from './security.js';
import { javaOptions, LAUNCHER_OPTIONS, LOOPBACK, nodeSettings } from './tuning.js';

/** How often to look for the ports file, in case the file system reports no changes. */
const RECHECK_MS = 500;

/** Starts a node as a Java process. */
export async function startJvm(target: OwnTarget, context: RunContext): Promise<RunningNode> {
  if (process.platform === 'win32')
    throw new ServerError('On Windows, Elasticsearch is started through Docker only. Start Docker, or pass --url.');
  const distribution = await getDistribution(target, context);
  const { version, lacks } = distribution;
  context.notify(`Starting Elasticsearch ${version}…${lacks ? ` This build from Maven lacks ${lacks}.` : ''}`);
  const cleanup = new Cleanup(context.env);
  try {
    return await untilAborted(launch(distribution, target, cleanup, context.env), context.signal);
  } catch (error) {
    await cleanup.removeAll();
    context.signal?.throwIfAborted();
    if (error instanceof DoctestError) throw error;
    throw new ServerError(`Elasticsearch ${version} did not start:\n${causeOf(error)}`);
  }
}

async function launch(
  distribution: Distribution,
  target: OwnTarget,
  cleanup: Cleanup,
  env: NodeJS.ProcessEnv,
): Promise<RunningNode> {
  const configFolders = [join(distribution.home, 'config'), target.configDir];
  const superuser = target.security ? makeSuperuser(distribution, configFolders) : undefined;
  const folder = makeRunFolder(distribution.home, { folder: target.configDir, files: superuser?.files }, cleanup);
  const script = join(folder.home, 'bin', 'elasticsearch');
  const { program, args } = asBatchProcess(script, argumentsFor(distribution, target, folder), env);
  const child = spawn(program, args, {
    cwd: folder.root,
    env: environmentFor(distribution, target, folder, env),
    uid: folder.uid,
    gid: folder.uid,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  if (child.pid) cleanup.add({ processGroup: child.pid });

  const log = new LogTail();
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk: Buffer) => log.add(chunk));
  const exited = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(causeOf(error)));
    child.on('close', (code, signal) =>
      resolve(log.errorsAnd(`The process ended with ${signal ?? `exit code ${code}`}.`)),
    );
  });

  // The node writes its address to this file once it listens.
  const address = await untilListening(firstLineOf(join(folder.root, 'logs', 'http.ports'), exited), exited, log);
  return { url: `http://${address}`, authorization: superuser?.authorization, exited, stop: () => cleanup.removeAll() };
}

function argumentsFor(distribution: Distribution, target: OwnTarget, { root, data }: RunFolder): string[] {
  const settings = {
    'http.port': '0',
    'transport.port': '0',
    'path.repo': join(root, 'repo'),
    ...nodeSettings(distribution, target),
    ...LOOPBACK,
    'path.data': data,
    'path.logs': join(root, 'logs'),
    'node.portsfile': 'true',
  };
  return Object.entries(settings).map(([key, value]) => `-E${key}=${value}`);
}

function environmentFor(
  { javaHome = '' }: Distribution,
  target: OwnTarget,
  { root }: RunFolder,
  env: NodeJS.ProcessEnv,
): NodeJS.ProcessEnv {
  return {
    PATH: env.PATH,
    TZ: env.TZ,
    LANG: 'C.UTF-8',
    JAVA_HOME: javaHome,
    ES_JAVA_HOME: javaHome,
    ES_PATH_CONF: join(root, 'config'),
    ES_TMPDIR: join(root, 'tmp'),
    ES_JAVA_OPTS: javaOptions(target.javaOptions),
    CLI_JAVA_OPTS: LAUNCHER_OPTIONS,
  };
}

/** Waits for a file to be written. It stops looking, and never settles, once `exited` has. */
function firstLineOf(path: string, exited: Promise<unknown>): Promise<string> {
  return new Promise((resolve) => {
    const watching = new AbortController();
    const timer = setInterval(look, RECHECK_MS);
    function stop(): void {
      clearInterval(timer);
      watching.abort();
    }
    function look(): void {
      const [line] = readIfThere(path).trim().split('\n');
      if (!line) return;
      stop();
      resolve(line);
    }
    void exited.then(stop);
    try {
      const watcher = watch(dirname(path), { signal: watching.signal }, (_, name) => {
        if (name === basename(path)) look();
      });
      watcher.on('error', () => undefined);
    } catch {
      // The system allows no more watchers, so the timer has to do.
    }
  });
}

function readIfThere(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
