import { get, itemsOf, membersOf, scalarOf, scalarsOf, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { bulkActions } from './body.js';
import { describe, isRead, type Description } from './describe.js';
import {
  DOCUMENT_WRITES,
  HARMLESS_WRITES,
  INDEX_CHANGES,
  INDEX_CREATIONS,
  INDIRECT_WRITES,
  PERMANENT_WRITES,
  SWEEPING_WRITES,
  SYSTEM_INDEX_WRITES,
} from './effects.js';
import { indicesWritten } from './indices.js';
import { INDEX_NOUN, MODES, ONLY_SWITCH, RESOURCES, SERVICES, SETTING_NOUN, type Resource } from './resources.js';
import type { ApiName } from './routes.js';

/**
 * How far a write reaches. `effects.ts` explains each, and `item` is a write to a resource, a switch or the cluster's
 * settings. `unknown` is for an API that we do not know.
 */
export type Reach =
  'harmless' | 'indices' | 'indirect' | 'item' | 'system-index' | 'sweeping' | 'permanent' | 'unknown';

/** What a write sets out to change, as far as it says. */
export interface Write extends Description {
  request: Request;
  reach: Reach;
  /** The indices, aliases and data streams that it may change or make. Names may hold `*`. */
  indices: string[];
  /** For the reach `item`: what kind of item it writes. */
  noun?: string;
  /** Missing for settings and switches, which nobody owns. */
  resource?: Resource;
  /** The items that it writes. Names may hold `*`. A setting is named as `persistent/key` or `transient/key`. */
  names: string[];
}

const REACHES: [Reach, readonly ApiName[]][] = [
  ['harmless', HARMLESS_WRITES],
  ['indices', [...DOCUMENT_WRITES, ...INDEX_CREATIONS, ...INDEX_CHANGES]],
  ['indirect', INDIRECT_WRITES],
  ['item', ['cluster.put_settings', ...[...RESOURCES, ...MODES, ...SERVICES].flatMap(({ writes }) => writes)]],
  ['system-index', SYSTEM_INDEX_WRITES],
  ['sweeping', SWEEPING_WRITES],
  ['permanent', PERMANENT_WRITES],
];

/** With no index in the path, these write to every index. */
const TO_ALL_BY_DEFAULT: readonly ApiName[] = [
  'indices.close',
  'indices.delete',
  'indices.forcemerge',
  'indices.open',
  'indices.put_alias',
  'indices.put_mapping',
  'indices.put_settings',
  'indices.upgrade',
];

/** Says what a request that is no read can change. */
export function describeWrite(request: Request): Write {
  const description = describe(request);
  const { api, path } = description;
  const [body] = request.body;
  const reach = reachOf(description, body);
  const write: Write = { ...description, request, reach, indices: [], names: [] };
  if (!api || reach === 'harmless') return write;
  const namesNoIndex = path.index === undefined && !get(body, 'index') && !get(body, 'indices');
  const all = namesNoIndex && TO_ALL_BY_DEFAULT.includes(api) ? ['*'] : [];
  const spelled = [...indicesWritten(request), ...all, ...(reach === 'item' ? outputsOf(api, body) : [])];
  // An exclusion only narrows what the other names cover.
  write.indices = spelled.filter((name) => !name.startsWith('-')).map(asPattern);
  return reach === 'item' ? { ...write, ...itemsWritten(api, path, body) } : write;
}

function reachOf({ api, path, effect }: Description, body: Json | undefined): Reach {
  if (!api) return 'unknown';
  if (api === 'snapshot.restore' && restoresClusterState(body)) return 'sweeping';
  const listed = REACHES.find(([, apis]) => apis.includes(api));
  if (listed) return listed[0];
  if (effect !== 'indices') return 'unknown';
  // This is a read in the form of a write: it has a mapping type that may be taken for a document, or keeps its result.
  return path.type === undefined ? 'harmless' : 'indices';
}

function restoresClusterState(body: Json | undefined): boolean {
  const features = scalarsOf(get(body, 'feature_states')).filter((feature) => feature !== 'none');
  return scalarOf(get(body, 'include_global_state')) === 'true' || features.length > 0;
}

function itemsWritten(
  api: ApiName,
  path: Description['path'],
  body: Json | undefined,
): Pick<Write, 'noun' | 'resource' | 'names'> {
  if (api === 'cluster.put_settings') return { noun: SETTING_NOUN, names: settingNames(body, '') };
  const resource = RESOURCES.find(({ writes }) => writes.includes(api));
  if (!resource) {
    const noun = [...MODES, ...SERVICES].find(({ writes }) => writes.includes(api))?.noun;
    return { noun, names: [path.name ?? ONLY_SWITCH] };
  }
  const spelled = resource.nameIn ? path[resource.nameIn] : Object.values(path)[0];
  // Some APIs take a list of names, and others take the comma for a part of one name.
  const names = spelled === undefined ? [] : [...new Set([spelled, ...spelled.split(',')])];
  return { noun: resource.noun, resource, names: names.includes('_all') ? [...names, '*'] : names };
}

/** The indices that a job, a transform, a watch or a mounted snapshot will write to. */
function outputsOf(api: ApiName, body: Json | undefined): string[] {
  if (api === 'searchable_snapshots.mount') return scalarsOf(get(body, 'renamed_index') ?? get(body, 'index'));
  const actions = membersOf(get(get(body, 'watch') ?? body, 'actions')).map(({ value }) =>
    get(value, 'index', 'index'),
  );
  return [get(body, 'rollup_index'), get(body, 'dest', 'index'), ...actions].flatMap((name) => scalarOf(name) ?? []);
}

/** The pattern of all that a name may come to. Date math may give any name that begins as it does. */
function asPattern(name: string): string {
  if (name === '_all' || name === '') return '*';
  const plain = name.replace(/^\+/, '').replace(/::[\w*]+$/, '');
  return /^<.*>$/s.test(plain) ? plain.slice(1, -1).replace(/[{\\].*/s, '*') : plain;
}

function settingNames(node: Json | undefined, prefix: string): string[] {
  if (node?.type !== 'object') return [prefix.slice(0, -1).replace('.', '/')];
  return node.members.flatMap(({ key, value }) => settingNames(value, `${prefix}${key.value}.`));
}

export interface MadeName {
  /** `index` for an index, an alias or a data stream, or else the noun of a resource, such as `pipeline` or `view`. */
  kind: string;
  /** It holds `*` where the request spells a pattern, or an index with date math. */
  name: string;
  /** For a template: the patterns of the indices that it applies to. */
  indexPatterns?: string[];
}

/** All that a request may create, by name. */
export function namesMade(request: Request): MadeName[] {
  if (request.method === 'DELETE' || isRead(request)) return [];
  const write = describeWrite(request);
  const { resource, names } = write;
  const indices = indicesMade(write).filter((name) => name !== '*');
  const patterns = scalarsOf(get(request.body[0], 'index_patterns'));
  const items = resource ? names.map((name) => ({ kind: resource.noun, name })) : [];
  return [
    ...[...new Set(indices)].map((name) => ({ kind: INDEX_NOUN, name })),
    ...items.map((item) => (patterns.length > 0 ? { ...item, indexPatterns: patterns } : item)),
  ];
}

/** Leaves out the indices that a write names and that must be there already. */
function indicesMade({ request, api, path, indices }: Write): string[] {
  const [body] = request.body;
  const aliasesIn = (node: Json | undefined): string[] => [
    ...scalarsOf(get(node, 'alias')),
    ...scalarsOf(get(node, 'aliases')),
  ];
  const upserts = (update: Json | undefined): boolean => Boolean(get(update, 'upsert') ?? get(update, 'doc_as_upsert'));
  switch (api) {
    case 'bulk':
      return bulkActions(request.body)
        .filter(({ name, document }) => name === 'index' || name === 'create' || upserts(document))
        .map(({ options }) => asPattern(scalarOf(get(options, '_index')) ?? path.index ?? '*'));
    case 'update':
      return upserts(body) ? indices : [];
    case 'delete_by_query':
    case 'update_by_query':
      return [];
    case 'indices.put_alias':
      return [path.name ?? [], aliasesIn(body)].flat().map(asPattern);
    case 'indices.update_aliases':
      return itemsOf(get(body, 'actions')).flatMap((action) => aliasesIn(get(action, 'add')).map(asPattern));
    case 'indices.clone':
    case 'indices.downsample':
    case 'indices.rollover':
    case 'indices.shrink':
    case 'indices.split':
      return indices.filter((name) => name !== asPattern(path.index ?? path.alias ?? ''));
    default:
      return api !== undefined && INDEX_CHANGES.includes(api) ? [] : indices;
  }
}
