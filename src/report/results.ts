import type { Settings } from '../config/settings.js';
import { isError, type Diagnostic, type Missing } from '../diagnostics/diagnostic.js';
import type { Rule } from '../diagnostics/rules.js';
import { shorten } from '../diagnostics/wording.js';
import type { PagePlan, Scenario, Snippet } from '../plan/model.js';
import type { Outcome, Outcomes } from '../run/outcome.js';
import { diagnosticsOf } from './differences.js';
import { foldIncluded } from './included.js';
import { inconsistencyDiagnostic } from './inconsistencies.js';
import { isFailure, type Result } from './model.js';
import { missingReason, reasonText } from './outcome-reasons.js';
import { consoleText, curlLine } from './requests.js';
import { omissionWarnings, skipReason } from './skip-reasons.js';
import { distinct } from './totals.js';

/** Faults of the markup, which a `skip:` does not excuse. */
const MARKUP_RULES: Rule[] = [
  'bad-annotation',
  'misplaced-annotation',
  'unclosed-block',
  'uneven-delimiters',
  'unknown-annotation',
];

/** Applies `rules` and `strict`. */
export function weighed(
  diagnostics: readonly Diagnostic[],
  { rules, strict }: Partial<Pick<Settings, 'rules' | 'strict'>>,
): Diagnostic[] {
  return diagnostics.flatMap((found): Diagnostic[] => {
    const severity = rules?.[found.rule] ?? found.severity;
    return severity === 'off' ? [] : [{ ...found, severity: strict ? 'error' : severity }];
  });
}

/** All that is known of a page without a server. */
export function lintFindings({ diagnostics, scenarios, settings }: PagePlan): Diagnostic[] {
  const snippets = scenarios.flatMap((scenario) => scenario.snippets);
  const ofSnippets = snippets.flatMap((snippet) => lintOf(snippet, snippet.skip !== undefined));
  return weighed([...diagnostics, ...ofSnippets], settings);
}

function lintOf(snippet: Snippet, isSkipped: boolean): Diagnostic[] {
  if (isSkipped) return snippet.diagnostics.filter(({ rule }) => MARKUP_RULES.includes(rule));
  return [...snippet.diagnostics, ...omissionWarnings(snippet)];
}

/** The version that a page runs on, if it runs on several. */
export function serverOf({ target, targets }: Settings): string | undefined {
  return targets.length > 1 && target.kind === 'own' ? target.version : undefined;
}

/** A snippet as `list` shows it. */
export function plannedResult(snippet: Snippet, scenario: Scenario): Result {
  const { id, language, block, skip } = snippet;
  const first = scenario.snippets[0] ?? snippet;
  const setups = snippet === first ? [...scenario.before, ...snippet.setups] : snippet.setups;
  const page = scenario.page.source.file;
  const firstLineOfCode = /^[ \t]*(?!#|\/\/)(\S.*)/m.exec(block.content.text)?.[1] ?? '';
  return {
    id,
    file: block.span.file,
    line: block.span.line,
    page: page === block.span.file ? undefined : page,
    server: serverOf(scenario.settings),
    language,
    title: shorten(firstLineOfCode, 100),
    scenario: first.block.span.line,
    setups: setups.map(({ name }) => name),
    reason: skip && skipReason(skip),
    cached: false,
    checks: [],
    diagnostics: [],
  };
}

/** A snippet has no outcome if the run ended before its turn. */
export function resultOf(snippet: Snippet, scenario: Scenario, outcome: Outcome | undefined): Result {
  const { settings } = scenario;
  const planned = plannedResult(snippet, scenario);
  if (!outcome) {
    const diagnostics = weighed(lintOf(snippet, true), settings);
    return { ...planned, status: 'skipped', reason: 'the run ended first', unreached: true, diagnostics };
  }
  const found = [...lintOf(snippet, outcome.status === 'skipped'), ...runDiagnosticsOf(outcome)];
  const diagnostics = distinct(weighed(found, settings));
  const { status, reason } = statusOf(snippet, outcome, diagnostics.some(isError), settings);
  const { checks, durationMs, isCached = false } = outcome;
  const differing = outcome.comparisons.filter(({ differences }) => differences.length > 0);
  const cause = outcome.reason && 'at' in outcome.reason ? outcome.reason.at : undefined;
  const sent = status === 'failed' ? outcome.sent : undefined;
  return {
    ...planned,
    status,
    reason,
    blockedBy: cause && { file: cause.file, line: cause.line },
    cached: isCached && status === outcome.status,
    checks,
    diagnostics,
    comparisons: differing.length > 0 ? differing : undefined,
    durationMs,
    request: sent && consoleText(sent.request),
    curl: sent && curlLine(sent.url, sent.request, settings.target),
  };
}

function runDiagnosticsOf({ diagnostics, comparisons, inconsistencies }: Outcome): Diagnostic[] {
  // What --update says of a difference reads best after that difference.
  const ofUpdate = diagnostics.filter(({ rule }) => rule === 'not-updated');
  return [
    ...diagnostics.filter((found) => !ofUpdate.includes(found)),
    ...comparisons.flatMap(diagnosticsOf),
    ...inconsistencies.map(inconsistencyDiagnostic),
    ...ofUpdate,
  ];
}

/** The status once the config's severities are applied, which can raise a warning or lower an error. */
function statusOf(
  snippet: Snippet,
  outcome: Outcome,
  hasError: boolean,
  settings: Settings,
): Pick<Result, 'status' | 'reason'> {
  const reason = outcome.reason && reasonText(outcome.reason, snippet.block.span.file);
  if (outcome.status === 'blocked') {
    const causes = outcome.reason && 'errors' in outcome.reason ? outcome.reason.errors : [];
    const missing = hasError ? undefined : toleratedMissing(causes, settings);
    return missing ? { status: 'skipped', reason: missingReason(missing) } : { status: 'blocked', reason };
  }
  if (hasError) return { status: 'failed' };
  if (outcome.status !== 'failed') return { status: outcome.status, reason };
  if (!snippet.steps) return { status: 'skipped', reason: 'it cannot be read' };
  const missing = toleratedMissing(outcome.diagnostics, settings);
  return missing ? { status: 'skipped', reason: missingReason(missing) } : { status: 'failed' };
}

/** What the server lacks, if that is no error under this config and nothing else is one. */
function toleratedMissing(diagnostics: readonly Diagnostic[], settings: Settings): Missing | undefined {
  if (weighed(diagnostics, settings).some(isError)) return undefined;
  return diagnostics.find(({ missing }) => missing)?.missing;
}

export function resultsOf(plans: readonly PagePlan[], outcomes: Outcomes): Result[] {
  const scenarios = plans.flatMap((plan) => plan.scenarios);
  const results = scenarios.flatMap((scenario) =>
    scenario.snippets.map((snippet) => resultOf(snippet, scenario, outcomes.get(snippet))),
  );
  return foldIncluded(results);
}

/** Whether a scenario has a failure that the baseline does not list. */
export function hasNewFailure(
  scenario: Scenario,
  outcomes: readonly Outcome[],
  baseline: { excuse(results: Result[]): Result[] } | undefined,
): boolean {
  const results = scenario.snippets.map((snippet, index) => resultOf(snippet, scenario, outcomes[index]));
  return (baseline?.excuse(results) ?? results).some((result) => isFailure(result) && !result.known);
}
