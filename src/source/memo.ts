/** A `Map` or a `WeakMap`. */
interface Store<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

/** Gives what is stored under a key, and computes and stores it the first time. */
export function getOrCompute<Key, Value>(store: Store<Key, Value>, key: Key, compute: (key: Key) => Value): Value {
  const known = store.get(key);
  if (known !== undefined) return known;
  const value = compute(key);
  store.set(key, value);
  return value;
}
