import type { Client } from '../../server/client.js';

/** An index or a data stream. A backing index counts as a part of its stream. */
export interface Store {
  name: string;
  isStream: boolean;
  /** The UUIDs of its indices, which tell it from a later one of the same name. */
  ids: string[];
  /** Its aliases and backing indices. */
  otherNames: string[];
  isHidden: boolean;
  isSystem: boolean;
  /** The pipelines and lifecycle policies that its settings name. */
  uses: string[];
}

interface IndexMetadata {
  system?: boolean;
  aliases?: string[];
  settings?: {
    index?: {
      uuid?: string;
      hidden?: string;
      default_pipeline?: string;
      final_pipeline?: string;
      lifecycle?: { name?: string };
    };
  };
}

interface Metadata {
  indices?: Record<string, IndexMetadata>;
  data_stream?: {
    data_stream?: Record<
      string,
      { hidden?: boolean; system?: boolean; indices: Backing[]; failure_indices?: Backing[] }
    >;
    data_stream_aliases?: Record<string, { data_streams: string[] }>;
  };
}

interface Backing {
  index_name: string;
}

const INDEX_FIELDS = [
  'system',
  'aliases',
  ...['uuid', 'hidden', '*_pipeline', 'lifecycle.name'].map((key) => `settings.index.${key}`),
];
const FIELDS = ['metadata.data_stream', ...INDEX_FIELDS.map((field) => `metadata.indices.*.${field}`)].join(',');

/** Reads the cluster state, since the index APIs leave out what is hidden or blocked. */
export async function readCatalog(client: Client): Promise<Store[]> {
  const state = await client.call<{ metadata?: Metadata }>('GET', `/_cluster/state/metadata?filter_path=${FIELDS}`);
  const { indices = {}, data_stream: { data_stream: streams = {}, data_stream_aliases: aliases = {} } = {} } =
    state?.metadata ?? {};
  const stores = new Map(Object.entries(indices).map(([name, metadata]) => [name, indexStore(name, metadata)]));
  for (const [name, stream] of Object.entries(streams)) {
    const parts = [...stream.indices, ...(stream.failure_indices ?? [])].flatMap(
      ({ index_name }) => stores.get(index_name) ?? [],
    );
    const ownAliases = Object.keys(aliases).filter((alias) => aliases[alias]?.data_streams.includes(name));
    for (const part of parts) stores.delete(part.name);
    stores.set(name, {
      name,
      isStream: true,
      ids: parts.flatMap(({ ids }) => ids),
      otherNames: [...ownAliases, ...parts.flatMap(namesOf)],
      isHidden: stream.hidden ?? false,
      isSystem: stream.system ?? false,
      uses: parts.flatMap(({ uses }) => uses),
    });
  }
  return [...stores.values()];
}

function indexStore(
  name: string,
  { system = false, aliases = [], settings: { index = {} } = {} }: IndexMetadata,
): Store {
  return {
    name,
    isStream: false,
    ids: [index.uuid ?? ''],
    otherNames: aliases,
    isHidden: system || index.hidden === 'true',
    isSystem: system,
    uses: [index.default_pipeline, index.final_pipeline, index.lifecycle?.name].flatMap((used) => used ?? []),
  };
}

export function namesOf({ name, otherNames }: Store): string[] {
  return [name, ...otherNames];
}
