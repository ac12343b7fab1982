import type { Comparison, Difference } from '../compare/comparison.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';

export const REPORT_VERSION = 1;

export interface Finding extends Diagnostic {
  /** The baseline lists it, so it does not fail the run. */
  known?: boolean;
}

/** A response block that differs from the server's answer. */
export interface WrongResponse extends Comparison {
  /** The baseline lists those that are `known`. */
  differences: (Difference & { known?: boolean })[];
}

/** What became of one snippet on one server. */
export interface Result {
  /** Stays the same when lines move. Unique within a file. */
  id: string;
  /** Relative to the working folder. */
  file: string;
  /** The line of the opening fence or delimiter. */
  line: number;
  /** The page that includes `file`, if the snippet stands in an included file. */
  page?: string;
  /** The version that it ran on, if the run had several. A snippet then has one result for each. */
  server?: string;
  language: 'console' | 'esql' | 'curl' | 'http' | 'sql';
  /** The first line of the request or query. */
  title: string;
  /** The line of the first snippet of its scenario. */
  scenario: number;
  /** The setups that run just before it. */
  setups: string[];
  /** Missing in the output of `list`. */
  status?: 'passed' | 'failed' | 'skipped' | 'blocked';
  /** Why it was skipped or blocked. */
  reason?: string;
  /** A place in the snippet whose failure kept this one from running. */
  blockedBy?: { file: string; line: number };
  /** It is skipped only because the run ended before its turn. */
  unreached?: boolean;
  /** It was not run again, since nothing had changed. A failure is cached only if the baseline lists it. */
  cached: boolean;
  /** What was really checked: `status`, `response`, `format:csv`, `cursor` and so on. */
  checks: string[];
  diagnostics: Finding[];
  /** For each response block that is wrong: all its differences, and a diff of page against answer. */
  comparisons?: WrongResponse[];
  durationMs?: number;
  /** For a failure: the last request that was sent, in Console syntax and as a command. */
  request?: string;
  curl?: string;
  /** The baseline lists its failure, so it does not fail the run. */
  known?: boolean;
}

export interface Summary {
  passed: number;
  failed: number;
  skipped: number;
  blocked: number;
}

export interface Report {
  version: typeof REPORT_VERSION;
  command: 'run' | 'lint' | 'list';
  /** 0: all well. 1: the docs are wrong. 2: nothing to test, or a refusal. 3: the server was lost. 130: interrupted. */
  exitCode: number;
  /** Counts the results, so a snippet counts once for each version. */
  summary: Summary;
  results: Result[];
  /** The findings that belong to no result. */
  diagnostics: Finding[];
  /** How many pages were read. */
  pages: number;
  /** Why the run ended early. */
  error?: { message: string; exitCode: number };
  /** The files that `--update` rewrote. */
  updated?: string[];
  /** What `--update --dry-run` would change, as a unified diff. It is empty if that is nothing. */
  patch?: string;
  /** The versions that the pages ran on, if there were several. */
  servers?: string[];
  /** `plan` is the same for all shards that were cut from the same pages. */
  shard?: { index: number; total: number; plan: string };
  /** The seed of `--shuffle`. */
  seed?: number;
  timing?: { totalMs: number; serverStartMs: number; serverWorkMs: number; ownMs: number };
}

export function isFailure({ status }: Result): boolean {
  return status === 'failed' || status === 'blocked';
}

export function isNewFailure(result: Result): boolean {
  return isFailure(result) && !result.known;
}

export function isNewError(finding: Finding): boolean {
  return finding.severity === 'error' && !finding.known;
}

/** The page on which a reader meets a snippet. */
export function pageOf({ page, file }: Pick<Result, 'page' | 'file'>): string {
  return page ?? file;
}

/** Every finding of a report, each with the result that it belongs to, if any. */
export function findingsOf({ results, diagnostics }: Report): { finding: Finding; result?: Result }[] {
  return [
    ...diagnostics.map((finding) => ({ finding })),
    ...results.flatMap((result) => result.diagnostics.map((finding) => ({ finding, result }))),
  ];
}
