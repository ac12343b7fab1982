// The messages between a run and the daemon that keeps a warm server.
import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { OwnTarget } from '../../config/target.js';
import type { Spec } from '../own/spec.js';

export interface WarmStatus {
  url: string;
  version: string;
  engine: 'docker' | 'jvm';
  /** The daemon of release 0.1.0 gives none. */
  spec?: Spec;
  buildId: string;
  pid: number;
  idleMs: number;
  isBusy: boolean;
}

/** Each connection asks one thing. A lease lasts until the server is returned, or the connection closes. */
export type Question = { ask: 'status' | 'stop' | 'lease' } | { ask: 'return'; isSound: boolean };

/** Only the answer to a lease has `authorization`. */
export type Answer = { status: WarmStatus; authorization?: string } | { exitMessage: string } | { error: string };

/** What a new daemon is sent by the process that starts it. */
export interface StartRequest {
  target: OwnTarget;
  entry: string;
  idleMs: number;
}

/** What a new daemon sends back, until it has a status or an error. */
export type StartProgress = { notice: string } | { status: WarmStatus } | { error: string; exitCode: 2 | 3 };

/** Lines of JSON, both ways. */
export class Channel<In, Out> {
  private readonly lines: AsyncIterator<string, undefined>;

  constructor(readonly socket: Socket) {
    const lines = createInterface({ input: socket });
    for (const emitter of [socket, lines]) emitter.on('error', () => undefined);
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
