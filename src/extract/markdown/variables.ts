import type { Excerpt } from '../../source/excerpt.js';

export type Variables = Record<string, string>;

const REFERENCE = /\{\{\s*([\w.-]+)((?:\s*\|\s*[\w.+]+)*)\s*\}\}/g;

/** docs-builder's filters, by their names in lower case. */
const FILTERS = new Map<string, (value: string) => string>([
  ['lc', (value) => value.toLowerCase()],
  ['uc', (value) => value.toUpperCase()],
  ['c', capitalized],
  ['tc', titleCase],
  ['pc', (value) => titleCase(value).replaceAll(' ', '')],
  ['cc', camelCase],
  ['kc', (value) => joinedWords(value, '-')],
  ['sc', (value) => joinedWords(value, '_')],
  ['trim', (value) => value.replace(/[\s!.,;:?]+$/, '').trimStart()],
  ['m', ofVersion((major) => `${major}`)],
  ['m.x', ofVersion((major) => `${major}.x`)],
  ['m.m', ofVersion((major, minor) => `${major}.${minor}`)],
  ['m+1', ofVersion((major) => `${major + 1}.0.0`)],
  ['m.m+1', ofVersion((major, minor) => `${major}.${minor + 1}.0`)],
]);

/** Replaces each `{{name | filter}}` from the first set that has the name. An unknown name may be Mustache, and stays. */
export function withVariables(text: Excerpt, sets: readonly Variables[]): Excerpt {
  return text.replace(REFERENCE, ([, name = '', filters = '']) => {
    const valueOf = (key: string): string | undefined => sets.find((set) => Object.hasOwn(set, key))?.[key];
    let value = valueOf(name) ?? valueOf(name.toLowerCase());
    if (value === undefined) return undefined;
    for (const filter of filters.split('|')) value = FILTERS.get(filter.trim().toLowerCase())?.(value) ?? value;
    return value;
  });
}

function capitalized(value: string): string {
  return value.charAt(0).toUpperCase() + value.slice(1);
}

function titleCase(value: string): string {
  return value.split(' ').map(capitalized).join(' ');
}

/** Only the capitals at the start are lowered: `URL Value` gives `urlValue`, and `hello world` gives `helloworld`. */
function camelCase(value: string): string {
  return value.replace(/^\p{Lu}+(?!\p{Ll})|^\p{Lu}/u, (start) => start.toLowerCase()).replaceAll(' ', '');
}

function joinedWords(value: string, separator: string): string {
  const betweenWords = / +|(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u;
  return value.trim().split(betweenWords).join(separator).toLowerCase();
}

/** A value that is no version stays as it is. */
function ofVersion(format: (major: number, minor: number) => string): (value: string) => string {
  return (value) => {
    const [, major, minor] = /^(\d+)\.(\d+)/.exec(value) ?? [];
    return major === undefined ? value : format(Number(major), Number(minor));
  };
}
