import { endpointOf } from '../../api/endpoint.js';
import { get, printJson } from '../../syntax/json.js';
import type { Request } from '../../syntax/steps.js';
import { parseTarget } from '../../syntax/url.js';
import { matchesWildcard } from '../../syntax/wildcard.js';
import { listOf } from '../../diagnostics/wording.js';
import { namesOf, type Store } from '../state/catalog.js';
import type { Items } from '../state/kind.js';
import type { Intent } from './intent.js';
import { sideEffectOf } from './side-effects.js';

/** What a cluster holds that is not ours. */
export interface Others {
  /** Whether the user allowed a cluster with data, on which much less is safe. */
  holdsData: boolean;
  stores: Store[];
  /** Of the kind that the request writes. */
  items: Items;
  /** By noun, as they were when the run began. */
  definitions: Map<string, Items>;
  isOurs(noun: string, name: string): boolean;
}

/** Writes in form only: they change no data and no definition. */
const HARMLESS =
  /^(?:_refresh|_flush(?:\/synced)?|_cache\/clear|_pit|_search\/scroll(?:\/[^/]+)?|_async_search\b.*|_query(?:\/async\b.*)?|_sql\b.*|_eql\/search\b.*)$/;
const INDEX_ACTIONS =
  'doc|create|update|bulk|mappings?|settings|alias(?:es)?|open|close|block|forcemerge|(?:un)?freeze|rollover|shrink|split|clone|downsample|(?:update|delete)_by_query|ilm';
const ON_INDEX = new RegExp(`^(?:$|[^_]|_(?:${INDEX_ACTIONS})(?:/|$))`);
const ON_NAMED_INDICES =
  /^(?:_bulk|_alias(?:es)?(?:\/[^/]+)?|_reindex|_settings|_forcemerge|_mappings?(?:\/[^/]+)?|_data_stream\/(?:_modify|[^_][^/]*(?:\/_lifecycle)?)|_ilm\/move\/[^/]+)$/;
/** These reach beyond what they name, which matters only where there is data. */
const ON_EMPTY_CLUSTER = /^(?:_ccr\/|_tasks\/.*_cancel$|_\w+\/[^/]+\/_rethrottle$|_nodes\/.*reload_secure_settings$)/;
/** Kinds whose items do nothing until an index or a request asks for them. */
const INERT = /template|pipeline|stored script|lifecycle policy|synonyms|ruleset/;

/** Says why a write must not be sent. What is not known to be safe is refused. */
export function whyRefused(request: Request, intent: Intent, others: Others): string | undefined {
  const { index, api, parameters } = endpointOf(request);
  const { holdsData } = others;
  if (parameters.has('source') || parseTarget(request.target).segments.some((segment) => /^\.\.?$/.test(segment))) {
    return 'it is spelled so that we cannot tell what it would change';
  }
  if (HARMLESS.test(api)) {
    const clearsAll =
      api.includes('scroll') &&
      [request.target, ...request.body.map((node) => printJson(node)), api].some((text) => text.includes('_all'));
    return holdsData && clearsAll ? "it would close other clients' scrolls" : undefined;
  }
  const isKnown = intent.kind !== undefined || (index === undefined ? ON_NAMED_INDICES : ON_INDEX).test(api);
  if (!isKnown && (holdsData || !ON_EMPTY_CLUSTER.test(api)))
    return 'we cannot tell what it would change, or cannot undo it';
  const script = api === '_reindex' ? get(request.body[0], 'script') : undefined;
  if (script && (get(script, 'id') ?? printJson(script).includes('_index'))) {
    return 'its script may choose the index, so we could not tell what it made';
  }
  const takesHidden = holdsData || /all|hidden/.test(parameters.get('expand_wildcards') ?? '');
  const hit = others.stores.filter((store) => intent.stores.some((pattern) => reaches(pattern, store, takesHidden)));
  if (hit.length > 0) return `it could change ${listOf(hit.map(({ name }) => name))}, which this run did not create`;
  // Another client may bring data to a cluster that was empty.
  const hasData = holdsData || others.stores.some(({ name }) => !name.startsWith('.'));
  return itemRefusal(request, intent, others) ?? (hasData ? sideEffectOf(request, intent, others) : undefined);
}

function reaches(pattern: string, store: Store, takesHidden: boolean): boolean {
  if (store.isHidden && !takesHidden && pattern.startsWith('*')) return false;
  const names = takesHidden || !store.isStream || !pattern.startsWith('*') ? namesOf(store) : [store.name];
  return names.some((name) => matchesWildcard(pattern, name));
}

function itemRefusal(request: Request, { kind, names }: Intent, others: Others): string | undefined {
  if (!kind) return undefined;
  const { api } = endpointOf(request);
  if (others.holdsData && !INERT.test(kind.noun))
    return `a change of a ${kind.noun} can affect the data on this cluster`;
  // Settings and switches have no owner. They are put back afterwards.
  if (kind.writtenBy?.exec(api)?.[1] === undefined) return undefined;
  const hit = [...others.items.keys()].filter((name) => names.some((pattern) => matchesWildcard(pattern, name)));
  if (hit.length > 0) return `it could change the ${kind.noun} ${listOf(hit)}, which this run did not create`;
  if (api === '_security/user/_password') return 'it would change the password of this run';
  // A new repository may be a place that already holds snapshots.
  const snapshot = /^_snapshot\/([^/]+\/[^/]+)$/.exec(api)?.[1];
  const deletesOthers =
    snapshot !== undefined &&
    (snapshot.endsWith('/_cleanup') || (request.method === 'DELETE' && !others.isOurs('snapshot', snapshot)));
  return deletesOthers ? 'it could delete a snapshot that this run did not make' : undefined;
}
