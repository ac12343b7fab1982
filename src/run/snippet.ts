import type { Scenario, Snippet } from '../plan/model.js';
import { isRead } from '../api/endpoint.js';
import { requestsOf, type Step } from '../syntax/steps.js';
import { attempt, isError } from '../diagnostics/diagnostic.js';
import type { Outcome } from './outcome.js';
import type { Session } from './session.js';
import { play } from './steps.js';
import { warningFaults } from './warnings.js';

export interface Ran {
  outcome: Outcome;
  /** Whether a write failed or was left out, so that what follows would run on the wrong state. */
  blocksRest: boolean;
  /** Whether each of its requests got the answer that it should, in status at least. */
  isAnswered: boolean;
}

export async function runSnippet(
  snippet: Snippet,
  steps: readonly Step[],
  scenario: Scenario,
  session: Session,
): Promise<Ran> {
  const startedAt = performance.now();
  const played = await play(steps, snippet.responses, session, snippet);
  const { exchanges, diagnostics, mismatches, unfinished } = played;
  const isUnsent = diagnostics.some(({ rule }) => rule === 'refused-request') && exchanges.length === 0;
  const checks = new Set([...(isUnsent ? [] : ['status']), ...played.checks]);
  const warned = exchanges.flatMap(({ step, reply }) => reply.warnings.map((text) => ({ step, text })));
  if (unfinished.length === 0 && exchanges.length > 0) {
    diagnostics.push(
      ...(attempt(diagnostics, () => warningFaults(snippet, requestsOf(steps), warned, scenario)) ?? []),
    );
  }
  const outcome: Outcome = {
    status: 'passed',
    checks: [...checks],
    diagnostics,
    durationMs: Math.round(performance.now() - startedAt),
  };
  const sent = session.lastSent && { url: session.stage.cluster.url, request: session.lastSent };
  return {
    outcome: diagnostics.some(isError) ? { ...outcome, status: 'failed', sent, mismatches } : outcome,
    isAnswered: unfinished.length === 0,
    blocksRest: !requestsOf(unfinished).every(isRead),
  };
}
