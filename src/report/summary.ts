// What a report comes to, as lines of plain text that several reporters share.
import { isError } from '../diagnostics/diagnostic.js';
import type { Rule } from '../diagnostics/rules.js';
import { count, listOf, shorten, withCommas } from '../diagnostics/wording.js';
import { largestGroups } from './grouping.js';
import { findingsOf, isFailure, isNewError, type Finding, type Report, type Result } from './model.js';
import { causeKey, isFaultOfPage, lacksSomething, missingText, type ShownSnippet } from './snippets.js';
import { distinct, summaryOf } from './totals.js';
import { oneLine } from './view.js';

export interface SummaryLine {
  kind: 'faults' | 'missing' | 'skipped' | 'other';
  text: string;
}

const MISSING_NOUNS: Partial<Record<Rule, string>> = {
  'missing-data': 'data',
  'missing-service': 'a service',
  'missing-module': 'a module',
};

const UNTESTED_RULES: Rule[] = ['untested-request', 'uncompared-response', 'unknown-language'];
/** How many names or reasons a summary lists, unless it is verbose. */
const MOST_LISTED = 5;

/** Whether a finding names a block that looks like a request or a result, and was not tested. */
export function isUntestedBlock({ rule }: Finding): boolean {
  return UNTESTED_RULES.includes(rule);
}

/** How far a snippet was tested. */
export function depthOf({ checks }: Result): 'compared' | 'run' | 'syntax' | 'untested' {
  if (checks.includes('response')) return 'compared';
  if (checks.includes('syntax')) return 'syntax';
  return checks.length > 0 ? 'run' : 'untested';
}

/** The summary of a run, without its four totals. The faults of the pages come first. */
export function summaryLines(report: Report, snippets: readonly ShownSnippet[], isVerbose: boolean): SummaryLine[] {
  const most = isVerbose ? Infinity : MOST_LISTED;
  const others = [
    ...(report.updated ?? []).map((file) => `updated ${file}`),
    ...notesLine(report, snippets),
    ...(report.servers ?? []).map((version) => {
      const results = report.results.filter(({ server }) => server === version);
      return `on ${version}: ${totalsText(results)}`;
    }),
  ];
  const ofKind = (kind: SummaryLine['kind'], lines: string[]): SummaryLine[] =>
    lines.map((text) => ({ kind, text: oneLine(text) }));
  return [
    ...ofKind('faults', faultsLine(report, snippets, most)),
    ...ofKind('missing', missingLines(snippets, most)),
    ...ofKind('other', [workLine(report, snippets)]),
    ...ofKind('skipped', skipLines(snippets, most)),
    ...ofKind('other', others),
  ];
}

/** The last line of a report. It counts a snippet once, however many versions it ran on. */
export function verdictText(report: Report, snippets: readonly ShownSnippet[]): string {
  if (report.command !== 'lint') return totalsText(snippets.map(({ result }) => result));
  const errors = report.diagnostics.filter(isError).length;
  const warnings = report.diagnostics.length - errors;
  return `${count(errors, 'error')}, ${count(warnings, 'warning')} in ${count(report.pages, 'page')}`;
}

function totalsText(results: readonly Result[]): string {
  return Object.entries(summaryOf(results))
    .map(([status, amount]) => `${amount} ${status}`)
    .join(', ');
}

function faultsLine({ diagnostics }: Report, snippets: readonly ShownSnippet[], most: number): string[] {
  // Snippets that one failure blocks, or that share a broken setup, have one cause and count as one fault.
  const failures = snippets.filter(isFaultOfPage);
  const faults = distinct([...diagnostics.filter(isNewError), ...failures.flatMap(({ cause }) => cause ?? [])]);
  if (faults.length === 0) return snippets.some(lacksSomething) ? ['No new fault in the pages'] : [];
  const files = new Set(faults.map(({ file }) => file)).size;
  const byRule = largestGroups(faults, ({ rule }) => rule).map((group) => `${group.length} ${group[0].rule}`);
  return [`${count(faults.length, 'fault')} in ${count(files, 'page')}: ${listOf(byRule, most)}`];
}

function missingLines(snippets: readonly ShownSnippet[], most: number): string[] {
  const causes = snippets.filter(lacksSomething).map(({ cause }) => cause);
  return Object.entries(MISSING_NOUNS).flatMap(([rule, noun]) => {
    const ofRule = causes.filter((cause) => cause.rule === rule);
    if (ofRule.length === 0) return [];
    const names = largestGroups(ofRule, causeKey).flatMap((group) => {
      const [{ missing }] = group;
      return missing ? [`${shorten(missingText(missing), 60)} (${group.length})`] : [];
    });
    const lead = `${count(ofRule.length, 'snippet lacks', 'snippets lack')} ${noun} (${rule})`;
    return [names.length > 0 ? `${lead}: ${listOf(names, most)}` : lead];
  });
}

function workLine(report: Report, snippets: readonly ShownSnippet[]): string {
  const having = (test: (result: Result) => boolean): number =>
    snippets.filter(({ results }) => results.some(test)).length;
  const run = having((result) => depthOf(result) !== 'untested');
  const compared = having((result) => depthOf(result) === 'compared');
  const syntaxOnly = having((result) => depthOf(result) === 'syntax');
  const crossChecked = having(({ checks }) => checks.some((check) => check.startsWith('format:')));
  const cached = having((result) => result.cached);
  return [
    `${count(run, 'snippet')} run in ${count(report.pages, 'page')}`,
    `${withCommas(compared)} compared with a response`,
    ...unlessZero(syntaxOnly, 'checked for syntax only'),
    ...unlessZero(crossChecked, 'cross-checked'),
    ...unlessZero(cached, 'from the cache'),
  ].join(', ');
}

function skipLines(snippets: readonly ShownSnippet[], most: number): string[] {
  const skipped = snippets.filter((snippet) => snippet.result.status === 'skipped' && !lacksSomething(snippet));
  const groups = largestGroups(skipped, ({ result }) => result.reason);
  const lines = groups
    .slice(0, most)
    .map((group) => `${group.length} skipped: ${shorten(group[0].result.reason ?? '', 100)}`);
  return [
    ...lines,
    ...unlessZero(groups.slice(most).flat().length, 'skipped for other reasons, which --verbose lists'),
  ];
}

function notesLine(report: Report, snippets: readonly ShownSnippet[]): string[] {
  const { shard, seed, timing, diagnostics } = report;
  const findings = distinct(findingsOf(report).map(({ finding }) => finding));
  const errors = diagnostics.filter(isNewError).length;
  const warnings = findings.filter((finding) => !isError(finding)).length;
  const untested = findings.filter(isUntestedBlock).length;
  const knownSnippets = snippets.filter(({ result }) => isFailure(result) && result.known).length;
  const knownErrors = diagnostics.filter(({ known }) => known).length;
  const notes: string[] = [];
  if (errors > 0) notes.push(`${count(errors, 'error')} outside snippets`);
  if (warnings > 0) notes.push(count(warnings, 'warning'));
  if (untested > 0) notes.push(`${count(untested, 'block')} left untested`);
  notes.push(...unlessZero(knownSnippets + knownErrors, 'known from the baseline'));
  if (shard) notes.push(`shard ${shard.index}/${shard.total}`);
  if (seed !== undefined) notes.push(`order from --shuffle=${seed}`);
  if (timing) notes.push(`${(timing.totalMs / 1000).toFixed(1)} s`);
  return notes.length > 0 ? [notes.join(', ')] : [];
}

function unlessZero(amount: number, text: string): string[] {
  return amount > 0 ? [`${withCommas(amount)} ${text}`] : [];
}
