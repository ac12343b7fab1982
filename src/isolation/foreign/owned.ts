import { valuesAt } from '../../api/answer-paths.js';
import { DOCUMENT_WRITES, INDEX_CREATIONS } from '../../api/effects.js';
import type { Reply } from '../../api/reply.js';
import { INDEX_NOUN } from '../../api/resources.js';
import type { Write } from '../../api/writes.js';
import { scalarOf } from '../../syntax/json.js';
import { matchesWildcard } from '../../syntax/wildcard.js';
import { namesOf, type Index } from '../state/indices.js';
import { isSame, type Change, type Items, type Kind } from '../state/kind.js';
import type { Kinds } from '../state/kinds.js';
import { undoAll } from '../state/undo.js';

/** Something on another's cluster that a run added or, with `was`, a setting or a switch that it changed. */
export interface Owned {
  noun: string;
  name: string;
  was?: unknown;
  /** The UUIDs of an index or a data stream. They are missing while it is still to appear. */
  ids?: string[];
}

/** A cluster's indices, and its items of the one kind that a request writes. */
export interface Listed {
  indices: Items<Index>;
  items: Items;
}

/** A write that has been answered. */
export interface DoneWrite {
  write: Write;
  reply: Reply;
  /** What `expectedFrom` gave for it. */
  expected: Owned[];
  before: Listed;
  after: Listed;
}

const WATCHER_INDICES = ['.watches', '.triggered_watches', '.watcher-history-*'];

export function ownsIndex(owned: readonly Owned[], index: Index): boolean {
  const isIt = ({ noun, name, ids }: Owned): boolean =>
    noun === INDEX_NOUN && (ids ? ids.some((id) => index.ids.includes(id)) : matchesWildcard(name, index.name));
  return !index.isSystem && owned.some(isIt);
}

export function ownsItem(owned: readonly Owned[], noun: string | undefined, name: string): boolean {
  return owned.some((one) => one.noun === noun && one.name === name);
}

/** What a write may be about to make or change. It goes into the lock before the write is sent, in case we are killed. */
export function expectedFrom(write: Write, before: Listed, holdsData: boolean): Owned[] {
  const { request, noun, resource, names } = write;
  const isDelete = request.method === 'DELETE';
  const named = write.indices.filter((name) => !name.includes('*'));
  const isNew = (pattern: string): boolean =>
    ![...before.indices.keys()].some((name) => matchesWildcard(pattern, name));
  const newIndices = isDelete ? [] : [...named, ...(holdsData ? [] : bookkeepingOf(write))].filter(isNew);
  const expected: Owned[] = newIndices.map((name) => ({ noun: INDEX_NOUN, name }));
  if (noun === undefined) return expected;
  if (resource) {
    const newNames = isDelete ? [] : names.filter((name) => !before.items.has(name));
    return [...expected, ...newNames.map((name) => ({ noun, name }))];
  }
  const matched = [...before.items.keys()].filter((name) => names.some((pattern) => matchesWildcard(pattern, name)));
  return [
    ...expected,
    ...[...new Set([...names, ...matched])].map((name) => ({ noun, name, was: before.items.get(name) })),
  ];
}

/** The indices in which an older server keeps the records of a write. On a newer one they are system indices. */
function bookkeepingOf({ noun, parameters }: Write): string[] {
  if (noun === 'watch') return WATCHER_INDICES;
  return parameters.get('wait_for_completion') === 'false' ? ['.tasks'] : [];
}

/** Whether a write of documents went only to indices that were there, so that a second listing would tell nothing new. */
export function leavesIndicesAsListed({ api }: Write, reply: Reply, { indices }: Listed): boolean {
  if (api === undefined || !DOCUMENT_WRITES.includes(api)) return false;
  const known = new Set([...indices.values()].flatMap(namesOf));
  const written = [...valuesAt(reply.json, '_index'), ...valuesAt(reply.json, 'items.*.*._index')];
  return written.length > 0 && written.every(({ value }) => known.has(scalarOf(value) ?? ''));
}

/** What the run owns once a write is answered. */
export function ownedAfter(earlier: readonly Owned[], done: DoneWrite): Owned[] {
  const { write, reply, after } = done;
  // Another client has made it between our listing and our write.
  const wasTaken = !reply.isOk && reply.text.includes('already_exists');
  const expected = wasTaken ? [] : done.expected;
  const present = [...after.indices.values()]
    .filter((index) => ownsIndex(earlier, index) || (!wasTaken && wasMadeBy(done, index)))
    .map(({ name, ids }) => ({ noun: INDEX_NOUN, name, ids }));
  const stillToCome = [...earlier, ...(reply.isOk && createsLater(write) ? expected : [])].filter(
    ({ noun, name, ids }) => noun === INDEX_NOUN && !ids && !after.indices.has(name),
  );
  const isGone = ({ noun, name, was }: Owned): boolean =>
    noun === write.noun &&
    was === undefined &&
    write.names.some((pattern) => matchesWildcard(pattern, name)) &&
    !after.items.has(name);
  const items = [...earlier, ...expected].filter((one) => one.noun !== INDEX_NOUN && !isGone(one));
  return [...present, ...stillToCome, ...items];
}

/** An index that has appeared during a write is ours only if the request or the answer names it. */
function wasMadeBy({ write, reply, expected, before }: DoneWrite, index: Index): boolean {
  if (before.indices.has(index.name) || index.isSystem) return false;
  const names = [index.name, ...index.backingIndices];
  const isInAnswer = mayCreateIndex(write) && names.some((name) => reply.text.includes(JSON.stringify(name)));
  return isInAnswer || ownsIndex(expected, index);
}

function mayCreateIndex({ api, request }: Write): boolean {
  const creates = api !== undefined && (DOCUMENT_WRITES.includes(api) || INDEX_CREATIONS.includes(api));
  return creates && request.method !== 'DELETE';
}

function createsLater({ api, noun, parameters }: Write): boolean {
  return parameters.get('wait_for_completion') === 'false' || api === 'ccr.follow' || noun !== undefined;
}

/** Removes what a run added, and puts back what it changed. Throws a `RejectedCallError`. */
export async function undoOwned(owned: readonly Owned[], kinds: Kinds): Promise<void> {
  const written = kinds.all.filter((kind) => owned.some(({ noun }) => noun === kind.noun));
  await undoAll(written, (kind) => changesLeft(owned, kind, kinds));
}

/** Names what is still there of what a run made or changed. */
export async function describeLeftovers(owned: readonly Owned[], kinds: Kinds): Promise<string[]> {
  const names: string[] = [];
  for (const kind of kinds.all.filter((one) => owned.some(({ noun }) => noun === one.noun))) {
    for (const { name } of await changesLeft(owned, kind, kinds)) names.push(`${kind.noun} ${name}`);
  }
  return names;
}

async function changesLeft(owned: readonly Owned[], kind: Kind, kinds: Kinds): Promise<Change[]> {
  if (kind === kinds.indices) {
    const ours = [...(await kinds.indices.list()).values()].filter((index) => ownsIndex(owned, index));
    return ours.map((index) => ({ name: index.name, now: index }));
  }
  const ofKind = owned.filter(({ noun }) => noun === kind.noun);
  const items = await kind.list(ofKind.map(({ name }) => name));
  return ofKind
    .map(({ name, was }) => ({ name, was, now: items.get(name) }))
    .filter(({ was, now }) => !isSame(was, now));
}
