import { attempt, diagnostic, Problem, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Span } from '../source/source.js';
import { closest, didYouMean } from '../diagnostics/wording.js';
import { parseDuration } from './duration.js';
import { compileJavaRegex } from './java-regex.js';
import { compiled } from './patterns.js';
import { CATCH_NAMES } from './steps.js';
import { parseSubstitution, SUBSTITUTION, type Substitution } from './substitution.js';

export const KEYWORDS = ['TEST', 'TESTRESPONSE', 'TESTSETUP', 'TEARDOWN', 'CONSOLE', 'NOTCONSOLE'] as const;
export type Keyword = (typeof KEYWORDS)[number];

export const FLAG_OPTIONS = {
  TEST: ['continued', 'skip_shard_failures', 'skip_cross_check'],
  // eslint-disable-next-line no-restricted-syntax -- This is the name of an option, and no path.
  TESTRESPONSE: ['non_json', '_cat', 'rounded'],
} as const;
export type Flag = (typeof FLAG_OPTIONS)[keyof typeof FLAG_OPTIONS][number];

export const VALUE_OPTIONS = {
  TEST: ['setup', 'teardown', 'skip', 'catch', 'warning', 'poll'],
  TESTRESPONSE: ['skip'],
};

export interface At<T> {
  value: T;
  span: Span;
}

/** All that the annotations of one block say. */
export interface Annotations {
  keywords: Map<Keyword, Span>;
  flags: Map<Flag, Span>;
  substitutions: At<Substitution>[];
  setups: At<string>[];
  teardowns: At<string>[];
  warnings: string[];
  skip?: At<string>;
  catch?: string;
  pollMs?: number;
  diagnostics: Diagnostic[];
}

const WELL_FORMED = /^(?:(TEST|TESTRESPONSE)\[.+\]|(TEST|TESTRESPONSE|TESTSETUP|TEARDOWN|CONSOLE|NOTCONSOLE))$/s;
const OPTION = new RegExp(
  `${SUBSTITUTION.source}|(?:skip|warning):.*|catch:\\s*/(?:\\\\.|[^\\\\/])+/|\\w+:\\s*\\S*|\\S+`,
  'gs',
);

/** Whether the annotations are written for a test run. `CONSOLE` and `NOTCONSOLE` also choose how a block is shown. */
export function hasTestKeyword({ keywords }: Annotations): boolean {
  return [...keywords.keys()].some(isTestKeyword);
}

export function isTestKeyword(keyword: Keyword): boolean {
  return keyword !== 'CONSOLE' && keyword !== 'NOTCONSOLE';
}

/** Whether a comment is an annotation, or was probably meant as one. */
export function resemblesAnnotation(comment: string): boolean {
  return WELL_FORMED.test(comment) || meantKeyword(comment) !== undefined;
}

export function isWellFormedAnnotation(comment: string): boolean {
  return WELL_FORMED.test(comment);
}

