import type { Client } from '../../server/client.js';

/** Definitions by name. */
export type Items = Map<string, unknown>;

/** One item that is not as it was. `was` is missing for one that was added, and `now` for one that was deleted. */
export interface Change {
  name: string;
  was?: unknown;
  now?: unknown;
}

/** A kind of thing that a cluster keeps, and that a page can leave behind. */
export interface Kind {
  noun: string;
  /** Matches the APIs that write one, with its name as the first group if the path has it. */
  writtenBy?: RegExp;
  list(client: Client): Promise<Items>;
  undo(client: Client, changes: readonly Change[]): Promise<void>;
}

export function changesBetween(before: Items, after: Items): Change[] {
  return [...new Set([...before.keys(), ...after.keys()])]
    .map((name) => ({ name, was: before.get(name), now: after.get(name) }))
    .filter(({ was, now }) => JSON.stringify(was) !== JSON.stringify(now));
}

/** Follows a dotted path into a server's answer. A `*` stands for an object's only key. */
export function dig(value: unknown, path: string): unknown {
  const keys = path.split('.').filter(Boolean);
  return keys.reduce(
    (found, key) =>
      key === '*' ? Object.values(found ?? {})[0] : (found as Record<string, unknown> | null | undefined)?.[key],
    value,
  );
}

export function entriesAt(value: unknown, path = ''): [string, unknown][] {
  return Object.entries(dig(value, path) ?? {});
}
