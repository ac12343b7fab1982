import { setTimeout as sleep } from 'node:timers/promises';
import type { Request } from '../syntax/steps.js';
import { causeOf, DoctestError, ServerError } from '../diagnostics/errors.js';
import { Client, clientLibrary, type SendLimits } from '../server/client.js';
import type { Cluster } from './cluster.js';
import type { RunContext } from '../server/context.js';
import { NoAnswerError, RejectedCallError } from '../server/errors.js';
import { identify, untilQuiet, type Identity } from '../server/identity.js';
import type { Reply } from '../api/reply.js';
import { FirstState } from './state/first-state.js';
import { LooseEnds } from './state/loose-ends.js';
import { untilAborted } from '../server/own/abort.js';
import type { RunningNode } from '../server/own/node.js';

/** How long a node that has stopped answering may take to end. */
const DYING_MS = 5000;

/** One node, from its start to its end. */
interface Life {
  node: RunningNode;
  client: Client;
  identity: Identity;
  firstState: FirstState;
  looseEnds: LooseEnds;
  isSound: boolean;
}

/** A server that is ours alone. Whatever cannot be cleaned up is mended by a restart. */
export class OwnCluster implements Cluster {
  private constructor(
    private life: Life,
    private readonly start: (host: RunContext) => Promise<RunningNode>,
    private readonly host: RunContext,
  ) {}

  static async open(start: (host: RunContext) => Promise<RunningNode>, host: RunContext): Promise<OwnCluster> {
    return new OwnCluster(await begin(start, host), start, host);
  }

  get identity(): Identity {
    return this.life.identity;
  }

  get url(): string {
    return this.life.node.url;
  }

  get exited(): Promise<string> {
    return this.life.node.exited;
  }

  async send(request: Request, limits: SendLimits): Promise<Reply> {
    const { client, firstState, looseEnds } = this.life;
    firstState.note(request);
    const reply = await client.send(request, limits).catch((error: unknown) => {
      // The server may still be at work on it, and an older one cannot be told to stop.
      this.life.isSound &&= error instanceof NoAnswerError && error.kind === 'too-large';
      throw error;
    });
    looseEnds.note(request, reply);
    return reply;
  }

  async release(): Promise<void> {
    await this.tidy(({ client, looseEnds }) => looseEnds.closeTokens(client));
  }

  async reset(): Promise<void> {
    await this.release();
    await this.tidy(async ({ client, looseEnds, firstState }) => {
      await looseEnds.deleteSnapshots(client);
      await firstState.restore(client);
    });
    if (this.life.isSound) return;
    await this.close();
    this.life = await begin(this.start, { ...this.host, notify: () => undefined });
  }

  /** For a server that others may have used: looks at every kind of state, and not just at what was written. */
  async resetAll(hasUnknownTasks: boolean): Promise<void> {
    this.life.firstState.suspectAll();
    this.life.isSound &&= !hasUnknownTasks;
    await this.reset();
  }

  async diagnose({ kind }: NoAnswerError): Promise<string | undefined> {
    if (kind === 'too-large') return undefined;
    const waited = sleep(kind === 'lost' ? DYING_MS : 0, undefined, { ref: false });
    const exitMessage = await Promise.race([this.life.node.exited, waited]);
    this.host.notify(
      `Elasticsearch ${exitMessage === undefined ? 'stopped answering' : 'died'}. It is restarted for the rest.`,
    );
    return exitMessage;
  }

  async close(): Promise<void> {
    const { client, node, isSound, firstState } = this.life;
    client.close();
    await node.stop(isSound && !firstState.lastingChange && this.life.looseEnds.isEmpty);
  }

  private async tidy(work: (life: Life) => Promise<void>): Promise<void> {
    try {
      if (this.life.isSound) await untilAborted(work(this.life), this.host.signal);
    } catch (error) {
      this.life.isSound = false;
      if (!(error instanceof RejectedCallError || error instanceof NoAnswerError)) throw error;
      this.host.notify(`Restarting Elasticsearch for a clean state: ${error.message}.`);
    }
  }
}

async function begin(start: (host: RunContext) => Promise<RunningNode>, host: RunContext): Promise<Life> {
  const starting = start(host);
  // The wait for the server pays for loading the client.
  const loading = setTimeout(clientLibrary, 5);
  const node = await starting.finally(() => clearTimeout(loading));
  const client = new Client({ url: node.url });
  const settle = async (): Promise<Life> => {
    const identity = await identify(client);
    if (!node.isQuiet) await untilQuiet(client, identity);
    return {
      node,
      client,
      identity,
      firstState: await FirstState.read(client, identity),
      looseEnds: new LooseEnds(),
      isSound: true,
    };
  };
  try {
    return await untilAborted(settle(), host.signal);
  } catch (error) {
    const exitMessage = await Promise.race([node.exited, sleep(host.signal?.aborted ? 0 : 500)]);
    client.close();
    await node.stop(false);
    host.signal?.throwIfAborted();
    throw error instanceof DoctestError && !exitMessage
      ? error
      : new ServerError(`Elasticsearch did not start:\n${exitMessage ?? causeOf(error)}`);
  }
}
