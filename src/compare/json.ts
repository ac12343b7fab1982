import { get, scalarOf, type Json, type JsonArray, type JsonCollection, type JsonObject } from '../syntax/json.js';
import type { Placed } from '../syntax/json.js';
import type { GeneratedId } from './comparison.js';
import { insertionPoints, pairByRank, pairInOrder } from './items.js';
import { sameNumber } from './numbers.js';
import type { Path } from './path.js';
import { ReferenceFault, resolve, type Variables } from './references.js';
import type { Distance, Pairing, Rank } from './rows.js';
import type { VaryingValues } from './varying.js';

/** The nodes named `shown` and `parent` are the page's. */
export type JsonDifference = { path: Path } & (
  | { kind: 'value'; shown: Json; actual: Json }
  /** The page shows a member or item that the answer lacks. `place` is its key, or the item itself. */
  | { kind: 'surplus'; parent: JsonCollection; index: number; shown: Json; place: Placed }
  /** The page lacks a member or item. It belongs before the one at `index`. */
  | { kind: 'lacking'; parent: JsonCollection; index: number; key?: string; actual: Json }
  | { kind: 'row-order'; shown: Json; parent: JsonArray; partners: number[] }
  | { kind: 'reference'; shown: Json; fault: ReferenceFault }
);

export interface JsonRules {
  variables: Variables;
  isRounded: boolean;
  /** Without it, every value is compared. */
  varying?: VaryingValues;
  /** The list in the answer that holds a query's rows. */
  rows?: { node: Json; rank: Rank };
}

export interface JsonComparison {
  differences: JsonDifference[];
  generatedIds: GeneratedId[];
}

/** Ids travel with the differences, so that only those of the items that end up paired are kept. */
type Finding = JsonDifference | ({ kind: 'generated-id' } & GeneratedId);

const MOST_REMEMBERED_PAIRS = 100_000;

/** `path` is the place of `actual` in the answer. */
export function compareValues(shown: Json, actual: Json, rules: JsonRules, path: Path = []): JsonComparison {
  const findings = findingsOf(shown, actual, rules, path);
  return {
    differences: findings.filter(isDifference),
    generatedIds: findings.flatMap((one) => (isDifference(one) ? [] : [{ shown: one.shown, live: one.live }])),
  };
}

export function jsonAgrees(shown: Json, actual: Json, variables: Variables = new Map(), isRounded = false): boolean {
  return findingsOf(shown, actual, { variables, isRounded }, []).length === 0;
}

function isDifference(finding: Finding): finding is JsonDifference {
  return finding.kind !== 'generated-id';
}

function findingsOf(shown: Json, actual: Json, rules: JsonRules, path: Path): Finding[] {
  if (shown.type === 'ellipsis' || sameScalar(shown, actual, rules.isRounded)) return [];
  if (rules.varying?.excuses(path, shown, actual) && !isReference(shown)) return idsIn(shown, actual, rules, path);
  if (shown.type === 'object' && actual.type === 'object') return compareObjects(shown, actual, rules, path);
  if (shown.type === 'array' && actual.type === 'array') return compareArrays(shown, actual, rules, path);
  try {
    const meant = shown.type === 'string' ? resolve(shown.value, rules.variables, path) : undefined;
    if (meant === actual) return [];
    if (meant) {
      const findings = findingsOf(meant, actual, { ...rules, variables: new Map() }, path);
      if (!findings.some(isDifference)) return [];
    }
    return [{ kind: 'value', path, shown, actual }];
  } catch (error) {
    if (!(error instanceof ReferenceFault)) throw error;
    return [{ kind: 'reference', path, shown, fault: error }];
  }
}

function sameScalar(shown: Json, actual: Json, isRounded: boolean): boolean {
  if (shown.type === 'number' && actual.type === 'number') return sameNumber(shown.text, actual.text, isRounded);
  if (shown.type === 'null') return actual.type === 'null';
  const text = scalarOf(shown);
  return text !== undefined && shown.type === actual.type && text === scalarOf(actual);
}

function isReference(shown: Json): boolean {
  return shown.type === 'string' && shown.value.startsWith('$body');
}

function idsIn(shown: Json, actual: Json, { varying }: JsonRules, path: Path): Finding[] {
  if (shown.type !== 'string' || actual.type !== 'string' || !varying?.isGeneratedId(path, actual.value)) return [];
  return [{ kind: 'generated-id', shown: shown.value, live: actual.value }];
}

