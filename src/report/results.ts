import type { Settings } from '../config/settings.js';
import type { PagePlan, Scenario, Snippet } from '../plan/model.js';
import type { Outcome, Outcomes } from '../run/outcome.js';
import { isError, type Diagnostic } from '../diagnostics/diagnostic.js';
import { shorten } from '../diagnostics/wording.js';
import type { Result } from './model.js';
import { consoleText, curlLine } from './requests.js';
import { distinct } from './totals.js';

export const NOT_REACHED_REASON = 'the run ended first';
const NOT_REACHED: Outcome = { status: 'skipped', reason: NOT_REACHED_REASON, checks: [], diagnostics: [] };
/** Faults of the markup, which a `skip:` does not excuse. */
const OF_THE_PAGE = ['bad-annotation', 'unknown-annotation', 'unclosed-block', 'uneven-delimiters'];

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

function lintOf({ diagnostics }: Snippet, isSkipped: boolean): Diagnostic[] {
  return isSkipped ? diagnostics.filter(({ rule }) => OF_THE_PAGE.includes(rule)) : diagnostics;
}

/** All that is known of a page without a server. */
export function lintFindings({ diagnostics, scenarios, settings }: PagePlan): Diagnostic[] {
  const ofSnippets = scenarios.flatMap(({ snippets }) =>
    snippets.flatMap((snippet) => lintOf(snippet, snippet.skip !== undefined)),
  );
  return weighed([...diagnostics, ...ofSnippets], settings);
}

/** A snippet as `list` shows it. */
export function plannedResult(snippet: Snippet, scenario: Scenario): Result {
  const { id, language, block, skip, setups } = snippet;
  const first = scenario.snippets[0] ?? snippet;
  const title = /^[ \t]*(?!#|\/\/)(\S.*)/m.exec(block.content.text)?.[1] ?? '';
  return {
    ...{
      id,
      file: block.span.file,
      line: block.span.line,
      language,
      title: shorten(title, 100),
      scenario: first.block.span.line,
    },
    setups: [...(snippet === first ? scenario.before : []), ...setups].map(({ name }) => name),
    ...{ reason: skip?.reason, cached: false, checks: [], diagnostics: [] },
  };
}

export function resultOf(snippet: Snippet, scenario: Scenario, outcome = NOT_REACHED): Result {
  const { checks, durationMs, sent, isCached = false } = outcome;
  const found = [...lintOf(snippet, outcome.status === 'skipped'), ...outcome.diagnostics];
  const diagnostics = distinct(weighed(found, scenario.settings));
  const isWrong = diagnostics.some(isError);
  // With its lint rule lowered, a block that cannot be read is still not run.
  const isExcused = outcome.status === 'failed' && !snippet.steps && !isWrong;
  const status = isExcused ? 'skipped' : isWrong && outcome.status !== 'blocked' ? 'failed' : outcome.status;
  return {
    ...plannedResult(snippet, scenario),
    ...{ status, reason: isExcused ? 'it cannot be read' : status === 'failed' ? undefined : outcome.reason },
    ...{ cached: isCached && status === 'passed', checks, diagnostics, durationMs },
    ...(sent && {
      request: consoleText(sent.request),
      curl: curlLine(sent.url, sent.request, scenario.settings.target),
    }),
  };
}

export function resultsOf(plans: readonly PagePlan[], outcomes: Outcomes): Result[] {
  const scenarios = plans.flatMap((plan) => plan.scenarios);
  return scenarios.flatMap((scenario) =>
    scenario.snippets.map((snippet) => resultOf(snippet, scenario, outcomes.get(snippet))),
  );
}
