import type { Reply } from '../api/reply.js';
import { isFailing, type Comparison } from '../compare/comparison.js';
import type { Inconsistency } from '../crosscheck/inconsistency.js';
import type { Mismatch } from '../compare/mismatch.js';
import { isError, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Skip, Snippet } from '../plan/model.js';
import type { Span } from '../source/source.js';
import type { Inapplicable } from './applicability.js';
import type { Request } from '../syntax/steps.js';

/** Why a snippet was skipped or blocked. `report/outcome-reasons.ts` puts it into words. */
export type Reason =
  | { kind: 'skip'; skip: Skip }
  | { kind: 'not-applicable'; inapplicable: Inapplicable }
  | { kind: 'setup-failed'; setup: string; errors: Diagnostic[] }
  /** A snippet of the page that this one continues failed. */
  | { kind: 'earlier-page-failed'; at: Span; errors: Diagnostic[] }
  | { kind: 'write-failed'; at: Span; errors: Diagnostic[] }
  /** It refers to the answer of an earlier request, which failed. */
  | { kind: 'needs-answer'; at: Span; errors: Diagnostic[] }
  /** An earlier snippet that may write cannot be read. */
  | { kind: 'after-unreadable'; at: Span }
  /** The server was restarted, and the scenario's writes could not be sent again. */
  | { kind: 'state-lost' }
  | { kind: 'internal-error' };

/** What was checked while requests ran, and what that found. */
export interface Findings {
  /** Such as `status`, `response` and `format:csv`, each once. */
  checks: string[];
  diagnostics: Diagnostic[];
  /** One for each response that was compared. */
  comparisons: Comparison[];
  /** What `--update` needs to mend the responses that differ. */
  mismatches: Mismatch[];
  inconsistencies: Inconsistency[];
}

/** What became of one snippet. Lint's findings stay with the snippet itself. */
export interface Outcome extends Findings {
  status: 'passed' | 'failed' | 'skipped' | 'blocked';
  reason?: Reason;
  durationMs?: number;
  isCached?: boolean;
  /** The start of the last answer. It is not cached. */
  answer?: string;
  /** For a failure: every answer, in order. */
  replies?: Reply[];
  /** For a failure: the last request, as it was sent. */
  sent?: { url: string; request: Request };
}

export type Outcomes = Map<Snippet, Outcome>;

export const NO_FINDINGS: Findings = {
  checks: [],
  diagnostics: [],
  comparisons: [],
  mismatches: [],
  inconsistencies: [],
};

export function joinFindings(first: Findings, second: Findings): Findings {
  return {
    checks: [...new Set([...first.checks, ...second.checks])],
    diagnostics: [...first.diagnostics, ...second.diagnostics],
    comparisons: [...first.comparisons, ...second.comparisons],
    mismatches: [...first.mismatches, ...second.mismatches],
    inconsistencies: [...first.inconsistencies, ...second.inconsistencies],
  };
}

export function isWrong({ diagnostics, comparisons, inconsistencies }: Findings): boolean {
  return comparisons.some(isFailing) || inconsistencies.length > 0 || diagnostics.some(isError);
}

/** Whether the server answered a request with an error that the page does not expect. */
export function isTurnedDown({ diagnostics }: Findings): boolean {
  return diagnostics.some(({ rule, missing }) => rule === 'request-failed' || missing);
}

/** Whether none of a scenario's outcomes is a failure. */
export function hasPassed(outcomes: readonly Outcome[]): boolean {
  return outcomes.every(({ status }) => status === 'passed' || status === 'skipped');
}

/** The outcome of a snippet of which nothing was sent. */
export function notRun(
  status: Exclude<Outcome['status'], 'passed'>,
  reason?: Reason,
  diagnostics: Diagnostic[] = [],
): Outcome {
  return { ...NO_FINDINGS, status, reason, diagnostics };
}

/** Whether the page itself says that the snippet is not to run here. */
export function isIntendedSkip(reason: Reason): boolean {
  if (reason.kind !== 'skip') return reason.kind === 'not-applicable';
  return ['annotation', 'not-console', 'excluded'].includes(reason.skip.kind);
}
