import {
  dataStreamAt,
  INDEX_METADATA,
  INDEX_PIPELINES,
  INDEX_UUIDS,
  indexSettingsAt,
  indicesAt,
  inGroups,
  RESOLVED_INDICES,
  WHOLE_METADATA,
} from '../../api/cluster-requests.js';
import { INDEX_NOUN } from '../../api/resources.js';
import type { Client } from '../../server/client.js';
import { RejectedCallError } from '../../server/errors.js';
import type { Identity } from '../../server/identity.js';
import type { Items, Kind } from './kind.js';

/** An index or a data stream. A backing index counts as a part of its stream. */
export interface Index {
  name: string;
  isStream: boolean;
  /** The UUIDs of the index or of the backing indices, which tell it from a later one of the same name. */
  ids: string[];
  aliases: string[];
  backingIndices: string[];
  isHidden: boolean;
  isSystem: boolean;
  /** The pipelines and lifecycle policies that its settings name. */
  uses: string[];
}

interface IndexSettings {
  uuid?: string;
  hidden?: string;
  default_pipeline?: string;
  final_pipeline?: string;
  lifecycle?: { name?: string };
}

interface IndexMetadata {
  system?: boolean;
  aliases?: string[];
  settings?: { index?: IndexSettings };
}

interface StreamMetadata {
  hidden?: boolean;
  system?: boolean;
  indices: { index_name: string }[];
  failure_indices?: { index_name: string }[];
}

/** The part of the cluster state that tells of indices. */
interface Metadata {
  indices?: Record<string, IndexMetadata>;
  data_stream?: {
    data_stream?: Record<string, StreamMetadata>;
    data_stream_aliases?: Record<string, { data_streams: string[] }>;
  };
}

interface ResolvedIndices {
  indices: { name: string; aliases?: string[]; attributes: string[]; data_stream?: string }[];
  aliases: { name: string; indices: string[] }[];
  data_streams: { name: string }[];
}

const UNBLOCKED = {
  'index.blocks.read_only': null,
  'index.blocks.read_only_allow_delete': null,
  'index.blocks.metadata': null,
};

/** Every name that a request can reach it by. */
export function namesOf({ name, aliases, backingIndices }: Index): string[] {
  return [name, ...aliases, ...backingIndices];
}

/** Indices and data streams. Their aliases go with them. Undoing deletes those that were added. */
export function indexKind(client: Client, { isServerless }: Identity): Kind<Index> {
  return {
    noun: INDEX_NOUN,
    list: async () => indicesIn(await (isServerless ? serverlessMetadata(client) : clusterMetadata(client))),
    async undo(changes) {
      const added = changes.filter(({ was }) => was === undefined).map(({ now }) => now as Index);
      for (const { name, isStream } of added) if (isStream) await client.call('DELETE', dataStreamAt(name));
      const names = added.filter(({ isStream }) => !isStream).map(({ name }) => name);
      for (const group of inGroups(names)) await deleteIndices(client, group);
    },
  };
}

async function deleteIndices(client: Client, names: readonly string[]): Promise<void> {
  try {
    await client.call('DELETE', indicesAt(names));
  } catch (error) {
    if (!(error instanceof RejectedCallError)) throw error;
    await client.call('PUT', indexSettingsAt(names), UNBLOCKED);
    await client.call('DELETE', indicesAt(names));
  }
}

async function clusterMetadata(client: Client): Promise<Metadata> {
  const read = async (target: string): Promise<Metadata> => {
    const state = await client.call<{ metadata?: Metadata }>('GET', target);
    if (!state) throw new RejectedCallError(404, 'the server does not show its cluster state');
    return state.metadata ?? {};
  };
  const metadata = await read(INDEX_METADATA);
  const hasStreams =
    Object.keys(metadata.data_stream?.data_stream ?? {}).length > 0 ||
    Object.keys(metadata.indices ?? {}).some((name) => name.includes('.ds-'));
  return hasStreams ? read(WHOLE_METADATA) : metadata;
}

/** Puts together what the cluster state would say, from the APIs that Serverless has. */
async function serverlessMetadata(client: Client): Promise<Metadata> {
  const [resolved, uuids = [], pipelines = {}] = await Promise.all([
    client.call<ResolvedIndices>('GET', RESOLVED_INDICES),
    client.call<{ index: string; uuid: string }[]>('GET', INDEX_UUIDS),
    client.call<Partial<Record<string, IndexMetadata>>>('GET', INDEX_PIPELINES),
  ]);
  if (!resolved) throw new RejectedCallError(404, 'the server does not list its indices');
  const uuidOf = new Map(uuids.map(({ index, uuid }) => [index, uuid]));
  const indices = resolved.indices.map(({ name, aliases, attributes }): [string, IndexMetadata] => {
    const index = {
      ...pipelines[name]?.settings?.index,
      uuid: uuidOf.get(name),
      hidden: String(attributes.includes('hidden')),
    };
    return [name, { system: attributes.includes('system'), aliases, settings: { index } }];
  });
  const streams = resolved.data_streams.map(({ name }): [string, StreamMetadata] => {
    const backing = resolved.indices.filter(({ data_stream }) => data_stream === name);
    return [name, { hidden: name.startsWith('.'), indices: backing.map((index) => ({ index_name: index.name })) }];
  });
  const streamOf = new Map(resolved.indices.map(({ name, data_stream }) => [name, data_stream]));
  // The alias of a data stream lists either the stream or its backing indices, depending on the version.
  const aliases = resolved.aliases.map(({ name, indices }) => {
    return [name, { data_streams: indices.map((index) => streamOf.get(index) ?? index) }] as const;
  });
  return {
    indices: Object.fromEntries(indices),
    data_stream: { data_stream: Object.fromEntries(streams), data_stream_aliases: Object.fromEntries(aliases) },
  };
}

function indicesIn({ indices = {}, data_stream: streams }: Metadata): Items<Index> {
  const all = new Map(Object.entries(indices).map(([name, metadata]) => [name, plainIndex(name, metadata)]));
  const streamAliases = Object.entries(streams?.data_stream_aliases ?? {});
  for (const [name, stream] of Object.entries(streams?.data_stream ?? {})) {
    const backing = [...stream.indices, ...(stream.failure_indices ?? [])].flatMap(
      ({ index_name }) => all.get(index_name) ?? [],
    );
    const aliases = streamAliases.filter(([, alias]) => alias.data_streams.includes(name)).map(([alias]) => alias);
    for (const index of backing) all.delete(index.name);
    all.set(name, {
      name,
      isStream: true,
      ids: backing.flatMap((index) => index.ids),
      aliases: [...aliases, ...backing.flatMap((index) => index.aliases)],
      backingIndices: backing.map((index) => index.name),
      isHidden: stream.hidden ?? false,
      isSystem: stream.system ?? false,
      uses: backing.flatMap((index) => index.uses),
    });
  }
  return all;
}

function plainIndex(name: string, { system = false, aliases = [], settings }: IndexMetadata): Index {
  // Should a server hide the UUID, the name has to do.
  const { uuid = name, hidden, default_pipeline, final_pipeline, lifecycle } = settings?.index ?? {};
  return {
    name,
    isStream: false,
    ids: [uuid],
    aliases,
    backingIndices: [],
    isHidden: system || hidden === 'true',
    isSystem: system,
    uses: [default_pipeline, final_pipeline, lifecycle?.name].filter((used) => used !== undefined),
  };
}
