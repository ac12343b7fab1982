import { setTimeout as sleep } from 'node:timers/promises';
import { isRead } from '../api/describe.js';
import type { Reply } from '../api/reply.js';
import { describeWrite, type Write } from '../api/writes.js';
import { causeOf, DoctestError, ServerError } from '../diagnostics/errors.js';
import { Client, type SendLimits } from '../server/client.js';
import type { RunContext } from '../server/context.js';
import { NoAnswerError, RejectedCallError } from '../server/errors.js';
import { identify, untilQuiet, type Identity } from '../server/identity.js';
import { untilAborted } from '../server/own/abort.js';
import type { RunningNode } from '../server/own/node.js';
import type { Request } from '../syntax/steps.js';
import type { Cluster } from './cluster.js';
import { withGrace } from './grace.js';
import { PendingWork } from './pending-work.js';
import { FirstState } from './state/first-state.js';
import { OpenTokens } from './state/open-tokens.js';
import { OwnSnapshots } from './state/snapshots.js';

/** How long a node that has stopped answering may take to exit. */
const EXIT_WAIT_MS = 5000;
/** How long the end of a run may wait for a clean-up that saves a warm server its restart. */
const LAST_CLEAN_UP_MS = 10_000;

type StartNode = (context: RunContext) => Promise<RunningNode>;

/** A running node and all that we keep track of on it. A restart makes a new one. */
interface Server {
  node: RunningNode;
  client: Client;
  identity: Identity;
  firstState: FirstState;
  tokens: OpenTokens;
  snapshots: OwnSnapshots;
  pendingWork: PendingWork;
  needsRestart: boolean;
}

/** A server that is ours alone. Whatever cannot be cleaned up is mended by a restart. */
export class OwnCluster implements Cluster {
  private constructor(
    private server: Server,
    private readonly start: StartNode,
    private readonly context: RunContext,
    private readonly isShared: boolean,
  ) {}

  /** A shared server is one that other processes write to, and that `resetAll` cleans after them. */
  static async open(start: StartNode, context: RunContext, { isShared }: { isShared: boolean }): Promise<OwnCluster> {
    return new OwnCluster(await startServer(start, context, isShared), start, context, isShared);
  }

  get identity(): Identity {
    return this.server.identity;
  }

  get url(): string {
    return this.server.node.url;
  }

  get exited(): Promise<string> {
    return this.server.node.exited;
  }

  /** When only one run is cancelled, as in an editor, letting its request finish saves a restart. */
  send(request: Request, { timeoutMs, signal }: SendLimits): Promise<Reply> {
    return withGrace(signal, this.context.signal, (lateSignal) =>
      this.exchange(request, { timeoutMs, signal: lateSignal }),
    );
  }

  async settle(signal?: AbortSignal): Promise<void> {
    if (!this.server.needsRestart) await this.server.pendingWork.finish(['*'], signal ?? this.context.signal);
  }

  async release(): Promise<void> {
    await this.cleanUp(({ tokens }) => tokens.closeAll());
  }

  async reset(): Promise<void> {
    await this.release();
    await this.cleanUp(async ({ pendingWork, snapshots, firstState }) => {
      pendingWork.forget();
      await snapshots.deleteAll();
      await firstState.restore();
    });
    if (!this.server.needsRestart) return;
    await this.close();
    this.server = await startServer(this.start, { ...this.context, notify: () => undefined }, this.isShared);
  }

  /** For a shared server: looks at every kind of state, and not just at what this object has written. */
  async resetAll(hasUnknownTasks: boolean): Promise<void> {
    this.server.firstState.assumeAllWritten();
    this.server.needsRestart ||= hasUnknownTasks;
    await this.reset();
  }

  async diagnose({ kind }: NoAnswerError): Promise<string | undefined> {
    if (kind === 'too-large') return undefined;
    const waited = sleep(kind === 'lost' ? EXIT_WAIT_MS : 0, undefined, { ref: false });
    const exitMessage = await Promise.race([this.server.node.exited, waited]);
    const what = exitMessage === undefined ? 'stopped answering' : 'died';
    this.context.notify(`Elasticsearch ${what}. It is restarted for the rest.`);
    return exitMessage;
  }

  /** A warm server goes back to its daemon, which cleans up what a listing shows and restarts it for anything else. */
  async close(): Promise<void> {
    const { client, node, firstState, tokens, snapshots } = this.server;
    // Only a warm server is quiet from the start. By now the context's signal is aborted, so this has its own.
    if (node.isQuiet && firstState.hasUnlistedChange && !this.server.needsRestart) {
      await untilAborted(firstState.restore(), AbortSignal.timeout(LAST_CLEAN_UP_MS)).catch(() => undefined);
    }
    client.close();
    const isLeftOver =
      firstState.permanentChange !== undefined || firstState.hasUnlistedChange || !tokens.isEmpty || !snapshots.isEmpty;
    await node.stop(!this.server.needsRestart && !isLeftOver);
  }

  private async exchange(request: Request, limits: SendLimits): Promise<Reply> {
    const { client, firstState, tokens, snapshots, pendingWork } = this.server;
    const write = isRead(request) ? undefined : describeWrite(request);
    try {
      if (write) await this.beforeWrite(write, limits);
      const reply = await client.send(request, limits);
      if (write) firstState.afterWrite(write, reply);
      for (const tracker of [tokens, snapshots, pendingWork]) tracker.note(request, reply);
      return reply;
    } catch (error) {
      // The server may still be at work on the request, and an older one cannot be told to stop.
      const isOver = !write && error instanceof NoAnswerError && error.kind === 'too-large';
      this.server.needsRestart ||= !isOver;
      throw error;
    }
  }

  private async beforeWrite(write: Write, { signal }: SendLimits): Promise<void> {
    try {
      await untilAborted(this.server.firstState.beforeWrite(write), signal);
    } catch (error) {
      if (!(error instanceof RejectedCallError)) throw error;
      this.server.firstState.permanentChange ??= `a write to a state that we could not list (${error.message})`;
    }
  }

  private async cleanUp(work: (server: Server) => Promise<void>): Promise<void> {
    if (this.server.needsRestart) return;
    try {
      await untilAborted(work(this.server), this.context.signal);
    } catch (error) {
      this.server.needsRestart = true;
      if (!(error instanceof RejectedCallError || error instanceof NoAnswerError)) throw error;
      this.context.notify(`Restarting Elasticsearch for a clean state: ${error.message}.`);
    }
  }
}

async function startServer(start: StartNode, context: RunContext, isShared: boolean): Promise<Server> {
  const node = await start(context);
  const client = new Client({ url: node.url, authorization: node.authorization });
  try {
    return await untilAborted(connect(node, client, isShared), context.signal);
  } catch (error) {
    const exitMessage = await Promise.race([node.exited, sleep(context.signal?.aborted ? 0 : 500)]);
    client.close();
    await node.stop(false);
    context.signal?.throwIfAborted();
    if (error instanceof DoctestError && !exitMessage) throw error;
    throw new ServerError(`Elasticsearch did not start:\n${exitMessage ?? causeOf(error)}`);
  }
}

async function connect(node: RunningNode, client: Client, isShared: boolean): Promise<Server> {
  const identity = await identify(client);
  if (!node.isQuiet) await untilQuiet(client, identity);
  const firstState = new FirstState(client, identity);
  if (isShared) await firstState.recordAll();
  return {
    node,
    client,
    identity,
    firstState,
    tokens: new OpenTokens(client),
    snapshots: new OwnSnapshots(client),
    pendingWork: new PendingWork(client),
    needsRestart: false,
  };
}
