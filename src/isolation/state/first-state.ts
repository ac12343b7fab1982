import { effectOf, endpointOf, isRead } from '../../api/endpoint.js';
import type { Request } from '../../syntax/steps.js';
import { isAtLeast } from '../../syntax/version.js';
import type { Client } from '../../server/client.js';
import { RejectedCallError } from '../../server/errors.js';
import type { Identity } from '../../server/identity.js';
import type { Store } from './catalog.js';
import { changesBetween, dig, entriesAt, type Change, type Items, type Kind } from './kind.js';
import { readState } from './kinds.js';
import { unlessRejected } from './named.js';
import { undoAll } from './restore.js';
import { STORES } from './stores.js';

/** No request can take these back. */
const IRREVERSIBLE =
  /^_(?:license|nodes\/[^/]+\/shutdown|cluster\/voting_config|internal\/desired|security\/(?:api_key|privilege|service|profile|user\/.*_password))/;
/** These write to a system index that may be there from the start, and that no listing of ours covers. */
const FEATURE_STATE = /^_(?:ml|connector|logstash|application|fleet|features)\b/;

/** Whatever these do stays within indices, or within a task that is ended before the clean-up. */
const WITHIN_INDICES =
  /^(?:[^_][^/]*\/)?_(?:reindex|update_by_query|delete_by_query|rollover|shrink|split|clone|(?:un)?freeze|search\/scroll|pit|ccr\/(?:un|pause_|resume_)?follow)(?:\/|$)/;

/** The state of a server that is ours alone, and the way back to it. */
export class FirstState {
  /** The kinds that may have changed. */
  private readonly suspects = new Set<Kind>();
  private readonly apis = new Set<string>();

  private constructor(
    private readonly first: Map<Kind, Items>,
    /** Whether `*` matches all that pages have stored, and nothing else. */
    private readonly isWildcardEnough: boolean,
  ) {}

  static async read(client: Client, identity: Identity): Promise<FirstState> {
    const first = await readState(client, identity);
    // Hidden indices, system indices and data streams came after 7.6.
    return new FirstState(first, first.get(STORES)?.size === 0 && !isAtLeast(identity.version, '7.7.0'));
  }

  /** Call before the request is sent, since it may write even if no answer comes. */
  note(request: Request): void {
    if (isRead(request)) return;
    this.suspects.add(STORES);
    const { api } = endpointOf(request);
    if (effectOf(request) === 'indices' || WITHIN_INDICES.test(api)) return;
    this.apis.add(api);
    const kind = [...this.first.keys()].find(({ writtenBy }) => writtenBy?.test(api));
    // An action on an item, such as a restore, can write things of any kind.
    if (kind && kind.writtenBy?.exec(api)?.[0] === api && !FEATURE_STATE.test(api)) this.suspects.add(kind);
    else this.suspectAll();
  }

  /** The API of a request that cannot be undone, if one was sent. */
  get lastingChange(): string | undefined {
    return [...this.apis].find((api) => IRREVERSIBLE.test(api));
  }

  suspectAll(): void {
    for (const kind of this.first.keys()) this.suspects.add(kind);
  }

  /** Throws a `RejectedCallError` when only a restart will do. */
  async restore(client: Client): Promise<void> {
    if (this.lastingChange) throw new RejectedCallError(0, `a request to ${this.lastingChange} cannot be undone`);
    if (!(await this.deleteByWildcard(client))) await this.undoChanges(client);
    this.suspects.clear();
    this.apis.clear();
  }

  /** Spares a listing, for which an old server serializes its whole state. Says whether that was all there was to do. */
  private async deleteByWildcard(client: Client): Promise<boolean> {
    if (!this.isWildcardEnough || this.suspects.size !== 1 || this.apis.size > 0) return false;
    return Boolean(await client.call('DELETE', '/*?expand_wildcards=all').catch(unlessRejected));
  }

  private async undoChanges(client: Client): Promise<void> {
    const apis = [...this.apis];
    if (apis.some((api) => /^_s(?:lm|napshot)/.test(api))) await deleteAllSnapshots(client).catch(unlessRejected);
    let hasFeatureState = apis.some((api) => FEATURE_STATE.test(api));
    const kinds = [...this.first.keys()].filter((kind) => this.suspects.has(kind));
    await undoAll(client, kinds, (kind, now) => {
      const changes = changesBetween(this.first.get(kind) ?? now, now);
      if (kind !== STORES) return changes.filter((change) => !isLateBuiltIn(change));
      const added = changes.filter(({ was }) => was === undefined);
      hasFeatureState ||= added.some(({ now }) => (now as Store).isSystem);
      return added.filter(({ now }) => !(now as Store).isSystem);
    });
    if (hasFeatureState) await this.resetFeatures(client);
  }

  /** Only this API may delete a system index. Those that a feature creates again at once hold nothing of a page's. */
  private async resetFeatures(client: Client): Promise<void> {
    await client.call('POST', '/_features/_reset').catch((error: unknown) => {
      const isBefore713 = error instanceof RejectedCallError && (error.status === 400 || error.status === 405);
      if (!isBefore713) throw error;
    });
  }
}

/** A feature installs some templates and policies on first use, and puts them back if they are deleted. */
function isLateBuiltIn({ name, was, now }: Change): boolean {
  return (
    was === undefined &&
    name.startsWith('.') &&
    (dig(now, '_meta.managed') === true || /^\.(?:watch|triggered|ml-|monitoring)/.test(name))
  );
}

/** A policy or a clone makes snapshots that no request names. */
async function deleteAllSnapshots(client: Client): Promise<void> {
  for (const [repository, definition] of entriesAt(await client.call('GET', '/_snapshot'))) {
    if (dig(definition, 'type') !== 'fs') continue;
    const path = `/_snapshot/${encodeURIComponent(repository)}`;
    for (const [, snapshot] of entriesAt(await client.call('GET', `${path}/_all`), 'snapshots')) {
      await client.call('DELETE', `${path}/${encodeURIComponent(String(dig(snapshot, 'snapshot')))}`);
    }
  }
}
