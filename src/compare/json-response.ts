// Holds a JSON or YAML block against the whole answer, or against the part of it that an excerpt shows.
import { closest } from '../diagnostics/wording.js';
import { get, isCollection, itemsOf, membersOf, type Json, type JsonObject } from '../syntax/json.js';
import { compareValues, type JsonComparison, type JsonRules } from './json.js';
import type { Path } from './path.js';

interface Part {
  node: Json;
  path: Path;
}

/** An excerpt is tried against this many parts that fit it equally well, such as the hits of a search. */
const MOST_PARTS = 1000;

/** Gives `undefined` if the block has nothing in common with the answer. */
export function compareJsonResponse(shown: Json, answer: Json, rules: JsonRules): JsonComparison | undefined {
  if (shown.type === 'object' && shown.isExcerpt) return compareExcerpt(shown, answer, rules);
  const comparison = compareValues(shown, answer, rules);
  return comparison.differences.length === 0 || isRelated(shown, answer) ? comparison : undefined;
}

function compareExcerpt(excerpt: JsonObject, answer: Json, rules: JsonRules): JsonComparison | undefined {
  let best: JsonComparison | undefined;
  for (const { node, path } of partsMeantBy(excerpt, answer).slice(0, MOST_PARTS)) {
    const comparison = compareValues(excerpt, node, rules, path);
    if (!best || comparison.differences.length < best.differences.length) best = comparison;
    if (best.differences.length === 0) break;
  }
  return best;
}

/**
 * The objects of the answer that have the most keys of an excerpt, and among those the outermost. The values do not
 * count, or a wrong `"total": 1` would pass for any other total that happens to be 1.
 */
function partsMeantBy(excerpt: JsonObject, answer: Json): Part[] {
  let best: Part[] = [];
  let bestFit = 0;
  for (let level: Part[] = [{ node: answer, path: [] }]; level.length > 0; level = level.flatMap(childrenOf)) {
    const fits = level.map(({ node }) => fitOf(excerpt, node));
    const levelFit = fits.reduce((most, fit) => Math.max(most, fit), 0);
    if (levelFit <= bestFit) continue;
    best = level.filter((_, index) => fits[index] === levelFit);
    bestFit = levelFit;
  }
  return best;
}

function childrenOf({ node, path }: Part): Part[] {
  const members = membersOf(node).map(({ key, value }) => ({ node: value, path: [...path, key.value] }));
  const items = itemsOf(node).map((item, index) => ({ node: item, path: [...path, index] }));
  return [...members, ...items].filter((child) => isCollection(child.node));
}

/** A key counts more when its value has the same shape, which tells `hits.hits` from `hits`. */
function fitOf(excerpt: JsonObject, node: Json): number {
  const shapeOf = (value: Json): string => (isCollection(value) ? value.type : 'scalar');
  let fit = 0;
  for (const { key, value } of excerpt.members) {
    const actual = get(node, key.value);
    if (actual) fit += value.type === 'ellipsis' || shapeOf(value) === shapeOf(actual) ? 2 : 1;
  }
  return fit;
}

/** Whether a block can be a stale or misspelt form of the answer. */
function isRelated(shown: Json, actual: Json): boolean {
  if (!isCollection(shown)) return !isCollection(actual) || shown.type === 'string';
  if (shown.type !== actual.type) return false;
  if (shown.type === 'array') {
    const shownItem = shown.items.find((item) => item.type === 'object');
    const actualItem = itemsOf(actual).find((item) => item.type === 'object');
    return !shownItem || !actualItem || isRelated(shownItem, actualItem);
  }
  const shownKeys = keysOf(shown);
  const actualKeys = keysOf(actual);
  if (shownKeys.length === 0 || shownKeys.some((key) => closest(key, actualKeys) !== undefined)) return true;
  return isRenamed(shown, actual);
}

/** Nearly every answer has `took`, so it shows no relation. */
function keysOf(node: Json): string[] {
  return membersOf(node)
    .map(({ key }) => key.value)
    .filter((key) => key !== 'took');
}

/** Many answers have the name of an index or pipeline as their only key, and differ from the page in just that name. */
function isRenamed(shown: JsonObject, actual: Json): boolean {
  const [shownMember, ...moreShown] = shown.members;
  const [actualMember, ...moreActual] = membersOf(actual);
  if (!shownMember || !actualMember || moreShown.length + moreActual.length > 0) return false;
  return keysOf(shownMember.value).some((key) => get(actualMember.value, key) !== undefined);
}
