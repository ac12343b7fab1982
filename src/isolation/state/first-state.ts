import { ALL_INDICES, exactIndicesAt, FEATURE_RESET, inGroups } from '../../api/cluster-requests.js';
import { SYSTEM_INDEX_WRITES } from '../../api/effects.js';
import { isSelfMadeIndex } from '../../api/indices.js';
import { dig } from '../../api/plain-json.js';
import type { Reply } from '../../api/reply.js';
import type { Write } from '../../api/writes.js';
import type { Client } from '../../server/client.js';
import { RejectedCallError } from '../../server/errors.js';
import type { Identity } from '../../server/identity.js';
import { isAtLeast } from '../../syntax/version.js';
import { matchesWildcard } from '../../syntax/wildcard.js';
import type { Index } from './indices.js';
import { changesBetween, unlessRejected, type Change, type Items, type Kind } from './kind.js';
import { Kinds } from './kinds.js';
import { emptyFileRepositories } from './snapshots.js';
import { undoAll } from './undo.js';

/** The state of a server that is ours alone, and the way back to it. Each kind is listed before it is first written. */
export class FirstState {
  /** Names a request that was carried out and cannot be undone. */
  permanentChange: string | undefined;
  private readonly kinds: Kinds;
  private readonly first = new Map<Kind, Items>();
  /** The kinds that may have changed, each with the patterns of the names that may have. */
  private readonly written = new Map<Kind, Set<string>>();
  private addedSystemIndices: Index[] = [];
  private needsFeatureReset = false;
  /** Whether a page has made an item that looks like one that the server installs by itself. */
  private hasLookalike = false;

  constructor(
    private readonly client: Client,
    private readonly identity: Identity,
  ) {
    this.kinds = new Kinds(client, identity);
  }

  /** Whether there is a change that this object can undo, but that another would not find by listing. */
  get hasUnlistedChange(): boolean {
    return this.permanentChange === undefined && (this.hasLookalike || this.needsFeatureReset);
  }

  /** Lists every kind now, for a server that may be written to without our knowledge. */
  async recordAll(): Promise<void> {
    await Promise.all(this.kinds.all.map((kind) => this.record(kind)));
  }

  /** Makes the next `restore` look at everything that was recorded. */
  assumeAllWritten(): void {
    for (const kind of this.first.keys()) this.markWritten(kind, ['*']);
  }

  /** Call this before the request is sent, since it may write even if no answer comes. */
  async beforeWrite({ reach, noun, resource, names }: Write): Promise<void> {
    if (reach === 'sweeping') {
      await this.recordAll();
      this.assumeAllWritten();
    }
    const kind = this.kinds.named(noun);
    await Promise.all([this.record(this.kinds.indices), kind && this.record(kind)]);
    this.markWritten(this.kinds.indices, ['*']);
    if (kind) this.markWritten(kind, resource ? names : ['*']);
  }

  afterWrite({ request, api, reach, noun, names }: Write, { status }: Reply): void {
    const wasTurnedDown = status >= 400 && status < 500;
    if (wasTurnedDown) return;
    const kind = this.kinds.named(noun);
    const isUnlisted = status < 400 && kind !== undefined && !this.first.has(kind);
    if (reach === 'permanent' || reach === 'unknown' || isUnlisted) {
      this.permanentChange ??= `${request.method} ${request.target}`;
    }
    this.needsFeatureReset ||= status < 400 && api !== undefined && SYSTEM_INDEX_WRITES.includes(api);
    this.hasLookalike ||= names.some((name) => name.startsWith('.'));
  }

  /** Throws a `RejectedCallError` when only a restart will do. */
  async restore(): Promise<void> {
    if (this.permanentChange) throw new RejectedCallError(0, `${this.permanentChange} cannot be undone`);
    if (!(await this.deleteByWildcard())) await this.undoChanges();
    await this.deleteSystemIndices();
    if (this.needsFeatureReset) await this.resetFeatures();
    this.written.clear();
    this.needsFeatureReset = false;
    this.hasLookalike = false;
  }

