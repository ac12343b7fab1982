import { RejectedCallError } from '../../server/errors.js';

/** Definitions by name. */
export type Items<Item = unknown> = Map<string, Item>;

/** One item that is not as it was. `was` is missing for one that was added, and `now` for one that was deleted. */
export interface Change {
  name: string;
  was?: unknown;
  now?: unknown;
}

/** A kind of thing that one cluster keeps, and that a page can leave behind. Its methods throw a `RejectedCallError`. */
export interface Kind<Item = unknown> {
  noun: string;
  /** Gives at least the items that match these patterns. It may give all. */
  list(patterns?: readonly string[]): Promise<Items<Item>>;
  undo(changes: readonly Change[]): Promise<void>;
}

export function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

export function changesBetween(before: Items, after: Items): Change[] {
  return [...new Set([...before.keys(), ...after.keys()])]
    .map((name) => ({ name, was: before.get(name), now: after.get(name) }))
    .filter(({ was, now }) => !isSame(was, now));
}

/** For `catch`: turns a request that the server turned down into `undefined`, and throws anything else again. */
export function unlessRejected(error: unknown): undefined {
  if (error instanceof RejectedCallError) return undefined;
  throw error;
}
