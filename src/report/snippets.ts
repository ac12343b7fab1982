// A report as people read it: one entry for each snippet, one finding for each wrong response, and a cause for each
// failure.
import type { Difference, DifferenceKind } from '../compare/comparison.js';
import { isError, type Missing } from '../diagnostics/diagnostic.js';
import { isMissingRule } from '../diagnostics/rules.js';
import { count } from '../diagnostics/wording.js';
import { diagnosticsOf, isOfComparison } from './differences.js';
import { groupBy } from './grouping.js';
import { isFailure, isNewError, isNewFailure, pageOf, type Finding, type Result, type WrongResponse } from './model.js';
import { findingKey } from './totals.js';
import { snippetKey, versionsText } from './versions.js';

/** What one frame shows: a single finding, or all the findings of one wrong response. */
export interface ShownFinding extends Finding {
  response?: WrongResponse;
  /** What the message and the diff leave unsaid. */
  notes?: string[];
  /** The versions that gave it, where a snippet fails differently on different versions. */
  servers?: string[];
}

export interface ShownSnippet {
  /** The worst of its results, which stands for them all. */
  result: Result;
  /** One for each version. */
  results: Result[];
  /** On which versions it fails and passes, if there are several. */
  versions?: string;
  findings: ShownFinding[];
  /** The finding that it failed or was skipped for. That of a blocked snippet may belong to an earlier one. */
  cause?: Finding;
}

/** A diff shows these kinds of difference without a word. */
const PLAIN_KINDS: DifferenceKind[] = [
  'value',
  'surplus',
  'lacking',
  'cell',
  'line',
  'surplus-row',
  'lacking-row',
  'text',
];
const MOST_NOTES = 5;

export function shownSnippets(results: readonly Result[]): ShownSnippet[] {
  const causes = causesOf(results);
  return [...groupBy(results, snippetKey).values()].map((ofSnippet) => {
    const result = ofSnippet.reduce((worst, other) => (rankOf(other, causes) > rankOf(worst, causes) ? other : worst));
    return {
      result,
      results: ofSnippet,
      versions: versionsText(ofSnippet),
      findings: findingsOnAll(ofSnippet),
      cause: causes.get(result),
    };
  });
}

/** The higher, the more a result needs the writer's attention. */
function rankOf(result: Result, causes: ReadonlyMap<Result, Finding>): number {
  if (!isFailure(result)) return result.status === 'passed' ? 1 : 0;
  if (result.known) return 2;
  const cause = causes.get(result);
  if (cause && isMissingRule(cause.rule)) return 3;
  return result.status === 'blocked' ? 4 : 5;
}

/** Whether a snippet did not run for want of data, a service or a module, and the baseline does not list that. */
export function lacksSomething(snippet: ShownSnippet): snippet is ShownSnippet & { cause: Finding } {
  return snippet.cause !== undefined && isMissingRule(snippet.cause.rule) && !snippet.result.known;
}

export function isFaultOfPage(snippet: ShownSnippet): boolean {
  return isNewFailure(snippet.result) && !lacksSomething(snippet);
}

/** The same for findings that one remedy would mend, such as all those that lack one index. */
export function causeKey({ rule, missing }: Finding): string {
  return JSON.stringify([rule, missing?.kind, missing?.name]);
}

export function missingText({ kind, name }: Missing): string {
  return name === '' ? kind : `${kind} "${name}"`;
}

/** The same for frames that would look the same. */
export function shownKey(finding: ShownFinding): string {
  const values = finding.response?.differences.map(({ actual, varies }) => (varies ? undefined : actual));
  return JSON.stringify([findingKey(finding), finding.known, values ?? finding.actual]);
}

function causesOf(results: readonly Result[]): Map<Result, Finding> {
  const causes = new Map<Result, Finding>();
  const scenarios = groupBy(results, (result) => JSON.stringify([pageOf(result), result.scenario, result.server]));
  for (const scenario of scenarios.values()) {
    const stopped: Result[] = [];
    for (const result of scenario) {
      if (result.status === 'passed') continue;
      const blocker = result.status === 'failed' ? undefined : blockerOf(result, stopped);
      const cause = ownCause(result) ?? (blocker && causes.get(blocker));
      if (cause) causes.set(result, cause);
      stopped.push(result);
    }
  }
  return causes;
}

