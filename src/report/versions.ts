// What the results of one snippet on several versions of the server say together.
import { isError } from '../diagnostics/diagnostic.js';
import { isMissingRule } from '../diagnostics/rules.js';
import { markupOf } from '../extract/markups.js';
import { compareVersions } from '../syntax/version.js';
import { groupBy } from './grouping.js';
import { isFailure, type Result } from './model.js';

const VERBS = { failed: 'fails', blocked: 'is blocked', passed: 'passes', skipped: 'is skipped' } as const;

/** The same for all results of one snippet. */
export function snippetKey({ file, id }: Pick<Result, 'file' | 'id'>): string {
  return `${file} ${id}`;
}

/** Such as "fails on 6.8.23; passes on 8.19.21, 9.5.0". A run on one version has no such text. */
export function versionsText(results: readonly Result[]): string | undefined {
  if (results.every(({ server }) => server === undefined)) return undefined;
  const byStatus = groupBy(oldestFirst(results), ({ status }) => status);
  const clauses = Object.entries(VERBS).flatMap(([status, verb]) => {
    const versions = byStatus.get(status as Result['status'])?.map(({ server }) => server);
    return versions ? [`${verb} on ${versions.join(', ')}`] : [];
  });
  return clauses.join('; ');
}

/** Where a snippet fails only below or above some version, adds the `applies_to` line to the hint of its first error. */
export function withVersionHints(results: Result[]): Result[] {
  const hints = new Map<Result, string>();
  const onSeveral = results.filter(({ server }) => server !== undefined);
  for (const ofSnippet of groupBy(onSeveral, snippetKey).values()) {
    const hint = versionHint(ofSnippet);
    if (hint !== undefined) for (const result of ofSnippet) hints.set(result, hint);
  }
  return results.map((result) => withHint(result, hints.get(result)));
}

function withHint(result: Result, hint: string | undefined): Result {
  const error = result.diagnostics.find(isError);
  // The report of a shard has the hint already when it is merged.
  if (hint === undefined || !error || error.hint?.includes(hint)) return result;
  const hinted = { ...error, hint: error.hint === undefined ? hint : `${error.hint}\n${hint}` };
  return { ...result, diagnostics: result.diagnostics.map((finding) => (finding === error ? hinted : finding)) };
}

function versionHint(results: readonly Result[]): string | undefined {
  const tried = oldestFirst(results).filter(({ status }) => status !== 'skipped');
  const [oldest] = tried;
  if (!oldest || markupOf(oldest.file) !== 'markdown') return undefined;
  const turn = tried.findIndex((result) => isFailure(result) !== isFailure(oldest));
  if (turn === -1) return undefined;
  const later = tried.slice(turn);
  if (later.some((result) => isFailure(result) === isFailure(oldest))) return undefined;

  const boundary = shortVersion(later[0]?.server ?? '', tried[turn - 1]?.server ?? '');
  if (isFailure(oldest))
    return `If this is meant only for ${boundary} and later, say so in applies_to: "stack: ga ${boundary}+".`;
  // A newer server that lacks a module or a service is no sign that a feature was removed.
  const isRemoved = later.every(({ diagnostics }) => !diagnostics.some(({ rule }) => isMissingRule(rule)));
  if (!isRemoved) return undefined;
  const since = minorVersion(oldest.server ?? '');
  return `If this is meant only for versions before ${boundary}, say so in applies_to: "stack: ga ${since}, removed ${boundary}".`;
}

/** Leaves out the patch number, unless only that tells a version from the one before. */
function shortVersion(version: string, before: string): string {
  return minorVersion(version) === minorVersion(before) ? version : minorVersion(version);
}

function minorVersion(version: string): string {
  return version.split('.', 2).join('.');
}

function oldestFirst(results: readonly Result[]): Result[] {
  return results.toSorted((a, b) => compareVersions(a.server ?? '', b.server ?? ''));
}
