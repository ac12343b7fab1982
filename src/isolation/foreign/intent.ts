import { endpointOf, indicesWritten } from '../../api/endpoint.js';
import { allMembers, get, membersOf, scalarOf, scalarsOf, type Json } from '../../syntax/json.js';
import type { Request } from '../../syntax/steps.js';
import type { Kind } from '../state/kind.js';
import { SETTINGS } from '../state/switches.js';

/** What a write sets out to change, as far as it says. Names may hold `*`. */
export interface Intent {
  /** Indices, aliases and data streams. */
  stores: string[];
  kind?: Kind;
  /** Of that kind. */
  names: string[];
}

/** With no index in the path, these write to all. */
const TO_ALL = /^_(?:settings|mappings?|open|close|forcemerge|upgrade|update_by_query|delete_by_query)\b/;

export function intentOf(request: Request, kinds: readonly Kind[]): Intent {
  const { index, api } = endpointOf(request);
  const [body] = request.body;
  const kind = index === undefined ? kinds.find(({ writtenBy }) => writtenBy?.test(api)) : undefined;
  const spelled = [
    ...indicesWritten(request),
    ...(index === undefined && (api === '' || TO_ALL.test(api)) ? ['*'] : []),
    ...(/^_ilm\/move\/([^/]+)/.exec(api)?.slice(1) ?? []),
    ...(kind && body ? outputsOf(body) : []),
  ];
  const inPath = kind?.writtenBy?.exec(api)?.[1]?.replaceAll('%2F', '/');
  const names =
    kind === SETTINGS
      ? settingNames(body, '')
      : inPath === undefined
        ? ['state']
        : [...new Set([inPath, ...inPath.split(',')])];
  // An exclusion only narrows what the other names cover.
  return {
    stores: spelled.filter((name) => !name.startsWith('-')).map(asPattern),
    kind,
    names: kind ? names.map(asPattern) : [],
  };
}

/** The indices that a job, transform or watch will write to. */
function outputsOf(body: Json): string[] {
  const actions = membersOf(get(body, 'actions')).map(({ value }) => get(value, 'index', 'index'));
  return [get(body, 'rollup_index'), get(body, 'dest', 'index'), ...actions].flatMap((name) => scalarOf(name) ?? []);
}

/** Date math may come to any name that begins as it does. */
function asPattern(name: string): string {
  if (name === '_all' || name === '') return '*';
  const plain = name.replace(/^\+/, '').replace(/::[\w*]+$/, '');
  return /^<.*>$/s.test(plain) ? plain.slice(1, -1).replace(/[{\\].*/s, '*') : plain;
}

function settingNames(node: Json | undefined, prefix: string): string[] {
  if (node?.type !== 'object') return [prefix.slice(0, -1).replace('.', '/')];
  return node.members.flatMap(({ key, value }) => settingNames(value, `${prefix}${key.value}.`));
}

/** The values that a body gives to keys of this name, at any depth. */
export function valuesNamed(body: readonly Json[], name: RegExp): string[] {
  return body
    .flatMap((node) => [...allMembers(node)])
    .flatMap(({ key, value }) => (name.test(key.value) ? scalarsOf(value) : []));
}
