/** Reading the answers to our own requests, which come as plain values. */

/** Follows a dotted path into an answer. A `*` stands for the only key of an object. */
export function dig(value: unknown, path: string): unknown {
  let found = value;
  for (const key of path.split('.').filter(Boolean)) {
    const object = (found ?? {}) as Record<string, unknown>;
    found = key === '*' ? Object.values(object)[0] : object[key];
  }
  return found;
}

/** The members of the object, or the items of the list, at a dotted path. */
export function entriesAt(value: unknown, path = ''): [string, unknown][] {
  return Object.entries(dig(value, path) ?? {});
}