  private async record(kind: Kind): Promise<void> {
    if (this.first.has(kind)) return;
    const items = await (kind === this.kinds.indices ? kind.list() : kind.list().catch(unlessRejected));
    if (items) this.first.set(kind, items);
  }

  private markWritten(kind: Kind, patterns: readonly string[]): void {
    if (this.first.has(kind)) this.written.set(kind, new Set([...(this.written.get(kind) ?? []), ...patterns]));
  }

  /**
   * Before 7.7 there are no hidden indices, system indices or data streams, so one request deletes all that pages have
   * stored. That spares two listings, for each of which an old server serializes its whole state.
   */
  private async deleteByWildcard(): Promise<boolean> {
    const isOnlyIndices = this.written.size === 1 && this.first.get(this.kinds.indices)?.size === 0;
    if (!isOnlyIndices || isAtLeast(this.identity.version, '7.7.0')) return false;
    return Boolean(await this.client.call('DELETE', ALL_INDICES).catch(unlessRejected));
  }

  private async undoChanges(): Promise<void> {
    const kinds = this.kinds.all.filter((kind) => this.written.has(kind));
    if (kinds.some(({ noun }) => noun === 'repository' || noun === 'snapshot policy')) {
      await emptyFileRepositories(this.client).catch(unlessRejected);
    }
    await undoAll(kinds, (kind) => (kind === this.kinds.indices ? this.addedIndices() : this.changesOf(kind)));
  }

  /** System indices are set aside, since their features must first delete the items that they keep in them. */
  private async addedIndices(): Promise<Change[]> {
    const first = this.first.get(this.kinds.indices);
    const added = [...(await this.kinds.indices.list()).values()].filter(({ name }) => !first?.has(name));
    this.addedSystemIndices = added.filter(({ name, isSystem }) => isSystem && !isSelfMadeIndex(name));
    return added.filter(({ isSystem }) => !isSystem).map((index) => ({ name: index.name, now: index }));
  }

  /** Deleting them is much faster than resetting every feature, but not every server allows it. */
  private async deleteSystemIndices(): Promise<void> {
    const indices = this.addedSystemIndices;
    this.addedSystemIndices = [];
    this.needsFeatureReset ||= indices.some(({ isStream }) => isStream);
    if (this.needsFeatureReset) return;
    for (const names of inGroups(indices.map(({ name }) => name))) {
      const answer = await this.client.call('DELETE', exactIndicesAt(names)).catch(unlessRejected);
      this.needsFeatureReset ||= answer === undefined;
    }
  }

  private async changesOf(kind: Kind): Promise<Change[]> {
    const patterns = [...(this.written.get(kind) ?? [])];
    const changes = changesBetween(this.first.get(kind) ?? new Map<string, unknown>(), await kind.list(patterns));
    return changes.filter(({ name, was, now }) => {
      // The listing may leave out what no pattern matches.
      if (now === undefined) return patterns.some((pattern) => matchesWildcard(pattern, name));
      const isServersOwn = was === undefined && !patterns.includes(name) && looksBuiltIn(name, now);
      return !isServersOwn;
    });
  }

  /** This deletes every system index. Before 7.13 there is no such API, and deleting the added indices has to do. */
  private async resetFeatures(): Promise<void> {
    if (isAtLeast(this.identity.version, '7.13.0')) {
      await this.client.call('POST', FEATURE_RESET);
    } else if (this.first.get(this.kinds.indices)?.size) {
      throw new RejectedCallError(0, 'a write to the index of a feature cannot be undone');
    }
  }
}

/** A feature installs some templates, policies and endpoints on its first use, and puts them back if they are deleted. */
function looksBuiltIn(name: string, definition: unknown): boolean {
  if (!name.startsWith('.')) return false;
  const isKnownByNameOnly = definition === true;
  return (
    isKnownByNameOnly || dig(definition, '_meta.managed') === true || /^\.(?:watch|triggered|ml-|monitoring)/.test(name)
  );
}
