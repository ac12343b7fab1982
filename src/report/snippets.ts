// A report as people read it: one entry for each snippet, one finding for each wrong response, and a cause for each failure.
import type { DifferenceKind } from '../compare/comparison.js';
import { isError, type Missing } from '../diagnostics/diagnostic.js';
import { isMissingRule } from '../diagnostics/rules.js';
import { count } from '../diagnostics/wording.js';
import { diagnosticsOf, isOfComparison } from './differences.js';
import { groupBy, uniqueBy } from './grouping.js';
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
const PLAIN_KINDS: DifferenceKind[] = ['value', 'surplus', 'lacking', 'cell', 'surplus-row', 'lacking-row', 'text'];
const MOST_NOTES = 5;

export function shownSnippets(results: readonly Result[]): ShownSnippet[] {
  const causes = causesOf(results);
  return [...groupBy(results, snippetKey).values()].map((ofSnippet) => {
    const result = ofSnippet.reduce((worst, other) => (gravity(other) > gravity(worst) ? other : worst));
    return {
      result,
      results: ofSnippet,
      versions: versionsText(ofSnippet),
      findings: findingsOnAll(ofSnippet),
      cause: causes.get(result),
    };
  });

  function gravity(result: Result): number {
    if (!isFailure(result)) return result.status === 'passed' ? 1 : 0;
    if (result.known) return 2;
    const cause = causes.get(result);
    if (cause && isMissingRule(cause.rule)) return 3;
    return result.status === 'blocked' ? 4 : 5;
  }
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
    for (const [index, result] of scenario.entries()) {
      const earlier = ownCause(result) ? result : blockerOf(result, scenario, index);
      const cause = earlier && (causes.get(earlier) ?? ownCause(earlier));
      if (cause) causes.set(result, cause);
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

/** The earlier result of the scenario that kept this one from running. */
function blockerOf(result: Result, scenario: readonly Result[], index: number): Result | undefined {
  if (result.status === 'blocked') return scenario.slice(0, index).findLast(isFailure);
  if (result.status !== 'skipped') return undefined;
  return scenario.slice(0, index).findLast(({ status, reason }) => status === 'skipped' && reason === result.reason);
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

function foldedFinding(response: WrongResponse, findings: [Finding, ...Finding[]]): ShownFinding {
  const isKnown = findings.every(({ known }) => known);
  const differences = response.differences.filter(({ known }) => isKnown || !known);
  const worded = (some: typeof differences): Finding[] =>
    diagnosticsOf({ ...response, differences: some, caveats: [] });
  const isPartlyKnown = differences.length < response.differences.length;
  const first = (isPartlyKnown ? worded(differences)[0] : undefined) ?? findings[0];

  const unclear = isPartlyKnown ? differences : differences.filter(({ kind }) => !PLAIN_KINDS.includes(kind));
  const notes = differences.length > 1 ? worded(unclear.slice(0, MOST_NOTES)).map(({ message }) => message) : [];
  if (isPartlyKnown)
    notes.push(`The baseline lists ${count(response.differences.length - differences.length, 'other difference')}`);
  const hints = uniqueBy(
    findings.flatMap(({ hint }) => hint ?? []),
    String,
  );
  return {
    ...first,
    severity: findings[0].severity,
    message: differences.length > 1 ? `The response differs in ${count(differences.length, 'place')}` : first.message,
    hint: hints.length > 0 ? hints.join('\n') : undefined,
    known: isKnown || undefined,
    response,
    notes,
  };
}
