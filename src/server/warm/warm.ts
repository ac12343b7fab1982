import { fork } from 'node:child_process';
import { once } from 'node:events';
import { basename, join } from 'node:path';
import type { OwnTarget } from '../../config/target.js';
import { DoctestError, ServerError } from '../../diagnostics/errors.js';
import type { RunContext } from '../context.js';
import { untilAborted } from '../own/abort.js';
import { specOf } from '../own/build.js';
import type { RunningNode } from '../own/node.js';
import { ask, makeSocketFolder, socketsIn, type Order, type Progress, type WarmStatus } from './protocol.js';

export interface Warm extends WarmStatus {
  socket: string;
}

async function statusAt(socket: string): Promise<Warm[]> {
  const answer = await (await ask(socket, { ask: 'status' }))?.receive();
  return answer && 'status' in answer ? [{ ...answer.status, socket }] : [];
}

export async function warmServers(env: NodeJS.ProcessEnv): Promise<Warm[]> {
  return (await Promise.all(socketsIn(env).map(statusAt))).flat();
}

/** A warm server that is all that the target asks for. */
export async function findWarm(target: OwnTarget, env: NodeJS.ProcessEnv): Promise<Warm | undefined> {
  const sockets = socketsIn(env).filter((socket) => basename(socket).startsWith(specOf(target)));
  const found = (await Promise.all(sockets.map(statusAt))).flat();
  return found.find(({ engine }) => target.engine === 'auto' || engine === target.engine);
}

/** Waits for its turn. Gives `undefined` if the server has gone meanwhile. */
export async function borrow({ socket }: Warm, { signal }: RunContext): Promise<RunningNode | undefined> {
  const channel = await ask(socket, { ask: 'lease' });
  if (!channel) return undefined;
  const answer = await untilAborted(channel.receive(), signal).catch((error: unknown) => {
    channel.socket.destroy();
    throw error;
  });
  if (!answer || !('status' in answer)) return undefined;
  return {
    url: answer.status.url,
    isQuiet: true,
    exited: channel
      .receive()
      .then((last) => (last && 'exitMessage' in last ? last.exitMessage : 'The warm server was stopped.')),
    async stop(isSound = false) {
      channel.send({ ask: 'return', isSound });
      if (!channel.socket.destroyed) await once(channel.socket.end(), 'close').catch(() => undefined);
    },
  };
}

export async function startWarm(target: OwnTarget, idleMs: number, host: RunContext): Promise<Warm> {
  const socket = join(makeSocketFolder(host.env), `${specOf(target)}${target.engine.charAt(0)}`);
  const keeper = fork(new URL('../../isolation/warm/daemon-main.js', import.meta.url), {
    cwd: '/',
    detached: true,
    stdio: 'ignore',
    env: host.env,
    execArgv: [],
  });
  const started = new Promise<Warm>((resolve, reject) => {
    keeper.on('error', reject).on('exit', () => reject(new ServerError('The warm server ended before it was up.')));
    keeper.on('message', (progress: Progress) => {
      if ('told' in progress) host.notify(progress.told);
      else if ('status' in progress) resolve({ ...progress.status, socket });
      else reject(new DoctestError(progress.error, progress.exitCode));
    });
  });
  keeper.send({ target, socket, idleMs } satisfies Order);
  try {
    return await untilAborted(started, host.signal);
  } finally {
    if (keeper.connected) keeper.disconnect();
    keeper.unref();
  }
}

/** Returns once the server is gone. */
export async function stopWarm({ socket }: Warm): Promise<void> {
  await (await ask(socket, { ask: 'stop' }))?.receive();
}
