// The stages in order: pages → plans → a choice of scenarios → outcomes → edits → a report.
import { setImmediate as breathe } from 'node:timers/promises';
import { Loader, type Overlay } from './plan/load.js';
import type { PagePlan, Scenario } from './plan/model.js';
import type { Project } from './plan/project.js';
import { choose, type Choice } from './plan/choose.js';
import { sameSnippets } from './plan/select.js';
import type { Baseline } from './report/baseline-file.js';
import { runErrorOf } from './report/run-error.js';
import { isFailure, type Report } from './report/model.js';
import { lintFindings, plannedResult, resultOf, resultsOf, weighed } from './report/results.js';
import { secretsOf, withoutSecrets } from './report/secrets.js';
import { completed, type ReportParts } from './report/totals.js';
import { Cache } from './run/cache.js';
import type { Outcome } from './run/outcome.js';
import { runScenarios, startAhead, type Schedule } from './run/schedule.js';
import { Servers } from './run/servers.js';
import { trySkipped } from './run/skipped.js';
import { startStopwatch } from './run/stopwatch.js';
import type { RunContext } from './server/context.js';
import { DoctestError } from './diagnostics/errors.js';
import type { Checked } from './update/trial.js';

export interface Job extends Choice, RunContext, Pick<Schedule, 'progress'> {
  cwd: string;
  update?: boolean;
  dryRun?: boolean;
  updateBaseline?: boolean;
  trySkipped?: boolean;
  /** What outlives the run, where one run follows another. */
  kept?: { servers: Servers; cache: Cache };
}

export interface Done {
  report: Report;
  /** Of whole pages, before any choice. */
  plans: PagePlan[];
}

export async function run(project: Project, job: Job): Promise<Done> {
  const stopwatch = startStopwatch();
  const { config } = project;
  const baseline = await openBaseline(project, job);
  const { servers, cache } = job.kept ?? { servers: new Servers(job), cache: await openCache(project, job) };
  const schedule: Schedule = {
    ...{ servers, cache, signal: job.signal, progress: job.progress, workers: config.workers ?? 1 },
    keepsServers: Boolean(job.kept ?? job.update ?? job.trySkipped),
    stopsAt: config.bail ? (scenario, outcomes) => hasNewFailure(scenario, outcomes, baseline) : undefined,
  };
  try {
    const plans = await plan(project, job, cache, job.shard || job.changed ? undefined : startAhead(schedule));
    const { chosen, scenarios, shard } = await choose(plans, project, job);
    const finished = await runScenarios(scenarios, schedule);
    let checked: Checked & { updated?: string[] } = { plans: chosen, outcomes: finished.outcomes };
    if (!finished.error && !job.signal?.aborted) {
      if (job.trySkipped) await trySkipped(scenarios, checked.outcomes, schedule);
      if (job.update)
        checked = await (
          await import('./update/update.js')
        ).updatePages(checked, (some, overlay) => recheck(some, overlay, job, schedule));
    }
    const error = finished.error ?? (job.kept ? undefined : await servers.close().then(() => undefined, asRunError));
    let parts: ReportParts = {
      ...{ command: 'run', pages: plans.length, updated: checked.updated, shard, seed: job.seed },
      results: resultsOf(checked.plans, checked.outcomes),
      diagnostics: checked.plans.flatMap(({ diagnostics, settings }) => weighed(diagnostics, settings)),
      error: runErrorOf(plans, finished.outcomes, error, job),
      timing: stopwatch(servers),
    };
    parts = withoutSecrets(parts, secretsOf(plans.map(({ settings }) => settings)));
    if (job.updateBaseline) await baseline?.rewrite(parts, plans);
    return { report: completed(baseline?.apply(parts, plans, config) ?? parts), plans };
  } finally {
    if (!job.kept) await Promise.allSettled([servers.close(), cache.save()]);
  }
}

export async function lint(project: Project, job: Job): Promise<Done> {
  const { plans, chosen } = await planOnly(project, job);
  const parts: ReportParts = {
    command: 'lint',
    pages: plans.length,
    results: [],
    diagnostics: chosen.flatMap(lintFindings),
  };
  return { report: completed(withoutSecrets(parts, secretsOf(plans.map(({ settings }) => settings)))), plans };
}

export async function list(project: Project, job: Job): Promise<Done> {
  const { plans, scenarios } = await planOnly(project, job);
  const results = scenarios.flatMap((scenario) => scenario.snippets.map((snippet) => plannedResult(snippet, scenario)));
  return {
    report: completed({
      command: 'list',
      pages: plans.length,
      results,
      diagnostics: [],
      error: runErrorOf(plans, new Map(), undefined, job),
    }),
    plans,
  };
}

async function planOnly(
  project: Project,
  job: Job,
): Promise<{ plans: PagePlan[]; chosen: PagePlan[]; scenarios: Scenario[] }> {
  const cache = await openCache(project, job);
  const plans = await plan(project, job, cache);
  await cache.save();
  return { plans, ...(await choose(plans, project, job)) };
}

async function plan(
  { pages }: Project,
  { cwd, signal }: Job,
  cache: Cache,
  onPlanned?: (plan: PagePlan) => Promise<void>,
): Promise<PagePlan[]> {
  const loader = new Loader(cwd, cache.remember);
  const plans: PagePlan[] = [];
  for (const { path, settings } of pages) {
    // Planning waits for nothing, so signals and a starting server would get no turn.
    await breathe();
    if (signal?.aborted) break;
    plans.push(await loader.plan(path, settings));
    await onPlanned?.(plans.at(-1) as PagePlan);
  }
  return plans;
}

async function recheck(earlier: readonly PagePlan[], overlay: Overlay, job: Job, schedule: Schedule): Promise<Checked> {
  const loader = new Loader(job.cwd, schedule.cache.remember, overlay);
  const plans: PagePlan[] = [];
  for (const old of earlier) plans.push(sameSnippets(await loader.plan(old.page.source.path, old.settings), old));
  const { outcomes, error } = await runScenarios(
    plans.flatMap(({ scenarios }) => scenarios),
    { ...schedule, stopsAt: undefined },
  );
  job.signal?.throwIfAborted();
  if (error) throw error;
  return { plans, outcomes };
}

export async function openCache({ config, pages, folder }: Project, { env }: Pick<Job, 'env'>): Promise<Cache> {
  return config.cache === false ? Cache.none() : Cache.open(pages[0]?.settings.root ?? folder, env);
}

async function openBaseline({ config }: Project, { cwd, updateBaseline = false }: Job): Promise<Baseline | undefined> {
  if (config.baseline === undefined) return undefined;
  return (await import('./report/baseline-file.js')).Baseline.open(config.baseline, cwd, updateBaseline);
}

function hasNewFailure(scenario: Scenario, outcomes: readonly Outcome[], baseline: Baseline | undefined): boolean {
  const results = scenario.snippets.map((snippet, index) => resultOf(snippet, scenario, outcomes[index]));
  return (baseline?.excuse(results) ?? results).some((result) => isFailure(result) && !result.known);
}

function asRunError(error: unknown): DoctestError {
  if (error instanceof DoctestError) return error;
  throw error;
}
