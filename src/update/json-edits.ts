import type { JsonDifference } from '../compare/json.js';
import { prettyJson, printJson, type Json, type JsonArray, type JsonObject } from '../syntax/json.js';
import type { Excerpt } from '../source/excerpt.js';
import { droppedRange, marginAt, reordering, textIn, Unmendable, writtenRange, type Edit } from './edit.js';
import { blockEdits } from './yaml-elements.js';
import { flowEdits, type Reshaping, type Style } from './json-elements.js';

/** Edits for a JSON or YAML block. With `asWildcards`, a value that differs becomes `...`. */
export function jsonEdits(
  text: Excerpt,
  differences: readonly JsonDifference[],
  isYaml: boolean,
  asWildcards: boolean,
): Edit[] {
  const style = styleOf(text.text);
  const reshapings = new Map<JsonObject | JsonArray, Reshaping>();
  const reshapingOf = (parent: JsonObject | JsonArray): Reshaping =>
    reshapings.get(parent) ??
    (reshapings.set(parent, { parent, dropped: new Set(), added: [] }).get(parent) as Reshaping);
  const edits = differences.flatMap((difference): Edit[] => {
    switch (difference.kind) {
      case 'value':
        return [
          valueEdit(
            text,
            difference.shown,
            asWildcards ? { type: 'ellipsis', start: 0, end: 0 } : difference.actual,
            style,
            isYaml,
          ),
        ];
      case 'order':
        return reordering(
          difference.parent.items.map((item) => writtenRange(text, item)),
          difference.partners,
        );
      case 'reference':
        throw new Unmendable('a reference in it leads nowhere');
      case 'surplus':
        reshapingOf(difference.parent).dropped.add(difference.index);
        return [];
      case 'lacking':
        reshapingOf(difference.parent).added.push(difference);
        return [];
    }
  });
  // In YAML, a list and the map around it can end on the same line, and both add lines after it.
  const innerFirst = [...reshapings.values()].sort((a, b) => b.parent.start - a.parent.start);
  const isFlow = ({ parent }: Reshaping): boolean => /[{[]/.test(text.text.charAt(parent.start));
  return [
    ...edits,
    ...innerFirst.flatMap((one) => (isFlow(one) ? flowEdits(text, one, style) : blockEdits(text, one))),
  ];
}

function styleOf(text: string): Style {
  const [first = '', second = ''] = text
    .trimEnd()
    .split('\n', 2)
    .map((line) => /^[ \t]*/.exec(line)?.[0]);
  return { step: second.slice(first.length) || '  ', colon: /"( ?: ?)/.exec(text)?.[1] ?? ': ' };
}

function valueEdit(text: Excerpt, shown: Json, actual: Json, { step, colon }: Style, isYaml: boolean): Edit {
  if (shown.type === 'string' && /^\$\w|\$\{/.test(shown.value) && shown.value.includes('body'))
    throw new Unmendable('the value that differs is a reference');
  const range = droppedRange(writtenRange(text, shown));
  const old = textIn(range);
  if (actual.type === 'string' && old.startsWith('"""') && !/"""|"$|\\|\n/.test(actual.value))
    return { ...range, text: `"""${actual.value}"""` };
  if (!isYaml) return { ...range, text: prettyJson(actual, step, colon).replaceAll('\n', `\n${marginAt(range)}`) };
  const staysPlain =
    actual.type === 'string' &&
    /^[a-z]/i.test(old) &&
    /^(?!(?:true|false|null)$)[a-z][\w .-]*(?<! )$/i.test(actual.value);
  return { ...range, text: staysPlain ? actual.value : printJson(actual, true) };
}
