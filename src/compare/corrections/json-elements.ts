// Adds and drops elements between braces or brackets. Those that stay keep their text, comment and callout.
import type { Excerpt, SourceRange } from '../../source/excerpt.js';
import { Scanner } from '../../syntax/json-scanner.js';
import { isCollection, prettyJson, printJson, type Json, type JsonCollection, type Placed } from '../../syntax/json.js';
import { around, insertion, lineRemoval, marginAt, textIn, type Edit } from './edit.js';

/** How the page lays its JSON out. */
export interface Style {
  step: string;
  colon: string;
}

/** A new member or item. It belongs before the element at `index`. */
export interface Addition {
  index: number;
  key?: string;
  actual: Json;
}

/** The members or items that one object or list loses and gains. */
export interface ElementChanges {
  parent: JsonCollection;
  dropped: ReadonlySet<number>;
  added: readonly Addition[];
}

/** A member or item as it stands in the file. */
interface Element {
  range: SourceRange;
  comma: SourceRange | undefined;
  /** The range with its comma. */
  whole: SourceRange;
  startsLine: boolean;
  /** Whether nothing but a comment or callout follows on its line. */
  endsLine: boolean;
}

export function elementPlaces(parent: JsonCollection): Placed[] {
  if (parent.type === 'array') return parent.items;
  return parent.members.map(({ key, value }) => ({ start: key.start, end: value.end }));
}

export function bracketEdits(text: Excerpt, { parent, dropped, added }: ElementChanges, style: Style): Edit[] {
  const elements = elementPlaces(parent).map((place) => elementAt(text, place));
  const kept = [...elements.keys()].filter((index) => !dropped.has(index));
  const isOpen = parent.type === 'object' && parent.open;
  if (kept.length === 0 && !isOpen) return [refilled(text, parent, added, style)];

  const firstKept = kept[0] ?? Infinity;
  const removals = [...dropped].map((index) => removal(elements[index] as Element, index < firstKept));
  const keepsLastComma = elements.at(-1)?.comma !== undefined;
  const additions = kept.flatMap((index, position) => {
    const element = elements[index] as Element;
    const next = kept[position + 1] ?? Infinity;
    const print = (addition: Addition): string => printBeside(element, parent, addition, style);
    const leading = index === firstKept ? added.filter((one) => one.index <= index) : [];
    const following = added.filter((one) => one.index > index && one.index <= next);
    return editsBeside(element, leading.map(print), following.map(print), next !== Infinity || keepsLastComma);
  });
  return removals.concat(additions);
}

function elementAt(text: Excerpt, { start, end }: Placed): Element {
  const scanner = new Scanner(text.text, 'literal');
  scanner.at = end;
  scanner.skipBlank();
  const comma = scanner.next === ',' ? text.range(scanner.at, scanner.at + 1) : undefined;
  const range = text.range(start, end);
  const whole = { ...range, to: comma?.to ?? range.to };
  const { before, after } = around(whole);
  const endsLine = /^\s*(?:$|<(?:\d+|\.)>|\[\^\d+\]|#|\/\/)/.test(after);
  return { range, comma, whole, startsLine: before === marginAt(range), endsLine };
}

/** An element takes the space before it along, or the space after it if nothing stays before it on its line. */
function removal({ whole, startsLine, endsLine }: Element, isFirst: boolean): Edit {
  if (startsLine && endsLine) return lineRemoval(whole);
  const { before, after } = around(whole);
  if (isFirst || startsLine) return { ...whole, to: whole.to + after.search(/[^ ]|$/), text: '' };
  return { ...whole, from: whole.from - (before.length - before.trimEnd().length), text: '' };
}

/** Puts new elements before and after one that stays. `goesOn` says whether a comma must follow the last of them. */
function editsBeside(element: Element, leading: string[], following: string[], goesOn: boolean): Edit[] {
  const { range, comma, whole, startsLine, endsLine } = element;
  const { before, after } = around(whole);
  const separator = startsLine ? `\n${before}` : ' ';
  const edits: Edit[] = [];
  if (leading.length > 0)
    edits.push(insertion(range, range.from, leading.map((one) => `${one},${separator}`).join('')));
  if (following.length > 0) {
    if (!comma) edits.push(insertion(range, range.to, ','));
    const at = startsLine && endsLine ? whole.to + after.length : whole.to;
    edits.push(insertion(range, at, following.map((one) => separator + one).join(',') + (goesOn ? ',' : '')));
  } else if (comma && !goesOn) edits.push({ ...comma, text: '' });
  return edits;
}

/** A new element takes one line where its neighbour shares a line, or is a list or object on one line. */
function printBeside({ range, startsLine }: Element, parent: JsonCollection, addition: Addition, style: Style): string {
  const neighbour = textIn(range);
  const isCompact = !neighbour.includes('\n') && (parent.type === 'array' || /[}\]]$/.test(neighbour));
  return printAddition(addition, style, !startsLine || isCompact).replaceAll('\n', `\n${marginAt(range)}`);
}

function printAddition({ key, actual }: Addition, { step, colon }: Style, isOnOneLine: boolean): string {
  const value = isOnOneLine ? printJson(actual, true) : prettyJson(actual, step, colon);
  return key === undefined ? value : JSON.stringify(key) + colon + value;
}

/** Writes anew an object or list of which no element stays. */
function refilled(text: Excerpt, parent: JsonCollection, added: readonly Addition[], style: Style): Edit {
  const range = text.range(parent.start, parent.end);
  const [open, close] = parent.type === 'array' ? '[]' : '{}';
  const wasOnOneLine = elementPlaces(parent).length > 0 && !textIn(range).includes('\n');
  const holdsScalarsOnly = added.every(({ key, actual }) => key === undefined && !isCollection(actual));
  if (wasOnOneLine || holdsScalarsOnly) {
    const padding = added.length > 0 && textIn(range)[1] === ' ' ? ' ' : '';
    const inner = added.map((one) => printAddition(one, style, true)).join(', ');
    return { ...range, text: `${open}${padding}${inner}${padding}${close}` };
  }
  const lines = added.map((one) => printAddition(one, style, false)).join(',\n');
  const indented = `\n${lines}`.replaceAll('\n', `\n${style.step}`);
  return { ...range, text: `${open}${indented}\n${close}`.replaceAll('\n', `\n${marginAt(range)}`) };
}
