import { get, itemsOf, jsonString, membersOf, scalarOf, type Json } from '../syntax/json.js';

/** What `$name` refers to: `body` for the last answer, and whatever a setup has `set`. */
export type Stash = ReadonlyMap<string, Json>;

/** Keys and positions from the top of a value. */
export type Path = readonly (string | number)[];

export class ReferenceFault extends Error {}

/** Follows a dotted path, in which a part may itself be a reference. `here` is what `$_path` stands for. */
export function valueAt(root: Json | undefined, path: string, stash: Stash, here: Path = []): Json | undefined {
  const parts = path
    .split(/(?<!\\)\./)
    .filter(Boolean)
    .flatMap((part) => {
      if (part === '$_path') return here.map(String);
      return [(part.startsWith('$') ? scalarOf(stash.get(part.slice(1))) : undefined) ?? part.replaceAll('\\', '')];
    });
  return parts.reduce((node: Json | undefined, part) => {
    if (node?.type === 'array') return /^\d+$/.test(part) ? node.items[Number(part)] : undefined;
    return part === '_arbitrary_key_' ? membersOf(node)[0]?.key : get(node, part);
  }, root);
}

/**
 * Gives what a string stands for, or `undefined` when it refers to nothing: `$5` and a script's `${x}` are plain
 * text. Throws a `ReferenceFault` when a known name leads nowhere.
 */
export function resolve(text: string, stash: Stash, here?: Path): Json | undefined {
  if (!text.includes('$')) return undefined;
  const follow = (reference: string): Json | undefined => {
    const [name = ''] = reference.split('.', 1);
    if (name !== 'body' && !stash.has(name)) return undefined;
    const found = valueAt(stash.get(name), reference.slice(name.length), stash, here);
    if (found && found.type !== 'null') return found;
    throw new ReferenceFault(`$${reference} is ${found ? 'null' : 'not there'}`);
  };
  const whole = /^\$(?!\{)/.test(text) ? follow(text.slice(1)) : undefined;
  if (whole) return whole;
  const replaced = text.replace(/(\\?)\$\{([^{}]+)\}/g, (spelled, escape: string, reference: string) => {
    if (escape) return spelled.slice(1);
    const found = follow(reference);
    return found ? javaText(found) : spelled;
  });
  return replaced === text ? undefined : jsonString(replaced);
}

/** As Java prints maps and lists. Pages' patterns for errors are written against this. */
export function javaText(node: Json): string {
  if (node.type === 'object')
    return `{${node.members.map(({ key, value }) => `${key.value}=${javaText(value)}`).join(', ')}}`;
  return node.type === 'array' ? `[${itemsOf(node).map(javaText).join(', ')}]` : (scalarOf(node) ?? 'null');
}

export function pathText(path: Path): string {
  return path.map((part, index) => (typeof part === 'number' ? `[${part}]` : index === 0 ? part : `.${part}`)).join('');
}
