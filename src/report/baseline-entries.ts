// What a baseline writes down of a failure, and whether that covers a failure of a later run.
import type { Difference } from '../compare/comparison.js';
import { isError } from '../diagnostics/diagnostic.js';
import { isMissingRule } from '../diagnostics/rules.js';
import { hashOf } from '../source/hash.js';
import { isOfComparison } from './differences.js';
import { groupBy, uniqueBy } from './grouping.js';
import type { Finding, Result, WrongResponse } from './model.js';

/** A known failure. It holds no line number, so that it survives edits around it. */
export interface Entry {
  file: string;
  /** The page that includes `file`. Only a run of that page can tell that the failure is gone. */
  page?: string;
  /** The id of a result. An error outside snippets has none. */
  snippet?: string;
  /** The version that it fails on. An entry with none holds for every version. */
  server?: string;
  /** Only people read this. */
  title?: string;
  /** The rules of its errors, and "blocked". A wrong response is listed under `differences` instead. */
  faults: string[];
  differences?: KnownDifference[];
  /** For an error outside snippets, a hash of the text of its line. */
  lineHash?: string;
  /** The entry comes from a baseline of version 1, whose `faults` hold messages too. */
  version?: 1;
}

export interface KnownDifference {
  kind: string;
  path: string;
  expected?: string;
  /** Without this, any value of the server is known. */
  actual?: string;
}

const BLOCKED = 'blocked';
const LONGEST_VALUE = 200;
const DAY_MS = 24 * 60 * 60 * 1000;

/** Elasticsearch gives documents ids of 20 characters, and nodes and indices ids of 22. */
const WORD_OF_ID_LENGTH = /(?<![\w-])(?:[\w-]{20}|[\w-]{22})(?![\w-])/g;
const LOCAL_PORT = /(?<=\b127\.0\.0\.1:)\d+/g;
/** The names of backing indices have dots in their dates. */
const DATE = /\b(\d{4})[.-](\d\d)[.-](\d\d)(?:T[\d:.]+Z?)?/g;
const EPOCH_SECONDS_OR_MS = /\b\d{10}(?:\d{3})?\b/g;

/** Version 1 listed no more differences of one response than this. */
const MOST_IN_VERSION_1 = 20;
const RESPONSE_RULES_OF_VERSION_1 = /^(?:response-mismatch|row-order|bad-reference)/;

/**
 * `rerun` is the same snippet's result in a second run, and `earlier` the entry that this one replaces. A value is
 * left out if the second run gave another, or if the earlier entry left it out.
 */
export function snippetEntry(result: Result, rerun?: Result, earlier?: Entry): Entry {
  const { file, page, id, server, title } = result;
  const runs = rerun ? [result, rerun] : [result];
  const leftOut = new Set(earlier?.differences?.filter(({ actual }) => actual === undefined).map(differenceKey));
  const first = valuesByKey(result);
  const second = valuesByKey(rerun ?? result);
  const varies = (key: string): boolean => leftOut.has(key) || first.get(key) !== second.get(key);
  const differences = runs
    .flatMap(differencesOf)
    .map((difference) => (varies(differenceKey(difference)) ? { ...difference, actual: undefined } : difference));
  return {
    file,
    page,
    snippet: id,
    server,
    title,
    faults: [...new Set(runs.flatMap(faultsOf))],
    differences: differences.length > 0 ? uniqueBy(differences, (one) => JSON.stringify(one)) : undefined,
  };
}

export function errorEntry({ file, rule, message }: Finding, lineText: string | undefined): Entry {
  return { file, title: message, faults: [rule], lineHash: lineText === undefined ? undefined : shortHash(lineText) };
}

/** Marks what an entry lists of a failed result. The result is known if that is all of it. */
export function excused(result: Result, entry: Entry): Result {
  const marked = entry.version === 1 ? markedByVersion1(result, entry) : markedByVersion2(result, entry);
  const errors = marked.diagnostics.filter(isError);
  // A snippet that is only blocked has no fault of its own. The failure that blocks it is judged by itself.
  const isBlockListed = result.status !== BLOCKED || entry.faults.includes(BLOCKED) || errors.length === 0;
  return { ...marked, known: (isBlockListed && errors.every(({ known }) => known)) || undefined };
}

/** Whether an entry lists an error outside snippets. */
export function listsError(entry: Entry, error: Finding, lineText: string | undefined): boolean {
  if (entry.version === 1) return entry.faults.includes(version1Fault(error));
  const { lineHash } = errorEntry(error, lineText);
  const isSameLine = entry.lineHash === undefined || lineHash === undefined || entry.lineHash === lineHash;
  return entry.faults.includes(error.rule) && isSameLine;
}

/** Whether an entry of version 1 may list an error whose message has been reworded since. */
export function mayListError({ version, faults }: Entry, { rule }: Finding): boolean {
  return version === 1 && faults.some((fault) => fault.startsWith(`${rule}:`));
}

function responseOf(finding: Finding, { comparisons }: Result): WrongResponse | undefined {
  return comparisons?.find((response) => isOfComparison(finding, response));
}

