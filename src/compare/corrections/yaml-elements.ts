// Adds and drops the elements of a YAML map or list that is written with indentation.
import type { Excerpt, SourceRange } from '../../source/excerpt.js';
import { itemsOf, membersOf, printJson, type Json } from '../../syntax/json.js';
import { around, endOfLine, insertion, type Edit } from './edit.js';
import { elementPlaces, type Addition, type ElementChanges } from './json-elements.js';

export function indentedEdits(text: Excerpt, { parent, dropped, added }: ElementChanges): Edit[] {
  const ranges = elementPlaces(parent).map(({ start, end }) => {
    const withDash = parent.type === 'array' ? text.text.lastIndexOf('-', start - 1) : start;
    return text.range(withDash, end);
  });
  const first = ranges[0] as SourceRange;
  const newLine = `\n${around(first).before.replace(/[^\s>]/g, ' ')}`;
  const print = ({ key, actual }: Addition): string => yamlElement(key, actual).replaceAll('\n', newLine);
  const firstKept = ranges.findIndex((_, index) => !dropped.has(index));
  if (firstKept === -1) {
    const empty = parent.type === 'array' ? ' []' : '{}';
    return [{ ...first, to: ranges.at(-1)?.to ?? first.to, text: added.map(print).join(newLine) || empty }];
  }
  // The first element may share its line with a dash of the list around it, so its line cannot simply be removed.
  const leading = added.filter(({ index }) => index <= firstKept).map((one) => print(one) + newLine);
  const edits: Edit[] = [{ ...first, to: ranges[firstKept]?.from ?? first.from, text: leading.join('') }];
  for (const [index, range] of [...ranges.entries()].slice(firstKept)) {
    const following = added.filter((one) => one.index === index + 1).map((one) => newLine + print(one));
    if (dropped.has(index)) {
      const endOfLineAbove = range.from - around(range).before.length - 1;
      edits.push({ ...range, from: endOfLineAbove, to: endOfLine(range), text: following.join('') });
    } else if (following.length > 0) edits.push(insertion(range, endOfLine(range), following.join('')));
  }
  return edits;
}

/** Prints an element as Elasticsearch does: strings in quotes, and a list at the depth of its key. */
function yamlElement(key: string | undefined, value: Json): string {
  const children = [
    ...membersOf(value).map((member) => yamlElement(member.key.value, member.value)),
    ...itemsOf(value).map((item) => yamlElement(undefined, item)),
  ];
  const nested = children.join('\n');
  if (key === undefined) return `- ${nested.replaceAll('\n', '\n  ') || printJson(value)}`;
  const name = /^[\w@.-]+$/.test(key) ? key : JSON.stringify(key);
  if (nested === '') return `${name}: ${printJson(value)}`;
  const newLine = value.type === 'array' ? '\n' : '\n  ';
  return `${name}:${newLine}${nested.replaceAll('\n', newLine)}`;
}
