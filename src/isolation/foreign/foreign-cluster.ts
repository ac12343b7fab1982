import { snapshotAt } from '../../api/cluster-requests.js';
import { isRead } from '../../api/describe.js';
import { dig } from '../../api/plain-json.js';
import type { Reply } from '../../api/reply.js';
import { INDEX_NOUN, isListedInClusterState, RESOURCES } from '../../api/resources.js';
import { resultEnded, resultPath } from '../../api/tokens.js';
import { isUnknownApi } from '../../api/unknown.js';
import { describeWrite, type Write } from '../../api/writes.js';
import type { UrlTarget } from '../../config/target.js';
import { ServerError } from '../../diagnostics/errors.js';
import { Client, type SendLimits } from '../../server/client.js';
import { RefusalError, RejectedCallError, type NoAnswerError } from '../../server/errors.js';
import { identify, type Identity } from '../../server/identity.js';
import { get, scalarOf } from '../../syntax/json.js';
import type { Request } from '../../syntax/steps.js';
import { replaceAllAsJava } from '../../syntax/substitution.js';
import type { Cluster } from '../cluster.js';
import { withGrace } from '../grace.js';
import { PendingWork } from '../pending-work.js';
import { unlessRejected } from '../state/kind.js';
import { Kinds } from '../state/kinds.js';
import { OpenTokens } from '../state/open-tokens.js';
import { OwnSnapshots } from '../state/snapshots.js';
import { admit, asServerError } from './admission.js';
import { whyNotOurs, whyUnsafe, type Others } from './guard.js';
import { Lock } from './lock.js';
import {
  expectedFrom,
  leavesIndicesAsListed,
  ownedAfter,
  ownsIndex,
  ownsItem,
  undoOwned,
  type Listed,
  type Owned,
} from './owned.js';
import { sideEffectOf, type Definitions } from './side-effects.js';
import { isUserData } from './user-data.js';

/** A cluster that someone else runs. Each write is checked first, and only what we made is removed. */
export class ForeignCluster implements Cluster {
  private owned: Owned[] = [];
  private definitions: Promise<Definitions> | undefined;
  private isGone = false;
  private readonly kinds: Kinds;
  private readonly lock: Lock;
  private readonly tokens: OpenTokens;
  private readonly snapshots: OwnSnapshots;
  private readonly pendingWork: PendingWork;

  private constructor(
    private readonly target: UrlTarget,
    private readonly client: Client,
    readonly identity: Identity,
  ) {
    this.kinds = new Kinds(client, identity);
    this.lock = new Lock(client, identity);
    this.tokens = new OpenTokens(client);
    this.snapshots = new OwnSnapshots(client);
    this.pendingWork = new PendingWork(client);
  }

  static async open(target: UrlTarget): Promise<ForeignCluster> {
    const client = new Client(target);
    try {
      const cluster = new ForeignCluster(target, client, await identify(client));
      await admit(cluster.kinds, cluster.lock, target);
      return cluster;
    } catch (error) {
      client.close();
      throw asServerError(error, `Cannot use ${target.url}`);
    }
  }

  get url(): string {
    return this.target.url;
  }

  async send(request: Request, limits: SendLimits): Promise<Reply> {
    const reply = await (isRead(request)
      ? this.sendAsItIs(request, limits)
      : this.write(describeWrite(request), limits));
    for (const tracker of [this.tokens, this.snapshots, this.pendingWork]) tracker.note(request, reply);
    return reply;
  }

  async settle(signal?: AbortSignal): Promise<void> {
    const ownIndices = this.owned.filter(({ noun, ids }) => noun === INDEX_NOUN && ids).map(({ name }) => name);
    await this.pendingWork.finish(ownIndices, signal);
  }

  async release(): Promise<void> {
    await this.cleanUp(() => this.tokens.closeAll());
  }

  async reset(): Promise<void> {
    await this.release();
    this.pendingWork.forget();
    await this.cleanUp(async () => {
      await this.snapshots.deleteAll();
      await undoOwned(this.owned, this.kinds);
      this.record([]);
    });
  }

  async diagnose({ kind, message }: NoAnswerError): Promise<undefined> {
    if (kind !== 'lost') return;
    await identify(this.client).catch(() => {
      this.isGone = true;
      throw new ServerError(`${this.url} went away: ${message}.`);
    });
  }

  async close(): Promise<void> {
    try {
      if (this.isGone) return;
      await this.reset();
      await this.cleanUp(() => this.lock.remove());
    } finally {
      await this.lock.stopHeartbeat();
      this.client.close();
    }
  }

