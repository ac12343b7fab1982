import type { Mismatch } from '../compare/response.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Skip, Snippet } from '../plan/model.js';
import type { Request } from '../syntax/steps.js';

/** Why a snippet was skipped or blocked. `report/outcome-reasons.ts` puts it into words. */
export type Reason =
  | { kind: 'skip'; skip: Skip }
  | { kind: 'not-applicable'; text: string }
  | { kind: 'setup-failed'; setup: string; errors: Diagnostic[] }
  | { kind: 'write-failed'; line: number; errors: Diagnostic[] }
  /** It refers to the answer of an earlier request, which failed. */
  | { kind: 'needs-answer'; line: number; errors: Diagnostic[] }
  /** An earlier snippet that may write cannot be read. */
  | { kind: 'after-unreadable'; line: number }
  /** The server was restarted, and the scenario's writes could not be sent again. */
  | { kind: 'state-lost' }
  | { kind: 'internal-error' };

/** What became of one snippet. Lint's findings stay with the snippet itself. */
export interface Outcome {
  status: 'passed' | 'failed' | 'skipped' | 'blocked';
  reason?: Reason;
  checks: string[];
  diagnostics: Diagnostic[];
  durationMs?: number;
  isCached?: boolean;
  /** The start of the last answer. It is not cached. */
  answer?: string;
  /** For a failure: the last request, as it was sent. */
  sent?: { url: string; request: Request };
  /** For a failure: what `--update` needs to mend its responses. */
  mismatches?: Mismatch[];
}

export type Outcomes = Map<Snippet, Outcome>;

/** The outcome of a snippet of which nothing was sent. */
export function notRun(
  status: Exclude<Outcome['status'], 'passed'>,
  reason?: Reason,
  diagnostics: Diagnostic[] = [],
): Outcome {
  return { status, reason, checks: [], diagnostics };
}

/** Whether the page itself says that the snippet is not to run here. */
export function isIntendedSkip(reason: Reason): boolean {
  if (reason.kind !== 'skip') return reason.kind === 'not-applicable';
  return ['annotation', 'not-console', 'excluded'].includes(reason.skip.kind);
}
