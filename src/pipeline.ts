// The stages in order: pages → plans → scenarios → outcomes → edits → a report.
import { UsageError } from './diagnostics/errors.js';
import type { Choice } from './plan/choose.js';
import type { Overlay } from './plan/load.js';
import type { PagePlan } from './plan/model.js';
import { pagesIncluding, planProject, type ProjectPlan } from './plan/plan-project.js';
import type { Project } from './plan/project.js';
import { lintReport, listReport, maskedResults, runReportParts, type RunRecord } from './report/assemble.js';
import type { Baseline } from './report/baseline-file.js';
import type { Report } from './report/model.js';
import { hasNewFailure } from './report/results.js';
import { completed } from './report/totals.js';
import { Cache } from './run/cache.js';
import type { Outcomes } from './run/outcome.js';
import { recheck, rerunWrongResponses } from './run/recheck.js';
import { runScenarios, startAhead, type Schedule } from './run/schedule.js';
import { Servers } from './run/servers.js';
import { trySkipped } from './run/skipped.js';
import { startStopwatch } from './run/stopwatch.js';
import type { RunContext } from './server/context.js';

/** What one command is asked to do, besides what the config says. */
export interface Job extends Choice, RunContext, Pick<Schedule, 'progress'> {
  cwd: string;
  update?: boolean;
  dryRun?: boolean;
  updateBaseline?: boolean;
  trySkipped?: boolean;
  overlay?: Overlay;
  /** The servers and the cache of a caller that makes one run after another, and closes them itself. */
  kept?: { servers: Servers; cache: Cache };
}

export interface Done {
  report: Report;
  /** The plans of whole pages, before any choice. */
  plans: PagePlan[];
  outcomes: Outcomes;
}

export async function run(project: Project, job: Job): Promise<Done> {
  const stopwatch = startStopwatch();
  checkJob(project, job);
  const baseline = await openBaseline(project, job);
  const schedule = await openSchedule(project, job, baseline);
  try {
    const plan = await planAndStartServer(project, job, schedule);
    let record: RunRecord = { plans: plan.chosen, ...(await runScenarios(plan.scenarios, schedule)) };
    const isThrough = !record.error && !job.signal?.aborted;
    if (isThrough && job.trySkipped) await trySkipped(plan.scenarios, record.outcomes, schedule);
    if (isThrough && job.update) record = await update(record, project, job, schedule);
    const rerun = isThrough && job.updateBaseline ? await rerunWrongResponses(record, schedule) : undefined;
    if (!job.kept) record.error ??= await schedule.servers.closeAll();
    const parts = { ...runReportParts(plan, record, job), timing: stopwatch(schedule.servers) };
    if (job.updateBaseline) await baseline?.rewrite(parts, plan.whole, rerun ? maskedResults(rerun) : []);
    const report = completed(baseline?.apply(parts, plan.whole, project.config) ?? parts);
    return { report, plans: plan.whole, outcomes: record.outcomes };
  } finally {
    if (!job.kept) await Promise.allSettled([schedule.servers.closeAll(), schedule.cache.save()]);
  }
}

export async function lint(project: Project, job: Job): Promise<Done> {
  const plan = await planOnly(project, job);
  return { report: lintReport(plan), plans: plan.whole, outcomes: new Map() };
}

export async function list(project: Project, job: Job): Promise<Done> {
  const plan = await planOnly(project, job);
  return { report: listReport(plan, job), plans: plan.whole, outcomes: new Map() };
}

export async function openCache({ config, pages, folder }: Project, { env }: Pick<Job, 'env'>): Promise<Cache> {
  return config.cache === false ? Cache.none() : Cache.open(pages[0]?.settings.root ?? folder, env);
}

function checkJob({ config, pages }: Project, job: Job): void {
  if (job.updateBaseline && !config.baseline)
    throw new UsageError('--update-baseline needs a file: pass --baseline FILE, or set "baseline" in the config.');
  if (job.update && pages.some(({ settings }) => settings.targets.length > 1))
    throw new UsageError('--update writes the answers of one version. Choose it with --server VERSION.');
}

async function openBaseline({ config }: Project, { cwd, updateBaseline = false }: Job): Promise<Baseline | undefined> {
  if (config.baseline === undefined) return undefined;
  const { Baseline } = await import('./report/baseline-file.js');
  return Baseline.open(config.baseline, cwd, updateBaseline);
}

async function openSchedule(project: Project, job: Job, baseline: Baseline | undefined): Promise<Schedule> {
  const { bail, workers } = project.config;
  // --bail and --shuffle rely on the order of scenarios, and servers that are kept would hold their memory for long.
  const prefersOneServer = [bail, job.seed !== undefined, job.kept].some(Boolean);
  // What rewrites a page or the baseline needs the server's answers themselves.
  const takesKnownFailures = baseline !== undefined && !job.update && !job.updateBaseline;
  return {
    servers: job.kept?.servers ?? new Servers(job),
    cache: job.kept?.cache ?? (await openCache(project, job)),
    workers: workers ?? (prefersOneServer ? 1 : 'auto'),
    notify: (message) => job.notify(message),
    keepsFailures: baseline !== undefined,
    isKnown: takesKnownFailures ? (scenario, outcomes) => !hasNewFailure(scenario, outcomes, baseline) : undefined,
    keepsServers: [job.kept, job.update, job.updateBaseline, job.trySkipped].some(Boolean),
    stopsAt: bail ? (scenario, outcomes) => hasNewFailure(scenario, outcomes, baseline) : undefined,
    signal: job.signal,
    progress: job.progress,
  };
}

function planAndStartServer(project: Project, job: Job, schedule: Schedule): Promise<ProjectPlan> {
  // A shard or a set of changes may turn out to need no server at all.
  const onPlanned = job.shard || job.changed ? undefined : startAhead(schedule);
  return planProject(project, { ...job, remember: schedule.cache.remember, onPlanned });
}

async function planOnly(project: Project, job: Job): Promise<ProjectPlan> {
  const cache = await openCache(project, job);
  const plan = await planProject(project, { ...job, remember: cache.remember });
  await cache.save();
  return plan;
}

async function update(record: RunRecord, project: Project, job: Job, schedule: Schedule): Promise<RunRecord> {
  const { updatePages } = await import('./update/update.js');
  const { cwd, dryRun, signal } = job;
  const { plans, outcomes, updated, diff } = await updatePages(
    record,
    (earlier, overlay) => recheck(earlier, overlay, cwd, schedule),
    {
      dryRun,
      includers: (paths) => pagesIncluding(paths, project, { cwd, signal, remember: schedule.cache.remember }),
    },
  );
  return dryRun ? { plans, outcomes, patch: diff } : { plans, outcomes, updated };
}
