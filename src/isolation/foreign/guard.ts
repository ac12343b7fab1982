import type { Write } from '../../api/writes.js';
import { listOf } from '../../diagnostics/wording.js';
import { get, printJson } from '../../syntax/json.js';
import { parseTarget } from '../../syntax/url.js';
import { matchesWildcard } from '../../syntax/wildcard.js';
import { namesOf, type Index } from '../state/indices.js';
import type { Items } from '../state/kind.js';

/** What a cluster holds that is not ours. */
export interface Others {
  /** Whether the user allowed a cluster with data, on which much less is safe. */
  holdsData: boolean;
  indices: Index[];
  /** Those of the kind that the request writes. */
  items: Items;
  /** The noun is that of a kind, or `task`, or `snapshot` with a name such as `repository/snapshot`. */
  isOurs(noun: string, name: string): boolean;
}

/** Says why a write must not be sent, whatever the cluster holds. What is not known to be safe is refused. */
export function whyUnsafe({ request, api, parameters, reach, names }: Write): string | undefined {
  const hasDotSegment = parseTarget(request.target).segments.some((segment) => segment === '.' || segment === '..');
  if (parameters.has('source') || hasDotSegment || (request.rawBody !== undefined && reach !== 'harmless')) {
    return 'it is spelled so that we cannot tell what it would change';
  }
  if (!['harmless', 'indices', 'indirect', 'item'].includes(reach)) {
    return 'we cannot tell what it would change, or cannot undo it';
  }
  if (api === 'security.change_password' && names.length === 0) return 'it would change the password of this run';
  const script = api === 'reindex' ? get(request.body[0], 'script') : undefined;
  if (script && (get(script, 'id') ?? printJson(script).includes('_index'))) {
    return 'its script may choose the index, so we could not tell what it made';
  }
  return undefined;
}

/** Says how a write could change something of others that it names. */
export function whyNotOurs(write: Write, others: Others): string | undefined {
  const { request, api, path, reach } = write;
  if (others.holdsData && api === 'clear_scroll') {
    const spelled = [path.scroll_id, write.parameters.get('scroll_id'), ...request.body.map((line) => printJson(line))];
    if (spelled.some((text) => text?.includes('_all'))) return "it would close other clients' scrolls";
  }
  if (others.holdsData && reach === 'indirect' && !others.isOurs('task', path.task_id ?? '')) {
    return 'it reaches beyond what it names, and this cluster holds data';
  }
  const reached = others.indices.filter((index) => canReach(write, index, others.holdsData));
  if (reached.length > 0) {
    return `it could change ${listOf(reached.map(({ name }) => name))}, which this run did not create`;
  }
  return itemRefusal(write, others);
}

function canReach({ api, indices, parameters }: Write, index: Index, holdsData: boolean): boolean {
  const expandsToHidden = holdsData || /all|hidden/.test(parameters.get('expand_wildcards') ?? '');
  const namesSeenBy = (pattern: string): string[] => {
    if (expandsToHidden || !pattern.startsWith('*')) return namesOf(index);
    if (!index.isHidden) return [index.name, ...index.aliases];
    // A hidden index can have an alias that is not hidden. Only the deletion of indices does not follow aliases.
    return index.isSystem || api === 'indices.delete' ? [] : index.aliases;
  };
  return indices.some((pattern) => namesSeenBy(pattern).some((name) => matchesWildcard(pattern, name)));
}

function itemRefusal({ api, path, noun, resource, names }: Write, others: Others): string | undefined {
  if (noun === undefined) return undefined;
  if (others.holdsData && !resource?.isInert) return `a change of a ${noun} can affect the data on this cluster`;
  // Settings and switches have no owner. They are put back afterwards.
  if (!resource) return undefined;
  const reached = [...others.items.keys()].filter((name) => names.some((pattern) => matchesWildcard(pattern, name)));
  if (reached.length > 0) return `it could change the ${noun} ${listOf(reached)}, which this run did not create`;
  // A repository that we made may be in a place that already holds snapshots.
  const deletesOthers = api === 'snapshot.delete' && !others.isOurs('snapshot', `${path.repository}/${path.snapshot}`);
  if (deletesOthers || api === 'snapshot.cleanup_repository')
    return 'it could delete a snapshot that this run did not make';
  return undefined;
}
