import type { UrlTarget } from '../../config/target.js';
import { isRead } from '../../api/endpoint.js';
import type { Request } from '../../syntax/steps.js';
import { ServerError } from '../../diagnostics/errors.js';
import { Client, type SendLimits } from '../../server/client.js';
import type { Cluster } from '../cluster.js';
import { RefusalError, RejectedCallError, type NoAnswerError } from '../../server/errors.js';
import { identify, type Identity } from '../../server/identity.js';
import type { Reply } from '../../api/reply.js';
import type { Store } from '../state/catalog.js';
import type { Items, Kind } from '../state/kind.js';
import { readState } from '../state/kinds.js';
import { LooseEnds } from '../state/loose-ends.js';
import { unlessRejected } from '../state/named.js';
import { undoAll } from '../state/restore.js';
import { STORES } from '../state/stores.js';
import { admit, asServerError } from './admission.js';
import { claimedChanges, covers, type Claim } from './claims.js';
import { whyRefused, type Others } from './guard.js';
import { claimsAfter, claimsAhead, type Holdings } from './holdings.js';
import { intentOf, type Intent } from './intent.js';
import { Ledger } from './ledger.js';
import { indicesRestored } from './restored.js';

const GRACE_MS = 2000;

/** A cluster that someone else runs. Each write is checked first, and only what we made is removed. */
export class ForeignCluster implements Cluster {
  private claims: Claim[] = [];
  private readonly looseEnds = new LooseEnds();
  private isGone = false;

  private constructor(
    private readonly target: UrlTarget,
    private readonly client: Client,
    readonly identity: Identity,
    private readonly ledger: Ledger,
    private readonly first: Map<Kind, Items>,
  ) {}

  static async open(target: UrlTarget): Promise<ForeignCluster> {
    const client = new Client(target);
    try {
      const identity = await identify(client);
      const ledger = new Ledger(client, identity);
      await admit(client, ledger, target);
      return new ForeignCluster(target, client, identity, ledger, await readState(client, identity));
    } catch (error) {
      client.close();
      throw asServerError(error, `Cannot use ${target.url}`);
    }
  }

  get url(): string {
    return this.target.url;
  }

  async send(request: Request, limits: SendLimits): Promise<Reply> {
    const reply = await (isRead(request) ? this.client.send(request, limits) : this.write(request, limits));
    this.looseEnds.note(request, reply);
    return reply;
  }

  async release(): Promise<void> {
    await this.looseEnds.closeTokens(this.client).catch((error: unknown) => this.giveUp(error));
  }

  async reset(): Promise<void> {
    await this.release();
    try {
      await this.looseEnds.deleteSnapshots(this.client);
      if (this.claims.length === 0) return;
      const kinds = [...this.first.keys()].filter((kind) => this.claims.some(({ noun }) => noun === kind.noun));
      await undoAll(this.client, kinds, (kind, now) => claimedChanges(this.claims, kind, now));
      await this.ledger.save((this.claims = []));
    } catch (error) {
      this.giveUp(error);
    }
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
      await this.ledger.remove().catch((error: unknown) => this.giveUp(error));
    } finally {
      await this.ledger.stopBeating();
      this.client.close();
    }
  }

  private giveUp(error: unknown): never {
    this.isGone = true;
    const cause = asServerError(error, `${this.url} could not be cleaned, so no more pages were run`);
    if (cause instanceof ServerError) cause.message += `\nTo try again, run: doctest clean --url ${this.url}`;
    throw cause;
  }

  private async write(request: Request, limits: SendLimits): Promise<Reply> {
    const intent = intentOf(request, [...this.first.keys()]);
    const restored = this.target.allowExisting ? [] : await indicesRestored(request, this.client);
    const before = await this.holdings(intent).catch((error: unknown) => {
      throw error instanceof RejectedCallError
        ? new RefusalError(`we cannot see what it would change: ${error.message}`)
        : error;
    });
    const refusal = whyRefused(request, intent, this.othersIn(before, intent));
    if (refusal !== undefined) throw new RefusalError(refusal);
    // A restore can overwrite a closed index.
    if (
      restored.some((name) =>
        this.othersIn(before, intent).stores.some((store) => store.name === name && !store.isSystem),
      )
    ) {
      throw new RefusalError('it could restore over an index that this run did not create');
    }
    const earlier = this.claims;
    const isKnown = (claim: Claim): boolean =>
      claim.noun !== STORES.noun && earlier.some(({ noun, name }) => noun === claim.noun && name === claim.name);
    const planned = { ...intent, stores: [...intent.stores, ...restored] };
    const ahead = claimsAhead(request, planned, before, this.target.allowExisting).filter((claim) => !isKnown(claim));
    await this.record([...earlier, ...ahead]);
    const reply = await this.sendWithGrace(request, limits);
    await this.record(
      claimsAfter(earlier, { request, intent, reply, ahead, before, after: await this.holdings(intent) }),
    );
    return reply;
  }

  /** An interrupted run waits a moment for a write, which could otherwise land after the clean-up. */
  private async sendWithGrace(request: Request, { timeoutMs, signal }: SendLimits): Promise<Reply> {
    signal?.throwIfAborted();
    const late = new AbortController();
    const abortLater = (): void => void setTimeout(() => late.abort(), GRACE_MS).unref();
    signal?.addEventListener('abort', abortLater);
    return this.client
      .send(request, { timeoutMs, signal: late.signal })
      .finally(() => signal?.removeEventListener('abort', abortLater));
  }

  private async holdings({ kind }: Intent): Promise<Holdings> {
    const [stores, items = new Map<string, unknown>()] = await Promise.all([
      STORES.list(this.client),
      kind?.list(this.client),
    ]);
    return { stores, items };
  }

  private othersIn({ stores, items }: Holdings, { kind }: Intent): Others {
    const notOurs = (of: Kind, all: Items): Items =>
      new Map([...all].filter(([name, item]) => !this.claims.some((claim) => covers(claim, of, name, item))));
    return {
      holdsData: this.target.allowExisting,
      stores: [...notOurs(STORES, stores).values()] as Store[],
      items: kind ? notOurs(kind, items) : items,
      definitions: new Map([...this.first].filter(([one]) => one !== STORES).map(([{ noun }, all]) => [noun, all])),
      isOurs: (noun, name) =>
        noun === 'snapshot'
          ? this.looseEnds.has(name)
          : this.claims.some((claim) => claim.noun === noun && claim.name === name),
    };
  }

  /** A page can make the cluster read-only, and the ledger with it. */
  private async record(claims: Claim[]): Promise<void> {
    const isSame = JSON.stringify(claims) === JSON.stringify(this.claims);
    this.claims = claims;
    if (!isSame) await this.ledger.save(claims).catch(unlessRejected);
  }
}
