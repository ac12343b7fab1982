import { effectOf, endpointOf } from '../../syntax/endpoint.js';
import type { Request } from '../../syntax/steps.js';
import type { Client } from '../client.js';
import { Rejection } from '../faults.js';
import type { Identity } from '../identity.js';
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

/** The state of a server that is ours alone, and the way back to it. */
export class FirstState {
  private scope: 'nothing' | 'indices' | 'cluster' = 'nothing';
  private readonly apis = new Set<string>();

  private constructor(private readonly first: Map<Kind, Items>) {}

  static async read(client: Client, identity: Identity): Promise<FirstState> {
    return new FirstState(await readState(client, identity));
  }

  /** Call before the request is sent, since it may write even if no answer comes. */
  note(request: Request): void {
    const effect = effectOf(request);
    if (effect === 'cluster') this.apis.add(endpointOf(request).api);
    if (effect === 'cluster' || (effect === 'indices' && this.scope === 'nothing')) this.scope = effect;
  }

  /** The API of a request that cannot be undone, if one was sent. */
  get lastingChange(): string | undefined {
    return [...this.apis].find((api) => IRREVERSIBLE.test(api));
  }

  suspectAll(): void {
    this.scope = 'cluster';
  }

  /** Throws a `Rejection` when only a restart will do. */
  async restore(client: Client): Promise<void> {
    if (this.scope === 'nothing') return;
    const apis = [...this.apis];
    if (this.lastingChange) throw new Rejection(0, `a request to ${this.lastingChange} cannot be undone`);
    if (apis.some((api) => /^_s(?:lm|napshot)/.test(api))) await deleteAllSnapshots(client).catch(unlessRejected);
    let hasFeatureState = apis.some((api) => FEATURE_STATE.test(api));
    await undoAll(client, this.scope === 'indices' ? [STORES] : [...this.first.keys()], (kind, now) => {
      const changes = changesBetween(this.first.get(kind) ?? now, now);
      if (kind !== STORES) return changes.filter((change) => !isLateBuiltIn(change));
      const added = changes.filter(({ was }) => was === undefined);
      hasFeatureState ||= added.some(({ now }) => (now as Store).isSystem);
      return added.filter(({ now }) => !(now as Store).isSystem);
    });
    if (hasFeatureState) await this.resetFeatures(client);
    this.scope = 'nothing';
    this.apis.clear();
  }

  /** Only this API may delete a system index. Those that a feature creates again at once hold nothing of a page's. */
  private async resetFeatures(client: Client): Promise<void> {
    await client.call('POST', '/_features/_reset').catch((error: unknown) => {
      const isBefore713 = error instanceof Rejection && (error.status === 400 || error.status === 405);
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