/** A fault of the page counts before anything that is missing, since the writer can mend it. */
function ownCause({ status, diagnostics }: Result): Finding | undefined {
  if (status === 'skipped') return diagnostics.find(({ rule }) => isMissingRule(rule));
  const errors = diagnostics.filter(isNewError);
  return errors.find(({ rule }) => !isMissingRule(rule)) ?? errors[0] ?? diagnostics.find(isError);
}

/** Which of the earlier results of its scenario kept a snippet from running. */
function blockerOf({ status, reason, blockedBy }: Result, earlier: readonly Result[]): Result | undefined {
  if (blockedBy) return earlier.findLast(({ file, line }) => file === blockedBy.file && line <= blockedBy.line);
  // After a setup has failed, only the first snippet has its error, and the others have the same reason.
  const alike = earlier.findLast((other) => other.status === status && other.reason === reason);
  return status === 'blocked' ? (alike ?? earlier.findLast(isFailure)) : alike;
}

/** Joins the findings that several versions gave alike. */
function findingsOnAll(results: readonly Result[]): ShownFinding[] {
  const all = results.flatMap((result) => findingsOn(result).map((finding) => ({ finding, server: result.server })));
  const failures = results.filter(isFailure).length;
  return [...groupBy(all, ({ finding }) => shownKey(finding)).values()].map((alike) => {
    const [{ finding }] = alike;
    const servers = alike.flatMap(({ server }) => server ?? []);
    const isOnSome = servers.length > 0 && servers.length < (isError(finding) ? failures : results.length);
    return isOnSome ? { ...finding, servers } : finding;
  });
}

function findingsOn({ diagnostics, comparisons = [] }: Result): ShownFinding[] {
  const groups = groupBy(diagnostics, (finding) => comparisons.find((one) => isOfComparison(finding, one)) ?? finding);
  return [...groups].map(([key, findings]) => ('differences' in key ? foldedFinding(key, findings) : key));
}

/** One finding for a wrong response. Where the baseline lists some of its differences, it speaks of the others. */
function foldedFinding(response: WrongResponse, findings: [Finding, ...Finding[]]): ShownFinding {
  const [first] = findings;
  const worded = (differences: Difference[]): Finding[] =>
    diagnosticsOf({ ...response, differences: differences.slice(0, MOST_NOTES), caveats: [] });
  const messagesOf = (differences: Difference[]): string[] => worded(differences).map(({ message }) => message);
  const hints = [...new Set(findings.flatMap(({ hint }) => hint ?? []))];
  const common = { severity: first.severity, hint: hints.length > 0 ? hints.join('\n') : undefined };

  const all = response.differences;
  const fresh = all.filter(({ known }) => !known);
  const [firstFresh] = fresh.length < all.length ? worded(fresh) : [];
  if (firstFresh) {
    const listed = `The baseline lists ${count(all.length - fresh.length, 'other difference')}`;
    // In the diff, a single new difference would be lost among the known ones.
    if (fresh.length === 1) return { ...firstFresh, ...common, notes: [listed] };
    const message = `The response differs in ${count(fresh.length, 'new place')}`;
    return { ...firstFresh, ...common, message, response, notes: [...messagesOf(fresh), listed] };
  }

  const folded = { ...first, ...common, known: findings.every(({ known }) => known) || undefined, response };
  if (all.length === 1) return folded;
  const notes = messagesOf(hasDiff(folded) ? all.filter(({ kind }) => !PLAIN_KINDS.includes(kind)) : all);
  return { ...folded, message: `The response differs in ${count(all.length, 'place')}`, notes };
}

export function hasDiff({ response }: ShownFinding): boolean {
  return response?.diff.some(({ side }) => side !== 'both') ?? false;
}
