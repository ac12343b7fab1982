import { Scanner } from '../syntax/json-scanner.js';
import { prettyJson, printJson, type Json, type JsonArray, type JsonObject, type Placed } from '../syntax/json.js';
import type { Excerpt, SourceRange } from '../source/excerpt.js';
import { around, droppedRange, insertion, marginAt, textIn, wholeLines, writtenRange, type Edit } from './edit.js';

export interface Style {
  step: string;
  colon: string;
}

/** Belongs before the element at `index`. */
export interface Addition {
  index: number;
  key?: string;
  actual: Json;
}

/** The members or items that one object or list loses and gains. */
export interface Reshaping {
  parent: JsonObject | JsonArray;
  dropped: Set<number>;
  added: Addition[];
}

const NOTHING_MORE = /^\s*(?:$|<(?:\d+|\.)>|#|\/\/)/;

export function elementsOf(parent: JsonObject | JsonArray): Placed[] {
  return parent.type === 'array'
    ? parent.items
    : parent.members.map(({ key, value }) => ({ start: key.start, end: value.end }));
}

/** Edits inside braces or brackets. Each element that stays keeps its text, its comment and its callout. */
export function flowEdits(text: Excerpt, { parent, dropped, added }: Reshaping, style: Style): Edit[] {
  const elements = elementsOf(parent).map((place) => ({
    place,
    range: text.range(place.start, place.end),
    comma: commaAfter(text, place),
  }));
  const kept = elements.flatMap((_, index) => (dropped.has(index) ? [] : [index]));
  const isOpen = parent.type === 'object' && parent.open;
  if (kept.length === 0 && !isOpen) return [refilled(text, parent, added, style)];
  const keepsLastComma = elements.at(-1)?.comma !== undefined;

  return elements.flatMap(({ place, range, comma }, index): Edit[] => {
    const withComma = { ...range, to: comma?.to ?? range.to };
    const { before, after } = around(withComma);
    const startsLine = before === marginAt(range);
    if (dropped.has(index)) {
      writtenRange(text, { start: place.start, end: place.start + 1 });
      if (startsLine && NOTHING_MORE.test(after)) return [{ ...droppedRange(wholeLines(withComma)), text: '' }];
      // The space before it goes, or else the one after.
      const isFirst = !kept.some((other) => other < index) || startsLine;
      const [from, to] = isFirst
        ? [range.from, withComma.to + after.search(/[^ ]|$/)]
        : [range.from - (before.length - before.trimEnd().length), withComma.to];
      return [{ ...droppedRange({ ...range, from, to }), text: '' }];
    }
    const next = kept.find((other) => other > index);
    const separator = startsLine ? `\n${before}` : ' ';
    const isOnOneLine =
      !startsLine || (!textIn(range).includes('\n') && (parent.type === 'array' || /[}\]]$/.test(textIn(range))));
    const printed = (additions: readonly Addition[]): string[] =>
      additions.map((one) => print(one, style, isOnOneLine).replaceAll('\n', `\n${marginAt(range)}`));
    const leading = index === kept[0] ? printed(added.filter((one) => one.index <= index)) : [];
    const following = printed(added.filter((one) => one.index > index && one.index <= (next ?? Infinity)));
    const goesOn = next !== undefined || keepsLastComma;
    const needsComma = goesOn || following.length > 0;
    const end = startsLine && NOTHING_MORE.test(after) ? withComma.to + after.length : withComma.to;
    return [
      ...(leading.length > 0
        ? [insertion(range, range.from, leading.map((one) => `${one},${separator}`).join(''))]
        : []),
      ...(following.length > 0 && !comma ? [insertion(range, range.to, ',')] : []),
      ...(!needsComma && comma ? [{ ...comma, text: '' }] : []),
      ...(following.length > 0
        ? [insertion(range, end, following.map((one) => separator + one).join(',') + (goesOn ? ',' : ''))]
        : []),
    ];
  });
}

function commaAfter(text: Excerpt, { end }: Placed): SourceRange | undefined {
  const scanner = new Scanner(text.text, 'literal');
  scanner.at = end;
  scanner.skipBlank();
  return scanner.next === ',' ? text.range(scanner.at, scanner.at + 1) : undefined;
}

function print({ key, actual }: Addition, { step, colon }: Style, isOnOneLine: boolean): string {
  return (
    (key === undefined ? '' : JSON.stringify(key) + colon) +
    (isOnOneLine ? printJson(actual, true) : prettyJson(actual, step, colon))
  );
}

function refilled(text: Excerpt, parent: JsonObject | JsonArray, added: readonly Addition[], style: Style): Edit {
  const range = droppedRange(writtenRange(text, parent));
  const [open, close] = parent.type === 'array' ? '[]' : '{}';
  const wasOnOneLine = elementsOf(parent).length > 0 && !textIn(range).includes('\n');
  if (
    wasOnOneLine ||
    added.every(({ key, actual }) => key === undefined && actual.type !== 'object' && actual.type !== 'array')
  ) {
    const padding = added.length > 0 && textIn(range)[1] === ' ' ? ' ' : '';
    return {
      ...range,
      text: `${open}${padding}${added.map((one) => print(one, style, true)).join(', ')}${padding}${close}`,
    };
  }
  const inner = `\n${added.map((one) => print(one, style, false)).join(',\n')}`.replaceAll('\n', `\n${style.step}`);
  return { ...range, text: `${open}${inner}\n${close}`.replaceAll('\n', `\n${marginAt(range)}`) };
}
