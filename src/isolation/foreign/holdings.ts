import { endpointOf, writesDocuments } from '../../api/endpoint.js';
import type { Request } from '../../syntax/steps.js';
import { matchesWildcard } from '../../syntax/wildcard.js';
import type { Reply } from '../../api/reply.js';
import type { Store } from '../state/catalog.js';
import type { Items } from '../state/kind.js';
import { STORES } from '../state/stores.js';
import { covers, type Claim } from './claims.js';
import type { Intent } from './intent.js';

/** The stores of a cluster, and the items of the one kind that a request writes. */
export interface Holdings {
  stores: Items;
  items: Items;
}

const WATCHER_INDICES = ['.watches', '.triggered_watches', '.watcher-history-*'];

/** What a request may be about to make or change. It goes into the ledger first, in case we are killed. */
export function claimsAhead(
  request: Request,
  { stores, kind, names }: Intent,
  before: Holdings,
  holdsData: boolean,
): Claim[] {
  const { api, parameters } = endpointOf(request);
  const isNew = (pattern: string): boolean => ![...before.stores.keys()].some((name) => matchesWildcard(pattern, name));
  const bookkeeping =
    kind?.noun === 'watch' ? WATCHER_INDICES : parameters.get('wait_for_completion') === 'false' ? ['.tasks'] : [];
  const named =
    request.method === 'DELETE'
      ? []
      : [...stores.filter((name) => !name.includes('*')), ...(holdsData ? [] : bookkeeping)];
  const ofStores = named.filter(isNew).map((name) => ({ noun: STORES.noun, name }));
  if (!kind) return ofStores;
  const hasOwner = kind.writtenBy?.exec(api)?.[1] !== undefined;
  const touched = [...before.items.keys()].filter((name) => names.some((pattern) => matchesWildcard(pattern, name)));
  const items = hasOwner
    ? names.filter((name) => request.method !== 'DELETE' && !before.items.has(name))
    : [...new Set([...names, ...touched])];
  return [...ofStores, ...items.map((name) => ({ noun: kind.noun, name, was: before.items.get(name) }))];
}

export interface Write {
  request: Request;
  intent: Intent;
  reply: Reply;
  ahead: Claim[];
  before: Holdings;
  after: Holdings;
}

/** The claims once the answer is in. An index that appeared meanwhile is ours only if request or answer names it. */
export function claimsAfter(
  earlier: readonly Claim[],
  { request, intent, reply, ahead, before, after }: Write,
): Claim[] {
  const { api, parameters } = endpointOf(request);
  const wasTaken = !reply.isOk && reply.text.includes('already_exists');
  const mayCreate =
    (writesDocuments(request) || /^(?:$|_rollover|_shrink|_split|_clone|_downsample|_data_stream|_ccr)/.test(api)) &&
    request.method !== 'DELETE';
  const isNamed = (name: string): boolean =>
    ahead.some((claim) => claim.noun === STORES.noun && matchesWildcard(claim.name, name));
  const isMade = (name: string): boolean =>
    !wasTaken &&
    !before.stores.has(name) &&
    (isNamed(name) || (mayCreate && reply.text.includes(JSON.stringify(name))));
  const stores = [...after.stores].filter(
    ([name, store]) => isMade(name) || earlier.some((claim) => covers(claim, STORES, name, store)),
  );
  const comesLater =
    reply.isOk &&
    (parameters.get('wait_for_completion') === 'false' || api === '_ccr/follow' || intent.kind !== undefined);
  const awaited = [...earlier, ...(comesLater ? ahead : [])].filter(
    ({ noun, name, ids }) => noun === STORES.noun && !ids && !after.stores.has(name),
  );
  const isGone = ({ noun, name, was }: Claim): boolean =>
    noun === intent.kind?.noun && was === undefined && !after.items.has(name);
  const items = [...earlier, ...(wasTaken ? [] : ahead)].filter(
    (claim) => claim.noun !== STORES.noun && !isGone(claim),
  );
  return [
    ...stores.map(([name, store]) => ({ noun: STORES.noun, name, ids: (store as Store).ids })),
    ...awaited,
    ...items,
  ];
}
