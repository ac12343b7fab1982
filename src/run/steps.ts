import { setTimeout as sleep } from 'node:timers/promises';
import type { Mismatch } from '../compare/response.js';
import type { Expected, Snippet } from '../plan/model.js';
import type { Reply } from '../api/reply.js';
import { isRead, leavesUnrefreshed } from '../api/endpoint.js';
import { queryIn } from '../api/query.js';
import { requestsOf, type Request, type RequestStep, type Step } from '../syntax/steps.js';
import { isError, Problem, type Diagnostic } from '../diagnostics/diagnostic.js';
import { assertStep } from './assertions.js';
import { explainFailure, mismatchHint, moduleFault } from './explain-failure.js';
import { checkResponse } from './responses.js';
import type { Session } from './session.js';
import { hiddenFault, statusFault } from './status.js';

export interface Exchange {
  step: RequestStep;
  request: Request;
  reply: Reply;
}

/** What came of the steps of a snippet or a setup. */
export interface Played {
  /** Those that succeeded. */
  exchanges: Exchange[];
  diagnostics: Diagnostic[];
  mismatches: Mismatch[];
  checks: string[];
  /** The step that failed, and those after it, which were not sent. */
  unfinished: readonly Step[];
}

const POLL_INTERVAL_MS = 100;

/** Runs steps until one fails. The responses belong to the last request. `snippet` is missing for a setup. */
export async function play(
  steps: readonly Step[],
  responses: readonly Expected[],
  session: Session,
  snippet?: Snippet,
): Promise<Played> {
  const played: Played = { exchanges: [], diagnostics: [], mismatches: [], checks: [], unfinished: [] };
  const add = ({
    exchanges = [],
    diagnostics = [],
    mismatches = [],
    checks = [],
    unfinished = played.unfinished,
  }: Partial<Played>): void => {
    played.exchanges.push(...exchanges);
    played.diagnostics.push(...diagnostics);
    played.mismatches.push(...mismatches);
    played.checks.push(...checks);
    played.unfinished = unfinished;
  };
  const last = requestsOf(steps).at(-1);
  for (const [index, step] of steps.entries()) {
    try {
      if (step.kind !== 'request') await assertStep(step, session);
      else if (step.catch !== 'param') {
        const one = await (step === last
          ? poll(step, responses, session, snippet)
          : playRequest(step, [], session, snippet));
        add(one);
        // At once, since a later request of the block may change the data.
        if (snippet && !snippet.annotations.flags.has('skip_cross_check'))
          add(await crossChecked(one.exchanges[0], session));
      }
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const missing =
        error.diagnostic.rule === 'server-died' && step.kind === 'request'
          ? moduleFault(step, error.message, session)
          : undefined;
      add({ diagnostics: [error.diagnostic, ...(missing ? [missing] : [])], unfinished: [step] });
    }
    if (played.unfinished.length > 0) return { ...played, unfinished: steps.slice(index) };
  }
  return played;
}

async function crossChecked(exchange: Exchange | undefined, session: Session): Promise<Partial<Played>> {
  const query = exchange && queryIn(exchange.request);
  if (!query) return {};
  const { crossCheck } = await import('../crosscheck/cross-check.js');
  const { span } = exchange.step;
  return crossCheck(query, exchange.reply, span, session.settings, {
    ask: (request) => session.ask(request, span),
    isUnrefreshed: leavesUnrefreshed(session.stage.writes),
  });
}

/** Only a read is sent again. */
async function poll(
  step: RequestStep,
  responses: readonly Expected[],
  session: Session,
  snippet?: Snippet,
): Promise<Played> {
  const deadline = Date.now() + (isRead(step) ? (snippet?.annotations.pollMs ?? 0) : 0);
  const body = session.stash.get('body');
  for (;;) {
    const played = await playRequest(step, responses, session, snippet);
    if (!played.diagnostics.some(isError) || Date.now() >= deadline) return played;
    await sleep(POLL_INTERVAL_MS, undefined, { signal: session.stage.signal });
    if (body) session.stash.set('body', body);
  }
}

async function playRequest(
  step: RequestStep,
  responses: readonly Expected[],
  session: Session,
  snippet?: Snippet,
): Promise<Played> {
  const { request, reply } = await session.perform(step, responses);
  const fault =
    statusFault(step, reply, responses) ?? (reply.isOk ? hiddenFault(step, reply, responses, snippet) : undefined);
  if (fault && isError(fault)) {
    return {
      exchanges: [],
      diagnostics: [explainFailure(fault, step, reply, session, snippet)],
      mismatches: [],
      checks: [],
      unfinished: [step],
    };
  }
  const verdicts = [];
  for (const expected of responses) verdicts.push(await checkResponse(expected, request, reply, session));
  const diagnostics = [...(fault ? [fault] : []), ...verdicts.flatMap((verdict) => verdict.diagnostics)];
  const lastError = diagnostics.findLast(isError);
  const hint = lastError && mismatchHint(step, session);
  if (lastError && hint) lastError.hint = hint;
  // Where the cause lies in the request, the answer is not what the page should show.
  const mismatches = hint?.includes('?refresh') ? [] : verdicts.flatMap(({ mismatch }) => mismatch ?? []);
  return {
    exchanges: reply.isOk ? [{ step, request, reply }] : [],
    diagnostics,
    mismatches,
    checks: responses.length > 0 ? ['response'] : [],
    unfinished: [],
  };
}