  private async cleanUp(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.isGone = true;
      const advice = `\nTo try again, run: doctest clean --url ${this.url}`;
      throw asServerError(error, `${this.url} could not be cleaned, so no more pages were run`, advice);
    }
  }

  private async write(spelled: Write, limits: SendLimits): Promise<Reply> {
    const { request } = spelled;
    refuse(whyUnsafe(spelled));
    if (spelled.reach === 'harmless') {
      refuse(whyNotOurs(spelled, this.othersIn({ indices: new Map(), items: new Map() }, spelled)));
      refuse(await this.whyNotOurResult(request));
      return this.sendAsItIs(request, limits);
    }
    const write = { ...spelled, indices: [...spelled.indices, ...(await this.indicesRestored(spelled))] };
    const before = await this.listBefore(write);
    if (!before) return this.sendAsItIs(request, limits);
    const others = this.othersIn(before, write);
    refuse(whyNotOurs(write, others));
    // Another client may bring data to a cluster that was empty.
    if (others.holdsData || others.indices.some(isUserData)) {
      refuse(sideEffectOf(write, others, await (this.definitions ??= this.readDefinitions())));
    }
    const earlier = this.owned;
    const isNew = ({ noun, name }: Owned): boolean => noun === INDEX_NOUN || !ownsItem(earlier, noun, name);
    const expected = expectedFrom(write, before, others.holdsData).filter(isNew);
    this.record([...earlier, ...expected]);
    await this.saveLock();
    const reply = await withGrace(limits.signal, undefined, (signal) =>
      this.client.send(request, { ...limits, signal }),
    );
    if (expected.length === 0 && leavesIndicesAsListed(write, reply, before)) return reply;
    const after = await this.list(write).catch(unlessRejected);
    if (after) this.record(ownedAfter(earlier, { write, reply, expected, before, after }));
    return reply;
  }

  /** Gives `undefined` if the server lacks the whole API. The write then changes nothing, and its answer says why. */
  private async listBefore(write: Write): Promise<Listed | undefined> {
    try {
      return await this.list(write);
    } catch (error) {
      if (!(error instanceof RejectedCallError)) throw error;
      const lacksListing = isUnknownApi({ status: error.status, text: error.message });
      if (lacksListing && (await this.lacksApi(write))) return undefined;
      throw new RefusalError(`we cannot see what it would change: ${error.message}`);
    }
  }

  private async lacksApi({ noun }: Write): Promise<boolean> {
    if (noun === undefined || isListedInClusterState(noun)) return false;
    // The listing that was turned down may have been that of the indices.
    return Boolean(await this.kinds.indices.list().catch(unlessRejected));
  }

  private async list({ noun, names }: Write): Promise<Listed> {
    const [indices, items] = await Promise.all([this.kinds.indices.list(), this.kinds.named(noun)?.list(names)]);
    return { indices, items: items ?? new Map<string, unknown>() };
  }

  private othersIn({ indices, items }: Listed, { noun }: Write): Others {
    return {
      holdsData: this.target.allowExisting,
      indices: [...indices.values()].filter((index) => !ownsIndex(this.owned, index)),
      items: new Map([...items].filter(([name]) => !ownsItem(this.owned, noun, name))),
      isOurs: (kind, name) => {
        if (kind === 'task') return this.tokens.has(name);
        return kind === 'snapshot' ? this.snapshots.has(name) : ownsItem(this.owned, kind, name);
      },
    };
  }

  private async readDefinitions(): Promise<Definitions> {
    const definitions: Definitions = new Map();
    const readOne = async (noun: string): Promise<void> => {
      const items = [...((await this.kinds.named(noun)?.list().catch(unlessRejected)) ?? [])];
      definitions.set(noun, new Map(items.filter(([name]) => !ownsItem(this.owned, noun, name))));
    };
    await Promise.all(
      RESOURCES.filter(({ definitionAt }) => definitionAt !== undefined).map(({ noun }) => readOne(noun)),
    );
    return definitions;
  }

  /** A made-up id is sent, since a page may mean to show the error. */
  private async whyNotOurResult(request: Request): Promise<string | undefined> {
    const result = resultEnded(request);
    if (!result || this.tokens.has(result.value)) return undefined;
    const found = await this.client.call('GET', `${resultPath(result)}?filter_path=id`).catch(unlessRejected);
    return found === undefined ? undefined : 'it would end a query that this run did not start';
  }

  /** The indices that a restore could create or overwrite. The request names only the snapshot. */
  private async indicesRestored({ api, path, request }: Write): Promise<string[]> {
    if (api !== 'snapshot.restore') return [];
    const answer = await this.client
      .call('GET', snapshotAt(path.repository ?? '', path.snapshot ?? ''))
      .catch(unlessRejected);
    const namesAt = (place: string): string[] => (dig(answer, `snapshots.0.${place}`) ?? []) as string[];
    const ofFeatures = namesAt('feature_states').flatMap((feature) => dig(feature, 'indices') as string[]);
    const names = [...namesAt('indices'), ...namesAt('data_streams')].filter((name) => !ofFeatures.includes(name));
    const pattern = scalarOf(get(request.body[0], 'rename_pattern'));
    const replacement = scalarOf(get(request.body[0], 'rename_replacement'));
    if (pattern === undefined || replacement === undefined) return names;
    return names.map((name) => replaceAllAsJava(name, pattern, replacement));
  }

  private record(owned: Owned[]): void {
    this.owned = owned;
    this.lock.update(owned);
  }

  /** A page can make the cluster read-only, and then the lock cannot be written until the clean-up lifts that. */
  private async saveLock(): Promise<void> {
    await this.lock.flush().catch(unlessRejected);
  }

  private async sendAsItIs(request: Request, limits: SendLimits): Promise<Reply> {
    await this.saveLock();
    return this.client.send(request, limits);
  }
}

function refuse(reason: string | undefined): void {
  if (reason !== undefined) throw new RefusalError(reason);
}
