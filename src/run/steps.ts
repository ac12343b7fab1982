import { setTimeout as sleep } from 'node:timers/promises';
import { isRead } from '../api/describe.js';
import { indexCreated, isSearch } from '../api/indices.js';
import { lackInAnswer } from '../api/missing.js';
import { queryIn } from '../api/query.js';
import { deleteIndexRequest } from '../api/requests.js';
import type { LikelyCause } from '../compare/comparison.js';
import { Problem } from '../diagnostics/diagnostic.js';
import { responsesTo, type Expected, type Snippet } from '../plan/model.js';
import { requestsOf, type RequestStep, type Step } from '../syntax/steps.js';
import { assertStep } from './assertions.js';
import { lackOfIndices, missingDiagnostic } from './blame.js';
import { hasEscapesInTripleQuotes } from './explain-failure.js';
import { isWrong, joinFindings, NO_FINDINGS, type Findings } from './outcome.js';
import { checkResponse } from './responses.js';
import type { Session } from './session.js';
import { judgeStatus, lackInCrash, type Exchange } from './status.js';

/** What came of the steps of a snippet or a setup. */
export interface StepsResult {
  findings: Findings;
  /** Each request that the server answered, in order. */
  exchanges: Exchange[];
  /** False when a step failed. A response that differs does not count as that. */
  isAnswered: boolean;
  /** The writes that failed, and those that were left out after a failure. */
  failedWrites: RequestStep[];
}

interface StepResult {
  findings: Findings;
  /** False when the step failed, which a response that differs does not count as. */
  isAccepted: boolean;
}

const POLL_INTERVAL_MS = 100;

/** Runs steps until one fails. `snippet` is missing for the steps of a setup. */
export async function runSteps(
  steps: readonly Step[],
  responses: readonly Expected[],
  session: Session,
  snippet?: Snippet,
): Promise<StepsResult> {
  const result: StepsResult = { findings: NO_FINDINGS, exchanges: [], isAnswered: true, failedWrites: [] };
  for (const [position, step] of steps.entries()) {
    let judged: StepResult = { findings: NO_FINDINGS, isAccepted: true };
    try {
      if (step.kind === 'request') {
        const isLast = !steps.slice(position + 1).some(({ kind }) => kind === 'request');
        const pollMs = isLast && isRead(step) ? (snippet?.annotations.pollMs ?? 0) : 0;
        const answered = await runRequest(step, responsesTo(step, steps, responses), pollMs, session, snippet);
        result.exchanges.push(answered.exchange);
        judged = answered;
      } else await assertStep(step, session);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      judged = resultOfProblem(error, step, session, snippet);
    }
    result.findings = joinFindings(result.findings, judged.findings);
    if (judged.isAccepted) continue;
    result.isAnswered = false;
    // The queries of one block do not depend on each other.
    if (step.kind === 'request' && step.query && !session.isLost) continue;
    result.failedWrites = requestsOf(steps.slice(position)).filter((request) => !isRead(request));
    break;
  }
  return result;
}

/** Sends a request and judges its answer, again and again for `pollMs` while that is wrong. Throws a `Problem`. */
async function runRequest(
  step: RequestStep,
  shown: readonly Expected[],
  pollMs: number,
  session: Session,
  snippet: Snippet | undefined,
): Promise<StepResult & { exchange: Exchange }> {
  if (step.recreates !== undefined)
    await session.send(deleteIndexRequest(step.recreates, indexCreated(step)?.isDataStream), step.span);
  const request = session.requestFor(step, shown);
  const deadline = Date.now() + pollMs;
  for (;;) {
    const reply = await session.send(request, step.span);
    session.remember(request, reply, shown);
    const exchange = { step, request, reply, shown };
    const { findings, isAccepted } = await judge(exchange, session, snippet);
    if ((isAccepted && !isWrong(findings)) || Date.now() >= deadline) {
      // This cannot wait for the end of the block, since a later request may change the data.
      const crossChecked = isAccepted ? await crossCheckOf(exchange, session, snippet) : NO_FINDINGS;
      return { findings: joinFindings(findings, crossChecked), isAccepted, exchange };
    }
    await sleep(POLL_INTERVAL_MS, undefined, { signal: session.signal });
  }
}

