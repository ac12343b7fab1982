import { scalarOf, type Json, type JsonArray, type JsonMember, type JsonObject, type Placed } from '../syntax/json.js';
import { alignItems } from './items.js';
import { sameNumber } from './numbers.js';
import { pairRows, withClosest, type Pairing, type Rank } from './rows.js';
import { ReferenceFault, resolve, type Path, type Stash } from './stash.js';

/** Nodes named `shown` and `parent` are the page's. */
export type JsonDifference = { path: Path } & (
  | { kind: 'value'; shown: Json; actual: Json }
  /** The page shows a member or item that the server lacks. */
  | { kind: 'surplus'; parent: JsonObject | JsonArray; index: number; shown: Json; place: Placed }
  /** The page lacks one. It belongs before the one at `index`. */
  | { kind: 'lacking'; parent: JsonObject | JsonArray; index: number; key?: string; actual: Json }
  | { kind: 'order'; shown: Json; parent: JsonArray; partners: number[] }
  | { kind: 'reference'; shown: Json; cause: string }
);

export interface JsonRules {
  stash: Stash;
  isRounded: boolean;
  /** Top-level keys that hold opaque tokens. */
  tokenKeys: readonly string[];
  /** The list in the answer that holds a query's rows. */
  rows?: { node: Json; rank: Rank };
}

export function compareJson(shown: Json, actual: Json, rules: JsonRules, path: Path = []): JsonDifference[] {
  if (shown.type === 'ellipsis' || isUncompared(shown, actual, path, rules)) return [];
  if (shown.type === 'object' && actual.type === 'object') return compareObjects(shown, actual, rules, path);
  if (shown.type === 'array' && actual.type === 'array') return compareArrays(shown, actual, rules, path);
  if (sameScalar(shown, actual, rules.isRounded)) return [];
  try {
    const meant = shown.type === 'string' ? resolve(shown.value, rules.stash, path) : undefined;
    const agrees =
      meant === actual ||
      (meant !== undefined && compareJson(meant, actual, { ...rules, stash: new Map() }, path).length === 0);
    return agrees ? [] : [{ kind: 'value', path, shown, actual }];
  } catch (error) {
    if (!(error instanceof ReferenceFault)) throw error;
    return [{ kind: 'reference', path, shown, cause: error.message }];
  }
}

function isUncompared(shown: Json, actual: Json, path: Path, { tokenKeys }: JsonRules): boolean {
  if (path.length === 1 && tokenKeys.includes(String(path[0]))) return shown.type === 'string';
  // In a document, "took" is the user's own field.
  return path.at(-1) === 'took' && shown.type === 'number' && actual.type === 'number' && !path.includes('_source');
}

function sameScalar(shown: Json, actual: Json, isRounded: boolean): boolean {
  if (shown.type === 'number' && actual.type === 'number') return sameNumber(shown.text, actual.text, isRounded);
  return shown.type === actual.type && scalarOf(shown) === scalarOf(actual);
}

function compareObjects(shown: JsonObject, actual: JsonObject, rules: JsonRules, path: Path): JsonDifference[] {
  const actualValues = new Map(actual.members.map(({ key, value }) => [key.value, value]));
  const positions = new Map<string, number>();
  const differences = shown.members.flatMap((member, index): JsonDifference[] => {
    const key = actualValues.has(member.key.value) ? member.key.value : keyMeant(member, rules.stash);
    const value = positions.has(key) ? undefined : actualValues.get(key);
    positions.set(key, index);
    if (value) return compareJson(member.value, value, rules, [...path, key]);
    return [{ kind: 'surplus', path: [...path, key], parent: shown, index, shown: member.value, place: member.key }];
  });
  let index = 0;
  for (const [key, value] of shown.open ? [] : actualValues) {
    const position = positions.get(key);
    if (position === undefined)
      differences.push({ kind: 'lacking', path: [...path, key], parent: shown, index, key, actual: value });
    else index = position + 1;
  }
  return differences;
}

function keyMeant({ key }: JsonMember, stash: Stash): string {
  try {
    return scalarOf(resolve(key.value, stash)) ?? key.value;
  } catch (error) {
    if (error instanceof ReferenceFault) return key.value;
    throw error;
  }
}

function compareArrays(shown: JsonArray, actual: JsonArray, rules: JsonRules, path: Path): JsonDifference[] {
  // Without this memory, each level of nesting would double the work.
  const known = new Map<number, JsonDifference[]>();
  const between = (item: number, partner: number): JsonDifference[] => {
    const key = item * actual.items.length + partner;
    const found =
      known.get(key) ??
      compareJson(shown.items[item] as Json, actual.items[partner] as Json, rules, [...path, partner]);
    if (known.size < 100_000) known.set(key, found);
    return found;
  };
  const distance = (item: number, partner: number): number => between(item, partner).length;
  const isGap = shown.items.map(({ type }) => type === 'ellipsis');
  const { partners, unshown, misplaced } =
    actual === rules.rows?.node
      ? pairQueryRows(isGap, actual.items.length, distance, rules.rows.rank)
      : alignItems(isGap, actual.items.length, distance);
  const differences = shown.items.flatMap((item, index): JsonDifference[] => {
    const partner = partners[index];
    if (partner !== undefined) return between(index, partner);
    return isGap[index]
      ? []
      : [{ kind: 'surplus', path: [...path, index], parent: shown, index, shown: item, place: item }];
  });
  const positions = new Map(partners.map((partner, index) => [partner, index + 1]));
  for (const partner of isGap.includes(true) ? [] : unshown) {
    const index = positions.get(partner - 1) ?? 0;
    positions.set(partner, index);
    differences.push({
      kind: 'lacking',
      path: [...path, partner],
      parent: shown,
      index,
      actual: actual.items[partner] as Json,
    });
  }
  if (differences.length > 0 || misplaced === undefined) return differences;
  return [
    {
      kind: 'order',
      path,
      shown: shown.items[misplaced] as Json,
      parent: shown,
      partners: partners.map((partner) => partner ?? -1),
    },
  ];
}

function pairQueryRows(
  isGap: readonly boolean[],
  count: number,
  distance: (item: number, row: number) => number,
  rank: Rank,
): Pairing {
  if (isGap.includes(true) && rank) return alignItems(isGap, count, distance);
  const items = isGap.flatMap((gap, index) => (gap ? [] : [index]));
  const ofItems = (item: number, row: number): number => distance(items[item] as number, row);
  const exact = pairRows(items.length, count, (item, row) => ofItems(item, row) === 0, rank);
  const { partners, unshown } = withClosest(exact, ofItems);
  let next = 0;
  return { partners: isGap.map((gap) => (gap ? undefined : partners[next++])), unshown, misplaced: exact.misplaced };
}
