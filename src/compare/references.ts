// References such as `$body.hits.total` and `${name}`, as Elastic's REST tests spell them.
import { get, itemsOf, jsonString, membersOf, scalarOf, type Json } from '../syntax/json.js';
import type { Path } from './path.js';

/** What `$name` refers to: `body` for the last answer, and whatever a setup has `set`. */
export type Variables = ReadonlyMap<string, Json>;

/** A reference starts with a known variable, but there is no value at its path. */
export class ReferenceFault extends Error {
  constructor(
    /** With its dollar sign. */
    readonly reference: string,
    readonly isNull: boolean,
  ) {
    super(`${reference} is ${isNull ? 'null' : 'not there'}`);
  }
}

/** Follows a dotted path, in which a part may itself be a variable. `here` is what `$_path` stands for. */
export function valueAt(root: Json | undefined, path: string, variables: Variables, here: Path = []): Json | undefined {
  const parts = path.split(/(?<!\\)\./).filter((part) => part !== '');
  const keys = parts.flatMap((part) => {
    if (part === '$_path') return here.map(String);
    const variable = part.startsWith('$') ? scalarOf(variables.get(part.slice(1))) : undefined;
    return [variable ?? part.replaceAll('\\', '')];
  });
  return keys.reduce(childAt, root);
}

function childAt(node: Json | undefined, key: string): Json | undefined {
  if (node?.type === 'array') return /^\d+$/.test(key) ? node.items[Number(key)] : undefined;
  return key === '_arbitrary_key_' ? membersOf(node)[0]?.key : get(node, key);
}

/**
 * Gives what a string stands for, or `undefined` if it holds no reference: `$5` and a script's `${x}` are plain
 * text. Throws a `ReferenceFault`.
 */
export function resolve(text: string, variables: Variables, here?: Path): Json | undefined {
  if (!text.includes('$')) return undefined;
  const follow = (reference: string): Json | undefined => {
    const [name = ''] = reference.split('.', 1);
    if (name !== 'body' && !variables.has(name)) return undefined;
    const found = valueAt(variables.get(name), reference.slice(name.length), variables, here);
    if (found && found.type !== 'null') return found;
    throw new ReferenceFault(`$${reference}`, found !== undefined);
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

/** Prints maps and lists as Java does. The patterns that pages give for errors are written against this form. */
export function javaText(node: Json): string {
  if (node.type === 'object')
    return `{${node.members.map(({ key, value }) => `${key.value}=${javaText(value)}`).join(', ')}}`;
  return node.type === 'array' ? `[${itemsOf(node).map(javaText).join(', ')}]` : (scalarOf(node) ?? 'null');
}
