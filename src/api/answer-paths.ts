import { itemsOf, membersOf, type Json } from '../syntax/json.js';

/** The keys and positions that lead to a value in an answer. */
export type AnswerPath = readonly (string | number)[];

/** Whether a path fits a dotted pattern. `*` stands for one key or position, and a leading `**` for any number. */
export function fitsPattern(path: AnswerPath, pattern: string): boolean {
  const parts = pattern.split('.');
  const isSuffix = parts[0] === '**';
  const wanted = isSuffix ? parts.slice(1) : parts;
  const offset = path.length - wanted.length;
  if (offset < 0 || (offset > 0 && !isSuffix)) return false;
  return wanted.every((part, position) => part === '*' || part === path[offset + position]);
}

export interface FoundValue {
  path: AnswerPath;
  value: Json;
}

/** The values at a dotted pattern, in which `*` stands for each key or position. */
export function valuesAt(root: Json | undefined, pattern: string): FoundValue[] {
  let found: FoundValue[] = root ? [{ path: [], value: root }] : [];
  for (const part of pattern.split('.')) found = found.flatMap((parent) => childrenOf(parent, part));
  return found;
}

function childrenOf({ path, value }: FoundValue, part: string): FoundValue[] {
  const members = membersOf(value).filter(({ key }) => part === '*' || key.value === part);
  const items = part === '*' ? itemsOf(value) : [];
  return [
    ...members.map((member) => ({ path: [...path, member.key.value], value: member.value })),
    ...items.map((item, position) => ({ path: [...path, position], value: item })),
  ];
}