function meantKeyword(comment: string): string | undefined {
  const [, word = '', bracket] = /^([A-Za-z][A-Za-z_ -]{2,15})(?:([[(])|:?$)/.exec(comment) ?? [];
  const squeezed = word.replace(/[ _-]/g, '');
  const meant = closest(squeezed, KEYWORDS);
  if (meant === undefined) return undefined;
  // "Test" or "Console" alone may be an ordinary comment, and so may a short word in capitals.
  if (bracket) return bracket === '[' || word.trim() === meant ? meant : undefined;
  if (meant === 'TEST') return Array.from(squeezed).sort().join('') === 'ESTT' ? meant : undefined;
  return word === word.toUpperCase() || /^(?:test|not)\w+$/i.test(word) ? meant : undefined;
}

export function parseAnnotations(comments: readonly Excerpt[]): Annotations {
  const found: Annotations = {
    keywords: new Map(),
    flags: new Map(),
    substitutions: [],
    setups: [],
    teardowns: [],
    warnings: [],
    diagnostics: [],
  };
  for (const comment of comments) {
    const [, withOptions, bare] = WELL_FORMED.exec(comment.text) ?? [];
    const keyword = (withOptions ?? bare) as Keyword | undefined;
    if (!keyword) found.diagnostics.push(misspelt(comment));
    else if (!found.keywords.has(keyword)) found.keywords.set(keyword, comment.span());
    if (withOptions !== 'TEST' && withOptions !== 'TESTRESPONSE') continue;
    const options = comment.slice(withOptions.length + 1, comment.text.length - 1);
    for (const match of options.text.matchAll(OPTION)) {
      const option = options.slice(match.index, match.index + match[0].length);
      attempt(found.diagnostics, () => readOption(option, withOptions, found));
    }
  }
  return found;
}

function misspelt(comment: Excerpt): Diagnostic {
  const keyword = meantKeyword(comment.text) ?? 'TEST';
  const options = /[[(](.*?)[\])]?$/s.exec(comment.text)?.[1]?.replace(/\][^\]]*$/, '');
  const meant = options && keyword in FLAG_OPTIONS ? `${keyword}[${options}]` : keyword;
  const message = `"${comment.text}" is not an annotation, so it has no effect`;
  return diagnostic('unknown-annotation', comment.span(), message, {
    hint: `Did you mean "${meant}"?`,
    replacement: meant,
  });
}

function readOption(spelled: Excerpt, keyword: keyof typeof FLAG_OPTIONS, into: Annotations): void {
  const option = spelled.text;
  const span = spelled.span();
  if (option.startsWith('s/')) {
    into.substitutions.push({ value: compiled(span, () => parseSubstitution(option)), span });
    return;
  }
  const flag = FLAG_OPTIONS[keyword].find((name) => name === option);
  if (flag) {
    into.flags.set(flag, span);
    return;
  }
  const name = option.split(':', 1)[0] ?? '';
  const value = option.slice(name.length + 1).trim();
  if (!VALUE_OPTIONS[keyword].includes(name)) {
    const known = [...FLAG_OPTIONS[keyword], ...VALUE_OPTIONS[keyword]];
    const meant = closest(name, known);
    const hint = didYouMean(name, known) ?? `${keyword} takes s/…/…/, ${known.join(', ')}.`;
    throw new Problem('bad-annotation', span, `${keyword} has no option "${option}"`, {
      hint,
      replacement: meant && meant + option.slice(name.length),
    });
  }
  if (value === '') throw new Problem('bad-annotation', span, `"${name}" needs a value, as in ${keyword}[${name}:…]`);
  const names = namesIn(spelled.slice(name.length + 1).trim());
  if (name === 'setup') into.setups.push(...names);
  else if (name === 'teardown') into.teardowns.push(...names);
  else if (name === 'skip') into.skip = { value, span };
  else if (name === 'warning') into.warnings.push(value);
  else if (name === 'catch') into.catch = checkedCatch(value, span);
  else {
    into.pollMs = parseDuration(value);
    if (!into.pollMs) throw new Problem('bad-annotation', span, '"poll" needs a time, as in TEST[poll:10s]');
  }
}

function namesIn(list: Excerpt): At<string>[] {
  const names = [...list.text.matchAll(/[^,]+/g)];
  return names.map(({ 0: value, index }) => ({ value, span: list.span(index, index + value.length) }));
}

function checkedCatch(value: string, span: Span): string {
  if (/^\/.+\/$/s.test(value)) compiled(span, () => compileJavaRegex(value.slice(1, -1)));
  else if (!CATCH_NAMES.includes(value)) {
    const meant = closest(value, CATCH_NAMES);
    const hint = didYouMean(value, CATCH_NAMES) ?? `Use /a pattern/ or one of ${CATCH_NAMES.join(', ')}.`;
    throw new Problem('bad-annotation', span, `"${value}" is not an error that can be caught`, {
      hint,
      replacement: meant && `catch:${meant}`,
    });
  }
  return value;
}
