/** The targets of the requests that look at a cluster's state and put it back. `resources.ts` has those of resources. */

const INDEX_FIELDS = [
  'system',
  'aliases',
  'settings.index.uuid',
  'settings.index.hidden',
  'settings.index.*_pipeline',
  'settings.index.lifecycle.name',
];

const METADATA_FILTER = ['data_stream', ...INDEX_FIELDS.map((field) => `indices.*.${field}`)]
  .map((field) => `metadata.${field}`)
  .join(',');

/** The cluster state, unlike the index APIs, leaves out nothing that is hidden or blocked. */
export const WHOLE_METADATA = `/_cluster/state/metadata?filter_path=${METADATA_FILTER}`;
/** Several times as fast, since the server does not serialize its templates. It lacks the aliases of data streams. */
export const INDEX_METADATA = `/_cluster/state/metadata/*?expand_wildcards=all&filter_path=${METADATA_FILTER}`;

/** Serverless keeps its cluster state to itself. These three tell the same between them. */
export const RESOLVED_INDICES = '/_resolve/index/*?expand_wildcards=all';
export const INDEX_UUIDS = '/_cat/indices?format=json&h=index,uuid&expand_wildcards=all';
export const INDEX_PIPELINES = '/*/_settings/index.*_pipeline?expand_wildcards=all';

export const ALL_INDICES = '/*?expand_wildcards=all';
export const CLUSTER_SETTINGS = '/_cluster/settings?flat_settings=true';
export const FEATURE_RESET = '/_features/_reset';
export const REPOSITORIES = '/_snapshot';

function listOf(names: readonly string[]): string {
  return names.map(encodeURIComponent).join(',');
}

export function indicesAt(names: readonly string[]): string {
  return `/${listOf(names)}?ignore_unavailable=true`;
}

/** With security on, `ignore_unavailable` would pass over an index that the user may not touch, and answer 200. */
export function exactIndicesAt(names: readonly string[]): string {
  return `/${listOf(names)}`;
}

export function indexSettingsAt(names: readonly string[]): string {
  return `/${listOf(names)}/_settings?ignore_unavailable=true`;
}

export function refreshAt(names: readonly string[]): string {
  return `/${listOf(names)}/_refresh?ignore_unavailable=true`;
}

export function dataStreamAt(name: string): string {
  return `/_data_stream/${encodeURIComponent(name)}`;
}

export function repositoryAt(repository: string): string {
  return `${REPOSITORIES}/${encodeURIComponent(repository)}`;
}

export function snapshotAt(repository: string, snapshot: string): string {
  return `${repositoryAt(repository)}/${encodeURIComponent(snapshot)}`;
}

export function templateAt(name: string, isLegacy: boolean): string {
  return `/${isLegacy ? '_template' : '_component_template'}/${name}`;
}

/** Keeps each request line well under the 4 KB that a server takes. */
export function inGroups(names: readonly string[]): string[][] {
  const groups: string[][] = [];
  for (let start = 0; start < names.length; start += 10) groups.push(names.slice(start, start + 10));
  return groups;
}