function compareObjects(shown: JsonObject, actual: JsonObject, rules: JsonRules, path: Path): Finding[] {
  const actualValues = new Map(actual.members.map(({ key, value }) => [key.value, value]));
  /** For each key of the answer that the page shows, the position of its member. */
  const positions = new Map<string, number>();
  const findings = shown.members.flatMap((member, index): Finding[] => {
    const written = member.key.value;
    const isFree = (key: string): boolean => !positions.has(key) && !get(shown, key);
    const nodeId = actualValues.has(written) ? undefined : nodeIdIn(actual, isFree, rules, path);
    const key = actualValues.has(written) ? written : (keyMeant(written, rules.variables) ?? nodeId ?? written);
    const value = positions.has(key) ? undefined : actualValues.get(key);
    positions.set(key, index);
    if (!value)
      return [{ kind: 'surplus', path: [...path, key], parent: shown, index, shown: member.value, place: member.key }];
    const inner = findingsOf(member.value, value, rules, [...path, key]);
    return key === nodeId ? [{ kind: 'generated-id', shown: written, live: key }, ...inner] : inner;
  });
  if (shown.open) return findings;
  let index = 0;
  for (const [key, value] of actualValues) {
    const position = positions.get(key);
    if (position !== undefined) index = position + 1;
    else if (!rules.varying?.mayBeLeftOut([...path, key], value))
      findings.push({ kind: 'lacking', path: [...path, key], parent: shown, index, key, actual: value });
  }
  return findings;
}

function nodeIdIn(
  actual: JsonObject,
  isFree: (key: string) => boolean,
  { varying }: JsonRules,
  path: Path,
): string | undefined {
  return actual.members.map(({ key }) => key.value).find((key) => varying?.excusesKey(path, key) && isFree(key));
}

/** A key may be a reference too. One that leads nowhere is taken as it is written. */
function keyMeant(written: string, variables: Variables): string | undefined {
  try {
    return scalarOf(resolve(written, variables));
  } catch (error) {
    if (error instanceof ReferenceFault) return undefined;
    throw error;
  }
}

function compareArrays(shown: JsonArray, actual: JsonArray, rules: JsonRules, path: Path): Finding[] {
  if (rules.varying?.isRankedByStandIn(path)) return compareHitsById(shown, actual, rules, path);
  // Pairing compares the same two items more than once. Without this memory, each level of nesting doubles the work.
  const remembered = new Map<number, Finding[]>();
  const between = (item: number, partner: number): Finding[] => {
    const pair = item * actual.items.length + partner;
    const findings =
      remembered.get(pair) ??
      findingsOf(shown.items[item] as Json, actual.items[partner] as Json, rules, [...path, partner]);
    if (remembered.size < MOST_REMEMBERED_PAIRS) remembered.set(pair, findings);
    return findings;
  };
  const distance: Distance = (item, partner) => between(item, partner).filter(isDifference).length;
  const isGap = shown.items.map(({ type }) => type === 'ellipsis');
  const pairing =
    actual === rules.rows?.node
      ? pairByRank(isGap, actual.items.length, distance, rules.rows.rank)
      : pairInOrder(isGap, actual.items.length, distance);
  const findings = shown.items.flatMap((item, index): Finding[] => {
    const partner = pairing.partners[index];
    if (partner !== undefined) return between(index, partner);
    if (isGap[index]) return [];
    return [{ kind: 'surplus', path: [...path, index], parent: shown, index, shown: item, place: item }];
  });
  const lacking = isGap.includes(true) ? [] : lackingItems(shown, actual, pairing, path);
  const all = findings.concat(lacking);
  const misplaced = shown.items[pairing.misplaced ?? -1];
  if (!misplaced || all.some(isDifference)) return all;
  const partners = pairing.partners.map((partner) => partner ?? -1);
  return [{ kind: 'row-order', path, shown: misplaced, parent: shown, partners }];
}

function lackingItems(shown: JsonArray, actual: JsonArray, pairing: Pairing, path: Path): JsonDifference[] {
  return insertionPoints(pairing).map(({ actual: position, index }) => ({
    kind: 'lacking',
    path: [...path, position],
    parent: shown,
    index,
    actual: actual.items[position] as Json,
  }));
}

/** With made-up scores, any document may be a hit. A hit that both sides have must still agree. */
function compareHitsById(shown: JsonArray, actual: JsonArray, rules: JsonRules, path: Path): Finding[] {
  const actualIds = actual.items.map((hit) => scalarOf(get(hit, '_id')));
  return shown.items.flatMap((hit) => {
    const id = scalarOf(get(hit, '_id'));
    const position = id === undefined ? -1 : actualIds.indexOf(id);
    const partner = actual.items[position];
    return partner ? findingsOf(hit, partner, rules, [...path, position]) : [];
  });
}
