import { diagnostic, isError, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { DoctestError } from '../diagnostics/errors.js';
import { count } from '../diagnostics/wording.js';
import type { Choice } from '../plan/choose.js';
import type { PagePlan } from '../plan/model.js';
import type { ProjectPlan } from '../plan/plan-project.js';
import { isIntendedSkip, type Outcomes } from '../run/outcome.js';
import { foldIncluded } from './included.js';
import type { Report, Result } from './model.js';
import { lintFindings, plannedResult, resultsOf, serverOf, weighed } from './results.js';
import { secretsOf, withoutSecrets } from './secrets.js';
import { completed, type ReportParts } from './totals.js';

/** The exit code of a run that a signal ended. */
export const INTERRUPTED = 130;

/** What running the chosen scenarios came to. */
export interface RunRecord extends Pick<Report, 'updated' | 'patch'> {
  plans: PagePlan[];
  outcomes: Outcomes;
  /** What ended the run early. */
  error?: DoctestError;
}

type Options = Choice & { signal?: AbortSignal };

export function lintReport(plan: ProjectPlan): Report {
  const diagnostics = plan.chosen.flatMap(lintFindings);
  return completed(masked({ command: 'lint', pages: pageCount(plan), results: [], diagnostics }, plan));
}

export function listReport(plan: ProjectPlan, options: Options): Report {
  const results = plan.scenarios.flatMap((scenario) =>
    scenario.snippets.map((snippet) => plannedResult(snippet, scenario)),
  );
  return completed({
    command: 'list',
    pages: pageCount(plan),
    servers: serversOf(plan),
    results: foldIncluded(results),
    diagnostics: [],
    error: interruption(options) ?? nothingToTest(plan, options),
  });
}

/** An error that came before any result is thrown, since there is nothing to report. */
export function runReportParts(plan: ProjectPlan, record: RunRecord, options: Options): ReportParts {
  const { plans, outcomes, error, updated, patch } = record;
  const hasResults = [...outcomes.values()].some(({ checks }) => checks.length > 0);
  if (error && !hasResults && !options.signal?.aborted) throw error;
  const serverError = error && { message: error.message, exitCode: error.exitCode };
  const ofPages = plans.flatMap(({ diagnostics, settings }) => weighed(diagnostics, settings));
  const parts: ReportParts = {
    command: 'run',
    pages: pageCount(plan),
    servers: serversOf(plan),
    updated,
    patch,
    shard: plan.shard,
    seed: options.seed,
    results: resultsOf(plans, outcomes),
    diagnostics: [...ofPages, ...nothingRun(record, options)],
    error: interruption(options) ?? serverError ?? nothingToTest(plan, options),
  };
  return masked(parts, plan);
}

export function maskedResults({ plans, outcomes }: RunRecord): Result[] {
  return withoutSecrets(resultsOf(plans, outcomes), secretsOf(plans.map(({ settings }) => settings)));
}

function masked(parts: ReportParts, { whole }: ProjectPlan): ReportParts {
  return withoutSecrets(parts, secretsOf(whole.map(({ settings }) => settings)));
}

function pageCount({ whole }: ProjectPlan): number {
  return new Set(whole.flatMap(({ page }) => [page.source, ...page.parts].map(({ path }) => path))).size;
}

function serversOf({ whole }: ProjectPlan): string[] | undefined {
  const versions = new Set(whole.flatMap(({ settings }) => serverOf(settings) ?? []));
  return versions.size > 0 ? [...versions] : undefined;
}

function interruption({ signal }: Options): Report['error'] {
  return signal?.aborted ? { message: 'The run was interrupted.', exitCode: INTERRUPTED } : undefined;
}

function nothingToTest(plan: ProjectPlan, { changed }: Options): Report['error'] {
  const isEmpty = ({ scenarios, diagnostics, settings }: PagePlan): boolean =>
    scenarios.length === 0 && !weighed(diagnostics.filter(isError), settings).some(isError);
  if (changed !== undefined || !plan.whole.every(isEmpty)) return undefined;
  return {
    message: `There is nothing to test: no request or query to run in ${count(pageCount(plan), 'page')}.`,
    exitCode: 2,
  };
}

/** Warns of a run that sent nothing although no author asked for that. A part of a larger run may well send nothing. */
function nothingRun({ plans, outcomes }: RunRecord, { shard, changed }: Options): Diagnostic[] {
  const isAllSkipped = [...outcomes.values()].every(({ status }) => status === 'skipped');
  if (shard || changed !== undefined || !isAllSkipped) return [];
  for (const { scenarios, settings } of plans) {
    for (const snippet of scenarios.flatMap(({ snippets }) => snippets)) {
      const reason = outcomes.get(snippet)?.reason;
      if (!reason || isIntendedSkip(reason)) continue;
      const message = 'Nothing was tested, since this snippet and all the others were skipped';
      const hint = 'Make the snippet a whole request, or mark it TEST[skip:reason] if it is not meant to run.';
      return weighed([diagnostic('nothing-run', snippet.block.span, message, { hint })], settings);
    }
  }
  return [];
}
