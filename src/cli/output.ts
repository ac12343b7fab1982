import { existsSync } from 'node:fs';
import { appendFile, mkdir } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { ReporterName } from '../config/choices.js';
import type { Config } from '../config/schema.js';
import { causeOf, errorCodeOf, UsageError } from '../diagnostics/errors.js';
import { findingsOf, type Report } from '../report/model.js';
import { masked } from '../report/secrets.js';
import type { Reporter, View } from '../report/view.js';
import { ancestors, readSource, reportedName, writeAtomically } from '../source/files.js';
import { Source } from '../source/source.js';
import type { Arguments } from './arguments.js';
import { ownPackage } from './help.js';
import { hasColour, type Terminal } from './terminal.js';

const REPORTERS: Record<ReporterName, () => Promise<{ render: Reporter }>> = {
  terminal: () => import('../report/reporters/terminal.js'),
  json: () => import('../report/reporters/json.js'),
  junit: () => import('../report/reporters/junit.js'),
  github: () => import('../report/reporters/github.js'),
  sarif: () => import('../report/reporters/sarif.js'),
  html: () => import('../report/reporters/html.js'),
};

export interface Output {
  name: ReporterName;
  /** The file to write. Without one, the report goes to standard output. */
  path?: string;
}

/** Call this before the run, so that a long run does not end in a report that cannot be written. */
export async function outputsOf({ reporter = [] }: Config, { env, cwd }: Terminal): Promise<Output[]> {
  const outputs = [reporter].flat().map((spec): Output => {
    const [name, path] = spec.split(/=(.*)/s);
    return { name: name as ReporterName, path };
  });
  const printed = outputs.filter(({ path }) => path === undefined).map(({ name }) => name);
  const isForMachines = printed.some((name) => name !== 'terminal' && name !== 'github');
  if (isForMachines && printed.length > 1)
    throw new UsageError(
      `${printed.join(' and ')} cannot share standard output. Give one a file, as in --reporter json=report.json.`,
    );
  if (!isForMachines && !printed.includes('terminal')) outputs.unshift({ name: 'terminal' });
  if (!isForMachines && env.GITHUB_ACTIONS === 'true' && !outputs.some(({ name }) => name === 'github'))
    outputs.push({ name: 'github' });
  for (const { path } of outputs) {
    if (path === undefined) continue;
    await mkdir(dirname(path), { recursive: true }).catch((error: unknown) => {
      throw new UsageError(`Cannot write the report ${reportedName(path, cwd)}: ${causeOf(error)}.`);
    });
  }
  return outputs;
}

/** Writes every report that it can, and gives the exit code. */
export async function writeReports(
  report: Report,
  outputs: readonly Output[],
  secrets: readonly string[],
  args: Arguments,
  terminal: Terminal,
): Promise<number> {
  const { cwd, env, stderr } = terminal;
  const view = await viewOf(report, secrets, args, cwd);
  const faults: string[] = [];
  const write = (what: string, writing: Promise<void>): Promise<void> =>
    writing.catch((error: unknown) => {
      // A reader such as `head` may stop early, and that changes no verdict.
      if (errorCodeOf(error) === 'EPIPE') stderr.write('Standard output was closed before the report was through.\n');
      else faults.push(`Cannot write ${what}: ${causeOf(error)}.`);
    });

  for (const { name, path } of outputs) {
    const { render } = await REPORTERS[name]();
    const rendered = render(report, { ...view, hasColour: path === undefined && hasColour(terminal) });
    const text = name === 'terminal' && env.GITHUB_ACTIONS ? withoutWorkflowCommands(rendered) : rendered;
    if (path === undefined) await write('the report', print(text, terminal));
    else await write(`the report ${reportedName(path, cwd)}`, writeAtomically(path, text));
    if (name === 'github' && env.GITHUB_STEP_SUMMARY && report.command !== 'list') {
      const { jobSummary } = await import('../report/reporters/github.js');
      await write('the job summary', appendFile(env.GITHUB_STEP_SUMMARY, jobSummary(report)));
    }
  }
  if (report.error) stderr.write(`doctest: ${report.error.message}\n`);
  for (const fault of faults) stderr.write(`doctest: ${fault}\n`);
  return faults.length > 0 ? Math.max(report.exitCode, 2) : report.exitCode;
}

function print(text: string, { stdout }: Terminal): Promise<void> {
  return new Promise((done, fail) => stdout.write(text, (error) => (error ? fail(error) : done())));
}

/** GitHub takes `##[` anywhere in a line for a command, and `::` at its start. A page's text may have either. */
function withoutWorkflowCommands(text: string): string {
  return text.replaceAll('##[', '## [').replace(/^([^\S\n]*):(?=:+\w[^\n]*::)/gm, '$1: ');
}

async function viewOf(
  report: Report,
  secrets: readonly string[],
  { isVerbose, rerunFlags }: Arguments,
  cwd: string,
): Promise<Omit<View, 'hasColour'>> {
  const sources = new Map<string, Source>();
  for (const file of new Set(findingsOf(report).map(({ finding }) => finding.file))) {
    const source = await readSource(resolve(cwd, file), cwd).catch(() => undefined);
    const isText = source !== undefined && !source.text.includes('\0');
    if (isText) sources.set(file, new Source(source.path, file, masked(source.text, secrets)));
  }
  const checkout = ancestors(cwd).find((folder) => existsSync(join(folder, '.git'))) ?? cwd;
  return { sources, isVerbose, rerunFlags, prefix: reportedName(cwd, checkout), toolVersion: ownPackage().version };
}
