import { lint, list, run, type Job } from '../pipeline.js';
import type { PagePlan } from '../plan/model.js';
import { openProject, type Project } from '../plan/project.js';
import { masked, secretsOf } from '../report/secrets.js';
import { DoctestError, UsageError } from '../diagnostics/errors.js';
import type { Arguments } from './arguments.js';
import { outputsOf, writeReports } from './output.js';
import { Progress, type Terminal } from './terminal.js';

export function projectOf(
  { operands, flags, configFile }: Arguments,
  { cwd, env }: Terminal,
  wants?: (path: string) => boolean,
): Promise<Project> {
  return openProject({ paths: operands, cwd, env, flags, configFile }, wants);
}

/** `doctest`, `doctest lint` and `doctest list`. */
export async function check(args: Arguments, terminal: Terminal): Promise<number> {
  const project = await projectOf(args, terminal);
  if (project.pages.length === 0)
    throw new UsageError(
      `There is nothing to test: no Markdown or AsciiDoc page in ${args.operands.join(', ') || 'this folder'}.`,
    );
  return (await checkProject(project, args, terminal, new Progress(terminal.stderr))).exitCode;
}

function stageOf(command: Arguments['command']): typeof run {
  if (command === 'lint') return lint;
  return command === 'list' ? list : run;
}

export async function checkProject(
  project: Project,
  args: Arguments,
  terminal: Terminal,
  progress: Progress,
  more: Partial<Job> = {},
): Promise<{ exitCode: number; plans: PagePlan[] }> {
  const { cwd, env, signal } = terminal;
  const outputs = await outputsOf(project.config, terminal);
  const secrets = secretsOf(project.pages.map(({ settings }) => settings));
  const stage = stageOf(args.command);
  const { report, plans } = await stage(project, {
    ...args.job,
    cwd,
    env,
    signal,
    notify: progress.notify,
    progress: progress.progress,
    ...more,
  })
    .catch((error: unknown) => {
      throw error instanceof DoctestError ? new DoctestError(masked(error.message, secrets), error.exitCode) : error;
    })
    .finally(() => progress.clear());
  return { exitCode: await writeReports(report, outputs, secrets, args, terminal), plans };
}