async function judge(exchange: Exchange, session: Session, snippet: Snippet | undefined): Promise<StepResult> {
  const { scenario, cluster } = session;
  const place = { scenario, snippet };
  const { isAccepted, diagnostic, lack } = judgeStatus(exchange, place, cluster.identity);
  const checks = lack ? checksDespite(lack) : ['status'];
  const ofStatus: Findings = { ...NO_FINDINGS, checks, diagnostics: diagnostic ? [diagnostic] : [] };
  if (!isAccepted) return { findings: ofStatus, isAccepted };
  const compared = await compareResponses(exchange, session);
  const cause = isWrong(compared)
    ? (lackInAnswer(exchange.reply) ?? lackOfIndices(exchange.request, place))
    : undefined;
  if (!cause) return { findings: joinFindings(ofStatus, compared), isAccepted };
  const diagnostics = [missingDiagnostic(cause, exchange.step.span, place, cluster.identity.version)];
  return { findings: { ...NO_FINDINGS, checks: checksDespite(cause), diagnostics }, isAccepted: false };
}

function checksDespite({ isParsed }: { isParsed: boolean }): string[] {
  return isParsed ? ['syntax'] : [];
}

async function compareResponses({ step, request, reply, shown }: Exchange, session: Session): Promise<Findings> {
  let findings = NO_FINDINGS;
  for (const expected of shown) {
    const { comparison, mismatch, generatedIds, isCompared } = await checkResponse(expected, request, reply, {
      variables: session.variables,
      isTutorial: session.scenario.isTutorial,
      usesStandIn: session.cluster.usesStandIn?.(request) ?? false,
      writes: session.writes,
      likelyCause: likelyCauseOf(step, session),
      ask: (probe, span) => session.send(probe, span),
    });
    session.rememberIds(generatedIds);
    const own = {
      checks: isCompared ? ['response'] : [],
      comparisons: [comparison],
      mismatches: mismatch ? [mismatch] : [],
    };
    findings = joinFindings(findings, { ...NO_FINDINGS, ...own });
  }
  return findings;
}

/** A fault of the requests that would make a right response differ. */
function likelyCauseOf(step: RequestStep, session: Session): LikelyCause | undefined {
  if (isSearch(step) && session.isUnrefreshed) return 'unrefreshed';
  return hasEscapesInTripleQuotes(step, session.scenario.settings) ? 'escaped-quotes' : undefined;
}

async function crossCheckOf(exchange: Exchange, session: Session, snippet: Snippet | undefined): Promise<Findings> {
  const { step, request, reply } = exchange;
  const query = queryIn(request);
  if (!query || !reply.isOk || !snippet || snippet.annotations.flags.has('skip_cross_check')) return NO_FINDINGS;
  const { crossCheck } = await import('../crosscheck/cross-check.js');
  const checked = await crossCheck(query, reply, {
    span: step.span,
    settings: session.scenario.settings,
    ask: (again) => session.send(again, step.span),
    isUnrefreshed: session.isUnrefreshed,
  });
  return { ...NO_FINDINGS, ...checked };
}

function resultOfProblem({ diagnostic }: Problem, step: Step, session: Session, snippet?: Snippet): StepResult {
  const { scenario, cluster } = session;
  const isCrash = diagnostic.rule === 'server-died' && step.kind === 'request';
  const missing = isCrash ? lackInCrash(step, diagnostic.message, { scenario, snippet }, cluster.identity) : [];
  const checks = diagnostic.rule === 'refused-request' ? [] : ['status'];
  return { findings: { ...NO_FINDINGS, checks, diagnostics: [diagnostic, ...missing] }, isAccepted: false };
}
