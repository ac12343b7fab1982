import { preludeOf } from '../plan/batches.js';
import type { Scenario, Snippet } from '../plan/model.js';
import { Problem } from '../diagnostics/diagnostic.js';
import type { Span } from '../source/source.js';
import { whyTooNew } from './applicability.js';
import { notRun, type Outcome } from './outcome.js';
import type { Session } from './session.js';
import { runSetups, type SetupFailure } from './setups.js';
import { runSnippet } from './snippet.js';

/** For a block that cannot be read, its text must tell. */
function mayWrite({ language, block, setups }: Snippet): boolean {
  const writes = /^\s*(?:PUT|DELETE|PATCH|POST(?!\s+\S*_(?:m?search|query|sql|analyze|count)\b))\s/im;
  return (
    setups.length > 0 ||
    (language === 'console' &&
      (writes.test(block.content.text) || !/^\s*(?:GET|HEAD|POST)\b/im.test(block.content.text)))
  );
}

/** Runs a scenario whose prelude is done, or has failed. Each outcome is added as soon as it is known. */
export async function runScenario(
  scenario: Scenario,
  session: Session,
  failedPrelude: SetupFailure | undefined,
  outcomes: Outcome[],
): Promise<void> {
  const { snippets, isTutorial } = scenario;
  const setupsRun = new Set(preludeOf(scenario));
  const started: Snippet[] = [];
  let failure = failedPrelude;
  let unanswered: Span | undefined;
  let ending: Outcome | undefined;
  for (const snippet of snippets) {
    const { span } = snippet.block;
    const tooNew = whyTooNew(snippet, scenario, session.stage.cluster.identity.version);
    if (snippet.skip || (tooNew && !tooNew.isWorthTrying)) {
      outcomes.push(
        notRun(
          'skipped',
          snippet.skip ? { kind: 'skip', skip: snippet.skip } : { kind: 'not-applicable', text: tooNew?.reason ?? '' },
        ),
      );
      if (!snippet.skip && !isTutorial) ending ??= outcomes.at(-1);
    } else if (!snippet.steps) {
      outcomes.push(notRun('failed'));
      if (mayWrite(snippet)) ending ??= notRun('blocked', { kind: 'after-unreadable', line: span.line });
    } else if (ending) outcomes.push(notRun(ending.status === 'skipped' ? 'skipped' : 'blocked', ending.reason));
    else {
      started.push(snippet);
      const own = snippet.setups.filter((setup) => !setupsRun.has(setup));
      for (const setup of own) setupsRun.add(setup);
      failure ??= (await recover(session, snippet)) ?? (await runSetups(own, session, span));
      if (failure) {
        outcomes.push(
          (ending = notRun(
            'blocked',
            {
              kind: 'setup-failed',
              setup: /"(.*)"/.exec(failure.reason)?.[1] ?? 'TESTSETUP',
              errors: failure.diagnostics,
            },
            failure.diagnostics,
          )),
        );
        continue;
      }
      const { outcome, blocksRest, isAnswered } = await runSnippet(snippet, snippet.steps, scenario, session);
      const isTurnedDown = tooNew && outcome.diagnostics.some(({ rule }) => rule === 'request-failed');
      const lacksAnswer = unanswered && !isAnswered && outcome.diagnostics[0]?.rule === 'bad-reference';
      if (isTurnedDown) outcomes.push(notRun('skipped', { kind: 'not-applicable', text: tooNew.reason }));
      else if (lacksAnswer)
        outcomes.push(notRun('blocked', { kind: 'needs-answer', line: unanswered?.line ?? 0, errors: [] }));
      else outcomes.push(outcome);
      unanswered = isAnswered ? undefined : (unanswered ?? span);
      if (blocksRest) ending = notRun('blocked', { kind: 'write-failed', line: span.line, errors: [] });
    }
  }
  await tearDown(scenario, started, session, outcomes);
}

async function recover(session: Session, { block }: Snippet): Promise<SetupFailure | undefined> {
  try {
    await session.rebuild(block.span);
    return undefined;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return { reason: 'its state could not be built again', diagnostics: [error.diagnostic] };
  }
}

/** A teardown runs after a failure too, but is then not blamed for missing what was never made. */
async function tearDown(
  { snippets, after }: Scenario,
  started: readonly Snippet[],
  session: Session,
  outcomes: Outcome[],
): Promise<void> {
  const last = started.at(-1);
  if (!last || session.stage.isLost) return;
  const failure = await runSetups(
    [...started.flatMap(({ teardowns }) => teardowns), ...after],
    session,
    last.block.span,
  );
  const position = snippets.indexOf(last);
  const outcome = outcomes[position];
  if (!failure || !outcome || outcomes.some(({ status }) => status !== 'passed' && status !== 'skipped')) return;
  outcomes[position] = { ...outcome, status: 'failed', diagnostics: [...outcome.diagnostics, ...failure.diagnostics] };
}
