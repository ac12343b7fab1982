import { lstatSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { OwnTarget } from '../../config/target.js';
import { errorCodeOf, ServerError } from '../../diagnostics/errors.js';
import { cacheFolder } from '../../config/cache-folder.js';
import { hashOf } from '../../source/hash.js';

export interface WarmStatus {
  url: string;
  version: string;
  engine: 'docker' | 'jvm';
  buildId: string;
  pid: number;
  idleMs: number;
  isBusy: boolean;
}

/** Each connection asks one thing. A lease lasts as long as its connection. */
export type Question = { ask: 'status' | 'stop' | 'lease' } | { ask: 'return'; isSound: boolean };
export type Answer = { status: WarmStatus } | { exitMessage: string } | { error: string };

/** The path of a socket may have about a hundred bytes. */
const LONGEST_FOLDER = 80;

function socketFolder(env: NodeJS.ProcessEnv): string {
  const wanted = join(cacheFolder(env), 'warm');
  return Buffer.byteLength(wanted) <= LONGEST_FOLDER
    ? wanted
    : `/tmp/doctest-${process.getuid?.()}-${hashOf(wanted).slice(0, 8)}`;
}

/** Another user's folder is not trusted: a socket in it could send our requests anywhere. */
function isOurs(folder: string): boolean {
  const stats = lstatSync(folder, { throwIfNoEntry: false });
  return stats !== undefined && stats.isDirectory() && stats.uid === process.getuid?.();
}

export function makeSocketFolder(env: NodeJS.ProcessEnv): string {
  const folder = socketFolder(env);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!isOurs(folder)) throw new ServerError(`${folder} is not this user's, so no warm server can be kept there.`);
  return folder;
}

export function socketsIn(env: NodeJS.ProcessEnv): string[] {
  const folder = socketFolder(env);
  try {
    return isOurs(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
  } catch {
    return [];
  }
}

/** Lines of JSON, both ways. */
export class Channel<In, Out> {
  private readonly lines: AsyncIterator<string, undefined>;

  constructor(readonly socket: Socket) {
    const lines = createInterface({ input: socket }).on('error', () => undefined);
    socket.on('close', () => lines.close());
    this.lines = lines[Symbol.asyncIterator]() as AsyncIterator<string, undefined>;
  }

  send(message: Out): void {
    if (this.socket.writable) this.socket.write(`${JSON.stringify(message)}\n`);
  }

  /** Gives `undefined` once the other side is gone. */
  async receive(): Promise<In | undefined> {
    try {
      const { value } = await this.lines.next();
      return value === undefined ? undefined : (JSON.parse(value) as In);
    } catch {
      return undefined;
    }
  }
}

/** Gives `undefined` when no keeper listens, and removes the socket that a killed one left. */
export function ask(path: string, question: Question): Promise<Channel<Answer, Question> | undefined> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      const channel = new Channel<Answer, Question>(socket);
      channel.send(question);
      resolve(channel);
    });
    socket.on('error', (error) => {
      if (errorCodeOf(error) === 'ECONNREFUSED') rmSync(path, { force: true });
      resolve(undefined);
    });
  });
}

export interface Order {
  target: OwnTarget;
  socket: string;
  idleMs: number;
}

export type Progress = { told: string } | { status: WarmStatus } | { error: string; exitCode: 2 | 3 };
