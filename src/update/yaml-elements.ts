import { itemsOf, membersOf, printJson, type Json } from '../syntax/json.js';
import type { Excerpt, SourceRange } from '../source/excerpt.js';
import { around, droppedRange, insertion, writtenRange, type Edit } from './edit.js';
import { elementsOf, type Addition, type Reshaping } from './json-elements.js';

/** Edits in a YAML map or list that is written with indentation. */
export function blockEdits(text: Excerpt, { parent, dropped, added }: Reshaping): Edit[] {
  const ranges = elementsOf(parent).map(({ start, end }) =>
    writtenRange(text, { start: parent.type === 'array' ? text.text.lastIndexOf('-', start - 1) : start, end }),
  );
  const first = ranges[0] as SourceRange;
  const newLine = `\n${around(first).before.replace(/[^\s>]/g, ' ')}`;
  const printed = (additions: readonly Addition[]): string[] =>
    additions.map(({ key, actual }) => yamlElement(key, actual).replaceAll('\n', newLine));
  const endOfLine = (range: SourceRange): number => range.to + around(range).after.length;
  const firstKept = ranges.findIndex((_, index) => !dropped.has(index));
  if (firstKept === -1) {
    const whole = droppedRange({ ...first, to: ranges.at(-1)?.to ?? first.to });
    return [{ ...whole, text: printed(added).join(newLine) || (parent.type === 'array' ? ' []' : '{}') }];
  }
  const head = droppedRange({ ...first, to: ranges[firstKept]?.from ?? first.from });
  return [
    {
      ...head,
      text: printed(added.filter(({ index }) => index <= firstKept))
        .map((one) => one + newLine)
        .join(''),
    },
    ...ranges.flatMap((range, index): Edit[] => {
      if (index < firstKept) return [];
      const following = printed(added.filter((one) => one.index === index + 1))
        .map((one) => newLine + one)
        .join('');
      if (!dropped.has(index)) return following === '' ? [] : [insertion(range, endOfLine(range), following)];
      const lines = { ...range, from: range.from - around(range).before.length - 1, to: endOfLine(range) };
      droppedRange({ ...lines, to: lines.to + 1 });
      return [{ ...lines, text: following }];
    }),
  ];
}

/** As Elasticsearch prints it: strings in quotes, and a list at the depth of its key. */
function yamlElement(key: string | undefined, value: Json): string {
  const children = [
    ...membersOf(value).map((member) => yamlElement(member.key.value, member.value)),
    ...itemsOf(value).map((item) => yamlElement(undefined, item)),
  ];
  const nested = children.join('\n');
  if (key === undefined) return `- ${nested.replaceAll('\n', '\n  ') || printJson(value)}`;
  const name = /^[\w@.-]+$/.test(key) ? key : JSON.stringify(key);
  if (nested === '') return `${name}: ${printJson(value)}`;
  return `${name}:${`\n${nested}`.replaceAll('\n', value.type === 'array' ? '\n' : '\n  ')}`;
}
