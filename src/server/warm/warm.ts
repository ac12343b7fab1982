// A run's side of warm servers: finding, leasing, starting and stopping them.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cacheFolder } from '../../config/cache-folder.js';
import { OFFICIAL } from '../../config/choices.js';
import type { OwnTarget } from '../../config/target.js';
import { DoctestError, ServerError } from '../../diagnostics/errors.js';
import { hashOf } from '../../source/hash.js';
import { ownFile } from '../../source/own-files.js';
import type { RunContext } from '../context.js';
import { untilAborted } from '../own/abort.js';
import type { RunningNode } from '../own/node.js';
import { specOf } from '../own/spec.js';
import {
  Channel,
  type Answer,
  type Question,
  type StartProgress,
  type StartRequest,
  type WarmStatus,
} from './protocol.js';
import { connectTo, listEntries, prepareEntry } from './sockets.js';

export interface WarmServer extends WarmStatus {
  /** Where its daemon is reached. */
  entry: string;
}

/** A daemon that is suspended must not hold up every run. */
const STATUS_TIMEOUT_MS = 10_000;

async function ask(entry: string, question: Question): Promise<Channel<Answer, Question> | undefined> {
  const socket = await connectTo(entry);
  if (!socket) return undefined;
  const channel = new Channel<Answer, Question>(socket);
  channel.send(question);
  return channel;
}

export async function warmServers(env: NodeJS.ProcessEnv): Promise<WarmServer[]> {
  const found = await Promise.all(listEntries(env).map(serverAt));
  return found.filter((server) => server !== undefined);
}

async function serverAt(entry: string): Promise<WarmServer | undefined> {
  const channel = await ask(entry, { ask: 'status' });
  channel?.socket.setTimeout(STATUS_TIMEOUT_MS, () => channel.socket.destroy());
  const answer = await channel?.receive();
  return answer && 'status' in answer ? { ...answer.status, entry } : undefined;
}

/** The config keys in which a warm server is not what a target asks for. With none, the server fits. */
export function differingKeys(server: Pick<WarmStatus, 'engine' | 'spec'>, target: OwnTarget): string[] {
  const wanted = specOf(target);
  // A target that names no distribution takes an official archive that is already there.
  const official = specOf({ ...target, distribution: target.distribution ?? OFFICIAL });
  const keys = Object.keys(wanted).filter((key) => ![wanted[key], official[key]].includes(server.spec?.[key]));
  if (target.engine !== 'auto' && target.engine !== server.engine) keys.push('engine');
  return keys;
}

export function fits(server: WarmServer, target: OwnTarget): boolean {
  return differingKeys(server, target).length === 0;
}

/** Says why the warm server that comes closest to a target cannot serve it. Gives `undefined` if there is none. */
export function whyUnused(servers: readonly WarmServer[], target: OwnTarget): string | undefined {
  const compared = servers.map((server) => ({ server, keys: differingKeys(server, target) }));
  const [closest] = compared.sort((a, b) => a.keys.length - b.keys.length);
  if (!closest) return undefined;
  const { server, keys } = closest;
  const unused = `The warm Elasticsearch ${server.version} is not used`;
  if (!server.spec) return `${unused}: another release of doctest started it.`;
  if (keys.length === 0) return `${unused}: another run has it.`;
  return `${unused}: it was started with another value of ${keys.map((key) => `"${key}"`).join(', ')}.`;
}

/** Waits for its turn on the server. Gives `undefined` if the server has gone meanwhile. */
export async function lease({ entry }: WarmServer, { signal }: RunContext): Promise<RunningNode | undefined> {
  const channel = await ask(entry, { ask: 'lease' });
  if (!channel) return undefined;
  const answer = await untilAborted(channel.receive(), signal).catch((error: unknown) => {
    channel.socket.destroy();
    throw error;
  });
  if (!answer || !('status' in answer)) return undefined;
  return {
    url: answer.status.url,
    authorization: answer.authorization,
    isQuiet: true,
    exited: exitMessageFrom(channel),
    async stop(isSound = false) {
      channel.send({ ask: 'return', isSound });
      if (!channel.socket.destroyed) await once(channel.socket.end(), 'close').catch(() => undefined);
    },
  };
}

async function exitMessageFrom(channel: Channel<Answer, Question>): Promise<string> {
  const answer = await channel.receive();
  return answer && 'exitMessage' in answer ? answer.exitMessage : 'The warm server was stopped.';
}

/** Gives a warm server that fits the target, and starts one if there is none. */
export async function ensureWarm(target: OwnTarget, idleMs: number, context: RunContext): Promise<WarmServer> {
  const find = async (): Promise<WarmServer | undefined> =>
    (await warmServers(context.env)).find((server) => fits(server, target));
  try {
    return (await find()) ?? (await startWarm(target, idleMs, context));
  } catch (error) {
    // Of two commands that start the same server at once, the slower finds the entry taken.
    const started = await find();
    if (started) return started;
    throw error;
  }
}

/** Starts a daemon, which outlives us, and returns once its server is up. */
async function startWarm(target: OwnTarget, idleMs: number, context: RunContext): Promise<WarmServer> {
  const entry = prepareEntry(hashOf([specOf(target), target.engine]).slice(0, 16), context.env);
  // The daemon leaves the working folder, so that the user can delete it.
  const env = { ...context.env, DOCTEST_CACHE_DIR: cacheFolder(context.env) };
  const options = { cwd: '/', env, execArgv: [], detached: true, windowsHide: true };
  const daemon = fork(ownFile('dist/isolation/warm/daemon-main.js'), { ...options, stdio: 'ignore' });
  const started = new Promise<WarmServer>((resolve, reject) => {
    daemon.on('error', reject);
    daemon.on('exit', () => reject(new ServerError('The warm server ended before it was up.')));
    daemon.on('message', (progress: StartProgress) => {
      if ('notice' in progress) context.notify(progress.notice);
      else if ('status' in progress) resolve({ ...progress.status, entry });
      else reject(new DoctestError(progress.error, progress.exitCode));
    });
  });
  daemon.send({ target, entry, idleMs } satisfies StartRequest);
  try {
    return await untilAborted(started, context.signal);
  } finally {
    if (daemon.connected) daemon.disconnect();
    daemon.unref();
  }
}

/** Returns once the server is gone. */
export async function stopWarm({ entry }: WarmServer): Promise<void> {
  const channel = await ask(entry, { ask: 'stop' });
  await channel?.receive();
}
