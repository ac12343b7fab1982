import type { Mismatch } from '../compare/response.js';
import type { Snippet } from '../plan/model.js';
import type { Request } from '../syntax/steps.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';

export type Status = 'passed' | 'failed' | 'skipped' | 'blocked';

/** What became of one snippet. Lint's findings stay with the snippet itself. */
export interface Outcome {
  status: Status;
  /** Why it was skipped or blocked. */
  reason?: string;
  checks: string[];
  diagnostics: Diagnostic[];
  durationMs?: number;
  isCached?: boolean;
  /** For a failure: the last request, as it was sent. */
  sent?: { url: string; request: Request };
  mismatches?: Mismatch[];
}

export type Outcomes = Map<Snippet, Outcome>;

export function notRun(status: Exclude<Status, 'passed'>, reason?: string, diagnostics: Diagnostic[] = []): Outcome {
  return { status, reason, checks: [], diagnostics };
}
