/** Offsets into the text that a node was read from. */
export interface Placed {
  start: number;
  end: number;
}

export interface JsonString extends Placed {
  type: 'string';
  value: string;
}

export interface JsonMember {
  key: JsonString;
  value: Json;
}

export interface JsonObject extends Placed {
  type: 'object';
  members: JsonMember[];
  /** A `...` among the members allows further ones. */
  open?: boolean;
  /** The page shows these members with no braces, as a part from somewhere in the answer. */
  isExcerpt?: boolean;
  /** The page's block ends before this outermost value is closed. */
  isCutOff?: boolean;
}

export interface JsonArray extends Placed {
  type: 'array';
  items: Json[];
  /** The page's block ends before this outermost value is closed. */
  isCutOff?: boolean;
}

/** A JSON value in which numbers keep their digits, members their order, and nodes their place in the text. */
export type Json =
  | JsonObject
  | JsonArray
  | JsonString
  | (Placed & { type: 'number'; text: string })
  | (Placed & { type: 'boolean'; value: boolean })
  | (Placed & { type: 'null' })
  | (Placed & { type: 'ellipsis' });

export type JsonCollection = JsonObject | JsonArray;

const NOWHERE: Placed = { start: 0, end: 0 };

export const ELLIPSIS: Json = { type: 'ellipsis', ...NOWHERE };

export function isCollection(node: Json | undefined): node is JsonCollection {
  return node?.type === 'object' || node?.type === 'array';
}

/** Whether a word or cell of a page marks an omission. */
export function isEllipsis(text: string): boolean {
  return /^(?:\.{3,}|…)$/.test(text);
}

export function jsonString(value: string, place: Placed = NOWHERE): JsonString {
  return { type: 'string', value, start: place.start, end: place.end };
}

export function fromPlain(value: unknown): Json {
  if (typeof value === 'string') return jsonString(value);
  if (typeof value === 'number' || typeof value === 'bigint') return { type: 'number', text: `${value}`, ...NOWHERE };
  if (typeof value === 'boolean') return { type: 'boolean', value, ...NOWHERE };
  if (typeof value !== 'object' || value === null) return { type: 'null', ...NOWHERE };
  if (Array.isArray(value)) return { type: 'array', items: value.map(fromPlain), ...NOWHERE };
  const members = Object.entries(value).map(([key, item]) => ({ key: jsonString(key), value: fromPlain(item) }));
  return { type: 'object', members, ...NOWHERE };
}

export function membersOf(node: Json | undefined): JsonMember[] {
  return node?.type === 'object' ? node.members : [];
}

export function itemsOf(node: Json | undefined): Json[] {
  return node?.type === 'array' ? node.items : [];
}

/** Follows object keys. */
export function get(node: Json | undefined, ...keys: string[]): Json | undefined {
  return keys.reduce((found, key) => membersOf(found).find((member) => member.key.value === key)?.value, node);
}

/** The text of a string, number or boolean. */
export function scalarOf(node: Json | undefined): string | undefined {
  if (node?.type === 'string') return node.value;
  if (node?.type === 'number') return node.text;
  return node?.type === 'boolean' ? String(node.value) : undefined;
}

/** One scalar, or each of a list. */
export function scalarsOf(node: Json | undefined): string[] {
  return (node?.type === 'array' ? node.items : [node]).flatMap((item) => scalarOf(item) ?? []);
}

/** A copy of an object with members set, or removed where the change is `undefined`. */
export function withMembers(node: Json | undefined, changes: Record<string, Json | undefined>): JsonObject {
  const kept = membersOf(node).filter(({ key }) => !Object.hasOwn(changes, key.value));
  const added = Object.entries(changes).flatMap(([key, value]) => (value ? [{ key: jsonString(key), value }] : []));
  return { type: 'object', members: [...kept, ...added], ...NOWHERE };
}

/** Every member at any depth, outer ones first. */
export function* allMembers(node: Json): Generator<JsonMember> {
  yield* membersOf(node);
  for (const member of membersOf(node)) yield* allMembers(member.value);
  for (const item of itemsOf(node)) yield* allMembers(item);
}

/** Prints on one line. With `spaced`, commas and colons are followed by a space. */
export function printJson(node: Json, spaced = false): string {
  const gap = spaced ? ' ' : '';
  switch (node.type) {
    case 'object': {
      const members = node.members.map(({ key, value }) => `${printJson(key)}:${gap}${printJson(value, spaced)}`);
      if (node.open) members.push('...');
      return `{${members.join(`,${gap}`)}}`;
    }
    case 'array':
      return `[${node.items.map((item) => printJson(item, spaced)).join(`,${gap}`)}]`;
    case 'string':
    case 'boolean':
      return JSON.stringify(node.value);
    case 'number':
      return node.text;
    case 'null':
      return 'null';
    case 'ellipsis':
      return '...';
  }
}

/** Prints as docs do: a member on each line, but a short list of scalars on one. */
export function prettyJson(node: Json, step = '  ', colon = ': '): string {
  const inner = (child: Json): string => prettyJson(child, step, colon);
  const block = (open: string, lines: string[], close: string): string =>
    `${open}\n${step}${lines.join(',\n').replaceAll('\n', `\n${step}`)}\n${close}`;
  if (node.type === 'object' && node.members.length > 0) {
    const members = node.members.map(({ key, value }) => printJson(key) + colon + inner(value));
    return block('{', node.open ? [...members, '...'] : members, '}');
  }
  const isNested = itemsOf(node).some(isCollection);
  return isNested ? block('[', itemsOf(node).map(inner), ']') : printJson(node, true);
}
