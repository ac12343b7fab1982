import { createServer, type Server } from 'node:net';
import { causeOf } from '../../diagnostics/errors.js';
import type { Build } from '../../server/own/build.js';
import type { OwnCluster } from '../own-cluster.js';
import { Channel, type Answer, type Question, type WarmStatus } from '../../server/warm/protocol.js';

type Visitor = Channel<Question, Answer>;

/** Holds a warm server, and lends it to one run at a time, always clean. */
export class WarmDaemon {
  readonly server: Server = createServer((socket) => void this.serve(new Channel(socket)));
  private queue: Promise<void> = Promise.resolve();
  private borrowers = 0;
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly cluster: OwnCluster,
    private readonly build: Build,
    private readonly idleMs: number,
  ) {
    this.rest();
  }

  get status(): WarmStatus {
    const { url, identity } = this.cluster;
    const { engine, id } = this.build;
    return {
      url,
      version: identity.version,
      engine,
      buildId: id,
      pid: process.pid,
      idleMs: this.idleMs,
      isBusy: this.borrowers > 0,
    };
  }

  async stop(): Promise<never> {
    this.server.close();
    await this.cluster.close();
    process.exit(0);
  }

  private async serve(visitor: Visitor): Promise<void> {
    const question = await visitor.receive();
    if (question?.ask === 'stop') await this.stop();
    if (question?.ask !== 'lease') {
      visitor.send({ status: this.status });
      visitor.socket.end();
      return;
    }
    this.borrowers++;
    clearTimeout(this.idleTimer);
    this.queue = this.queue
      .then(() => this.lend(visitor))
      .catch((error: unknown) => {
        visitor.send({ error: causeOf(error) });
        return this.stop();
      });
  }

  private async lend(visitor: Visitor): Promise<void> {
    // Someone may have used the server by hand since the last run.
    await this.cluster.resetAll(false);
    const wasWaiting = visitor.socket.writable;
    visitor.send({ status: this.status });
    void this.cluster.exited.then((exitMessage) => visitor.send({ exitMessage }));
    const farewell = await visitor.receive();
    this.borrowers--;
    visitor.socket.end();
    await this.cluster.resetAll(wasWaiting && !(farewell?.ask === 'return' && farewell.isSound));
    this.rest();
  }

  private rest(): void {
    if (this.borrowers === 0) this.idleTimer = setTimeout(() => void this.stop(), this.idleMs);
  }
}
