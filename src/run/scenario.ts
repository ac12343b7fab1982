import { attempt, isError } from '../diagnostics/diagnostic.js';
import { shorten } from '../diagnostics/wording.js';
import { initialSetupsOf } from '../plan/batches.js';
import { teardownsOf, type Setup, type Snippet } from '../plan/model.js';
import { whyNotApplicable } from './applicability.js';
import { Blockers } from './blockers.js';
import { hasPassed, isTurnedDown, isWrong, joinFindings, notRun, type Outcome } from './outcome.js';
import type { Session } from './session.js';
import { blockedIfLost, runSetups } from './setups.js';
import { runSteps, type StepsResult } from './steps.js';
import { warningFaults } from './warnings.js';

const LONGEST_ANSWER = 4000;

/**
 * Runs a scenario whose initial setups are done. If they failed, `failedSetup` is the outcome of the first snippet that
 * would have run. Each outcome is added as soon as it is known, so that an interrupted run keeps it. Gives the
 * snippets that were started.
 */
export async function runScenario(
  session: Session,
  failedSetup: Outcome | undefined,
  outcomes: Outcome[],
): Promise<Snippet[]> {
  const { scenario } = session;
  const blockers = new Blockers(scenario.isTutorial);
  const setupsRun = new Set(initialSetupsOf(scenario));
  const started: Snippet[] = [];
  for (const snippet of scenario.snippets) {
    const unsent = outcomeWithoutSending(snippet, session, blockers);
    if (unsent) {
      outcomes.push(unsent);
      continue;
    }
    started.push(snippet);
    const unprepared = failedSetup ?? (await prepare(snippet, setupsRun, session));
    if (unprepared) {
      outcomes.push(unprepared);
      blockers.stopAll(notRun('blocked', unprepared.reason));
      continue;
    }
    const startedAt = performance.now();
    const result = await runSteps(snippet.steps ?? [], snippet.responses, session, snippet);
    const outcome = { ...outcomeOf(snippet, result, session), durationMs: Math.round(performance.now() - startedAt) };
    const excused = excuseFor(snippet, outcome, session, blockers);
    outcomes.push(excused ?? outcome);
    if (excused?.status === 'skipped') blockers.noteInapplicable(snippet, excused);
    else blockers.noteRun(snippet, result);
  }
  return started;
}

function outcomeWithoutSending(snippet: Snippet, session: Session, blockers: Blockers): Outcome | undefined {
  if (snippet.skip) return notRun('skipped', { kind: 'skip', skip: snippet.skip });
  const ruledOut = whyNotApplicable(snippet, session.cluster.identity, session.scenario.settings.target);
  if (ruledOut && !ruledOut.isWorthTrying) {
    const outcome = notRun('skipped', { kind: 'not-applicable', inapplicable: ruledOut.inapplicable });
    blockers.noteInapplicable(snippet, outcome);
    return outcome;
  }
  if (snippet.steps) return blockers.outcomeFor(snippet);
  blockers.noteUnreadable(snippet);
  return notRun('failed');
}

/** Brings the cluster into the state that a snippet expects. Gives its outcome if that fails. */
async function prepare(snippet: Snippet, setupsRun: Set<Setup>, session: Session): Promise<Outcome | undefined> {
  const { span } = snippet.block;
  const own = snippet.setups.filter((setup) => !setupsRun.has(setup));
  for (const setup of own) setupsRun.add(setup);
  const failure = (await blockedIfLost(() => session.rebuild(span))) ?? (await runSetups(own, session, span));
  return failure ?? (session.scenario.isTutorial ? blockedIfLost(() => session.settle(span)) : undefined);
}

function outcomeOf(snippet: Snippet, { findings, exchanges, isAnswered }: StepsResult, session: Session): Outcome {
  const diagnostics = [...findings.diagnostics];
  if (isAnswered) {
    const faults = attempt(diagnostics, () => warningFaults(snippet, exchanges, session.scenario));
    diagnostics.push(...(faults ?? []));
  }
  const last = exchanges.at(-1);
  const outcome: Outcome = {
    ...findings,
    status: 'passed',
    diagnostics,
    answer: last && shorten(last.reply.text, LONGEST_ANSWER),
  };
  if (isAnswered && !isWrong(outcome)) return outcome;
  const sent = session.lastSent && { url: session.cluster.url, request: session.lastSent };
  return { ...outcome, status: 'failed', sent, replies: exchanges.map(({ reply }) => reply) };
}

/** The outcome of a snippet that failed for a cause outside itself. */
function excuseFor(snippet: Snippet, outcome: Outcome, session: Session, blockers: Blockers): Outcome | undefined {
  const ruledOut = whyNotApplicable(snippet, session.cluster.identity, session.scenario.settings.target);
  if (ruledOut && isTurnedDown(outcome))
    return notRun('skipped', { kind: 'not-applicable', inapplicable: ruledOut.inapplicable });
  if (outcome.status !== 'failed') return undefined;
  const hasLostAnswer = outcome.diagnostics.find(isError)?.rule === 'bad-reference';
  return (hasLostAnswer ? blockers.outcomeForLostAnswer() : undefined) ?? blockers.outcomeAfterInapplicable(snippet);
}

/**
 * Runs the teardowns of the snippets that were started, and says whether all of the scenario's ran and passed. They run
 * after a failure too, but are then not blamed for missing what was never made.
 */
export async function tearDown(started: Snippet[], session: Session, outcomes: Outcome[]): Promise<boolean> {
  const { scenario } = session;
  const last = started.at(-1);
  if (!last || session.isLost) return false;
  const teardowns = teardownsOf({ snippets: started, after: scenario.after });
  const failure = await runSetups(teardowns, session, last.block.span);
  if (!failure) return teardowns.length === teardownsOf(scenario).length;
  const position = scenario.snippets.indexOf(last);
  const outcome = outcomes[position];
  if (outcome && hasPassed(outcomes))
    outcomes[position] = { ...outcome, ...joinFindings(outcome, failure), status: 'failed' };
  return false;
}