function faultsOf(result: Result): string[] {
  const errors = result.diagnostics.filter((finding) => isError(finding) && !responseOf(finding, result));
  const rules: string[] = errors.map(({ rule }) => rule);
  return result.status === BLOCKED ? [BLOCKED, ...rules] : rules;
}

/** Leaves out the responses whose differences are only warnings. */
function differencesOf({ comparisons = [], diagnostics }: Result): KnownDifference[] {
  const errors = diagnostics.filter(isError);
  const wrong = comparisons.filter((response) => errors.some((error) => isOfComparison(error, response)));
  return wrong.flatMap(({ differences }) => differences.map(knownDifference));
}

/** The server's values in each place where a result differs. Two responses of one snippet may share a place. */
function valuesByKey(result: Result): Map<string, string> {
  const groups = [...groupBy(differencesOf(result), differenceKey)];
  return new Map(groups.map(([key, alike]) => [key, JSON.stringify(alike.map(({ actual }) => actual))]));
}

function knownDifference({ kind, path, expected, actual, varies }: Difference): KnownDifference {
  return {
    kind,
    path: withoutVaryingParts(path.join('.')),
    expected: expected === undefined ? undefined : abridged(expected),
    actual: actual === undefined || varies ? undefined : abridged(withoutVaryingParts(actual)),
  };
}

function differenceKey({ kind, path, expected }: KnownDifference): string {
  return JSON.stringify([kind, path, expected]);
}

/** Puts a star for each generated id, local port and present time, which can stand inside a key or a longer value. */
function withoutVaryingParts(text: string): string {
  const isNow = (timeMs: number): boolean => Math.abs(timeMs - Date.now()) < 2 * DAY_MS;
  const hasMixedCase = (word: string): boolean => /[A-Z].*[A-Z]/.test(word) && /[a-z]/.test(word);
  return text
    .replace(WORD_OF_ID_LENGTH, (word) => (hasMixedCase(word) ? '*' : word))
    .replace(LOCAL_PORT, '*')
    .replace(DATE, (date, year: string, month: string, day: string) =>
      isNow(Date.parse(`${year}-${month}-${day}`)) ? '*' : date,
    )
    .replace(EPOCH_SECONDS_OR_MS, (digits) => (isNow(Number(digits.padEnd(13, '0'))) ? '*' : digits));
}

function abridged(value: string): string {
  return value.length > LONGEST_VALUE ? `${value.slice(0, LONGEST_VALUE / 2)}… ${shortHash(value)}` : value;
}

function shortHash(text: string): string {
  return hashOf(text.trim()).slice(0, 12);
}

function markedByVersion2(result: Result, entry: Entry): Result {
  const listed = groupBy(entry.differences ?? [], differenceKey);
  const isListed = (difference: Difference): boolean => {
    const found = knownDifference(difference);
    const isSameValue = ({ actual }: KnownDifference): boolean =>
      actual === undefined || difference.varies || actual === found.actual;
    return listed.get(differenceKey(found))?.some(isSameValue) ?? false;
  };
  const comparisons = result.comparisons?.map((response) => ({
    ...response,
    differences: response.differences.map((one) => (isListed(one) ? { ...one, known: true } : one)),
  }));
  const marked = { ...result, comparisons };
  const isKnown = (finding: Finding): boolean => {
    const response = responseOf(finding, marked);
    if (!response) return entry.faults.includes(finding.rule);
    const ofResponse = result.diagnostics.filter((other) => isOfComparison(other, response));
    const fresh = response.differences.filter(({ known }) => !known);
    const isAt = ({ span }: Difference, { line, column }: Finding): boolean =>
      span.line === line && span.column === column;
    // The last finding of a response also stands for the differences that got none.
    const standsForOthers =
      finding === ofResponse.at(-1) && fresh.some((one) => !ofResponse.some((other) => isAt(one, other)));
    return !standsForOthers && !fresh.some((one) => isAt(one, finding));
  };
  return withKnownErrors(marked, isKnown);
}

function markedByVersion1(result: Result, { faults }: Entry): Result {
  const ofResponses = faults.filter((fault) => RESPONSE_RULES_OF_VERSION_1.test(fault)).length;
  return withKnownErrors(result, (finding) => {
    const { rule } = finding;
    if (faults.includes(rule === 'response-mismatch' ? version1Fault(finding) : rule)) return true;
    // Version 1 blamed the page for whatever the server lacked, under one rule or another.
    if (isMissingRule(rule)) return true;
    // It did not tell apart the differences in a text or in an unrelated response, nor those past its limit.
    const response = responseOf(finding, result);
    if (!response || ofResponses === 0) return false;
    return rule === 'unrelated-response' || response.format === 'text' || ofResponses >= MOST_IN_VERSION_1;
  });
}

/** A finding as version 1 spelt it. */
function version1Fault({ rule, message }: Finding): string {
  return `${rule}: ${message.replace(/, and there .* more differences?$/, '').replace(/line \d+/g, 'line N')}`;
}

function withKnownErrors(result: Result, isKnown: (finding: Finding) => boolean): Result {
  const diagnostics = result.diagnostics.map((finding) =>
    isError(finding) && isKnown(finding) ? { ...finding, known: true } : finding,
  );
  return { ...result, diagnostics };
}
