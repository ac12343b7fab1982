import { createServer } from 'node:net';
import { STATE_VERSION, WRITE_COUNTS } from '../../api/node-requests.js';
import { causeOf } from '../../diagnostics/errors.js';
import { Client, type Address } from '../../server/client.js';
import type { RunContext } from '../../server/context.js';
import type { Build } from '../../server/own/build.js';
import type { RunningNode } from '../../server/own/node.js';
import { Channel, type Answer, type Question, type WarmStatus } from '../../server/warm/protocol.js';
import { listenAt } from '../../server/warm/sockets.js';
import { OwnCluster } from '../own-cluster.js';

type Connection = Channel<Question, Answer>;

/** Keeps a warm server, and leases it to one run at a time, always in its first state. */
export class WarmDaemon {
  /** Settles when the last lease that was asked for has ended, and the server is clean again. */
  private queue: Promise<void> = Promise.resolve();
  /** How many runs have the server or wait for it. */
  private leases = 0;
  /** The server's revision when it was last known to be in its first state. */
  private cleanRevision: string | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  private stopListening = (): void => undefined;

  private constructor(
    private readonly cluster: OwnCluster,
    /** That of the current node. It changes with each restart. */
    private readonly address: Address,
    private readonly build: Build,
    private readonly idleMs: number,
  ) {}

  static async start(build: Build, idleMs: number, context: RunContext): Promise<WarmDaemon> {
    const address: Address = { url: '' };
    const startNode = async (startContext: RunContext): Promise<RunningNode> => {
      const node = await build.start(startContext);
      address.url = node.url;
      address.authorization = node.authorization;
      return node;
    };
    const cluster = await OwnCluster.open(startNode, context, { isShared: true });
    const daemon = new WarmDaemon(cluster, address, build, idleMs);
    daemon.cleanRevision = await daemon.revision();
    return daemon;
  }

  async listen(entry: string): Promise<void> {
    const server = createServer((socket) => void this.serve(new Channel(socket)));
    this.stopListening = await listenAt(entry, server);
    this.startIdleTimer();
  }

  get status(): WarmStatus {
    return {
      url: this.address.url,
      version: this.cluster.identity.version,
      engine: this.build.engine,
      spec: this.build.spec,
      buildId: this.build.id,
      pid: process.pid,
      idleMs: this.idleMs,
      isBusy: this.leases > 0,
    };
  }

  async stop(): Promise<never> {
    this.stopListening();
    await this.cluster.close();
    process.exit(0);
  }

  private async serve(connection: Connection): Promise<void> {
    const question = await connection.receive();
    if (question?.ask === 'stop') return this.stop();
    if (question?.ask !== 'lease') {
      connection.send({ status: this.status });
      connection.socket.end();
      return;
    }
    this.leases++;
    clearTimeout(this.idleTimer);
    this.queue = this.queue
      .then(() => this.lease(connection))
      .catch((error: unknown) => {
        connection.send({ error: causeOf(error) });
        return this.stop();
      });
  }

  private async lease(connection: Connection): Promise<void> {
    // Someone may have used the server by hand since the last run.
    await this.resetIfChanged();
    const isStillWanted = connection.socket.writable;
    connection.send({ status: this.status, authorization: this.address.authorization });
    void this.cluster.exited.then((exitMessage) => connection.send({ exitMessage }));
    const lastMessage = await connection.receive();
    this.leases--;
    connection.socket.end();
    // A run that was killed or timed out may have left tasks running, which only a restart ends.
    const isSound = !isStillWanted || (lastMessage?.ask === 'return' && lastMessage.isSound);
    if (!isSound) await this.cluster.resetAll(true);
    await this.resetIfChanged();
    this.startIdleTimer();
  }

  /** A reset lists every kind of state, so it is spared when the server shows that nothing was written. */
  private async resetIfChanged(): Promise<void> {
    if (this.cleanRevision !== undefined && (await this.revision()) === this.cleanRevision) return;
    await this.cluster.resetAll(false);
    this.cleanRevision = await this.revision();
  }

  /** Changes with each write to the cluster state or to a document. Gives `undefined` if the server does not tell. */
  private async revision(): Promise<string | undefined> {
    const client = new Client(this.address);
    try {
      return JSON.stringify(await Promise.all([client.call('GET', STATE_VERSION), client.call('GET', WRITE_COUNTS)]));
    } catch {
      return undefined;
    } finally {
      client.close();
    }
  }

  private startIdleTimer(): void {
    clearTimeout(this.idleTimer);
    if (this.leases === 0) this.idleTimer = setTimeout(() => void this.stop(), this.idleMs);
  }
}
