import { closest } from '../../diagnostics/wording.js';
import type { Expected } from '../../plan/model.js';
import type { Excerpt } from '../../source/excerpt.js';
import { getOrCompute } from '../../source/memo.js';
import { ELLIPSIS, get, isCollection, membersOf, prettyJson, printJson, type Json } from '../../syntax/json.js';
import type { JsonCollection } from '../../syntax/json.js';
import { jsonAgrees, type JsonDifference } from '../json.js';
import { withDecimalsOf } from '../numbers.js';
import type { Path } from '../path.js';
import { marginAt, reordering, textIn, type Correction, type CorrectionOptions, type Edit } from './edit.js';
import { bracketEdits, type ElementChanges, type Style } from './json-elements.js';
import { indentedEdits } from './yaml-elements.js';

type Surplus = JsonDifference & { kind: 'surplus' };
type Lacking = JsonDifference & { kind: 'lacking' };

/** Corrections for a JSON or YAML block. */
export function jsonCorrections(
  expected: Expected,
  differences: readonly JsonDifference[],
  options: CorrectionOptions,
): Correction[] {
  const { text } = expected;
  const style = styleOf(text.text);
  const corrections: Correction[] = [];
  const byParent = new Map<JsonCollection, (Surplus | Lacking)[]>();
  for (const difference of differences) {
    if (difference.kind === 'value') corrections.push({ edits: [valueEdit(expected, difference, style, options)] });
    else if (difference.kind === 'reference') corrections.push({ edits: [] });
    else if (difference.kind === 'row-order') {
      const ranges = difference.parent.items.map(({ start, end }) => text.range(start, end));
      corrections.push({ edits: reordering(ranges, difference.partners), movesText: true });
    } else {
      getOrCompute(byParent, difference.parent, () => []).push(difference);
    }
  }
  // In YAML, a list and the map around it can end on the same line. The lines that the list gains must come first.
  const innerFirst = [...byParent].sort(([a], [b]) => b.start - a.start);
  return corrections.concat(
    innerFirst.map(([parent, own]) => elementCorrection(expected, parent, own, style, options)),
  );
}

/** A copy of a value of the answer, with `...` for each part that is to be a wildcard. */
export function withWildcards(value: Json, path: Path, options: CorrectionOptions): Json {
  if (value.type === 'array')
    return { ...value, items: value.items.map((item, index) => withWildcards(item, [...path, index], options)) };
  if (value.type !== 'object') return options.isWildcard(path, value) ? ELLIPSIS : value;
  const members = value.members.map(({ key, value: inner }) => ({
    key,
    value: withWildcards(inner, [...path, key.value], options),
  }));
  return { ...value, members };
}

function styleOf(text: string): Style {
  const [first = '', second = ''] = text.trimEnd().split('\n', 2);
  const indentOf = (line: string): string => /^[ \t]*/.exec(line)?.[0] ?? '';
  return { step: indentOf(second).slice(indentOf(first).length) || '  ', colon: /"( ?: ?)/.exec(text)?.[1] ?? ': ' };
}

function valueEdit(
  { text, kind, isRounded }: Expected,
  { path, shown, actual }: JsonDifference & { kind: 'value' },
  { step, colon }: Style,
  options: CorrectionOptions,
): Edit {
  const range = text.range(shown.start, shown.end);
  const old = textIn(range);
  const value = withWildcards(actual, path, options);
  if (value.type === 'number' && shown.type === 'number' && options.isForPage)
    return { ...range, text: withDecimalsOf(old, value.text, isRounded) };
  if (value.type === 'string' && old.startsWith('"""') && !/"""|"$|\\|\n/.test(value.value))
    return { ...range, text: `"""${value.value}"""` };
  if (kind !== 'yaml')
    return { ...range, text: prettyJson(value, step, colon).replaceAll('\n', `\n${marginAt(range)}`) };
  const staysPlain = value.type === 'string' && /^[a-z]/i.test(old) && isPlainInYaml(value.value);
  return { ...range, text: staysPlain ? value.value : printJson(value, true) };
}

function isPlainInYaml(text: string): boolean {
  return /^[a-z][\w .-]*$/i.test(text) && !/ $|^(?:true|false|null)$/i.test(text);
}

/** Adds and drops the members or items of one object or list. */
function elementCorrection(
  { text, kind }: Expected,
  parent: JsonCollection,
  differences: readonly (Surplus | Lacking)[],
  style: Style,
  options: CorrectionOptions,
): Correction {
  const lacking = new Set(differences.filter((difference) => difference.kind === 'lacking'));
  const dropped = new Set<number>();
  const edits: Edit[] = [];
  for (const surplus of differences.filter((difference) => difference.kind === 'surplus')) {
    const renamed = [...lacking].find((one) => isRenaming(surplus, one));
    if (renamed) {
      lacking.delete(renamed);
      edits.push(keyEdit(text, surplus, renamed.key ?? ''));
    } else dropped.add(surplus.index);
  }
  const added = [...lacking].map((one) => ({ ...one, actual: withWildcards(one.actual, one.path, options) }));
  if (dropped.size === 0 && added.length === 0) return { edits };
  const changes: ElementChanges = { parent, dropped, added };
  const isIndented = kind === 'yaml' && !/[{[]/.test(text.text.charAt(parent.start));
  return { edits: edits.concat(isIndented ? indentedEdits(text, changes) : bracketEdits(text, changes, style)) };
}

/** Whether the answer has the page's member under another key. Changing just the key keeps what is written inside. */
export function isRenaming({ path, shown }: Surplus, { key, actual }: Lacking): boolean {
  if (key === undefined) return false;
  const isSimilarKey = closest(String(path.at(-1)), [key]) !== undefined;
  if (!isCollection(shown)) return isSimilarKey && jsonAgrees(shown, actual);
  const members = membersOf(shown);
  const shared = members.filter((member) => get(actual, member.key.value) !== undefined);
  return isSimilarKey ? shown.type === actual.type : shared.length > 0 && shared.length === members.length;
}

function keyEdit(text: Excerpt, { place }: Surplus, key: string): Edit {
  const range = text.range(place.start, place.end);
  return { ...range, text: /^[a-z]/i.test(textIn(range)) && isPlainInYaml(key) ? key : JSON.stringify(key) };
}
