import type { Scenario } from '../plan/model.js';
import { diagnostic, isError } from '../diagnostics/diagnostic.js';
import type { Outcomes } from './outcome.js';
import { runScenarios, type Schedule } from './schedule.js';

/** Runs again, without their `skip:`, the scenarios that have one, and warns of each that is no longer needed. */
export async function trySkipped(
  scenarios: readonly Scenario[],
  outcomes: Outcomes,
  schedule: Schedule,
): Promise<void> {
  const trials = scenarios
    .filter(({ snippets }) => snippets.some(({ skip, steps }) => skip?.span && steps))
    .map((scenario) => ({
      scenario,
      snippets: scenario.snippets.map((snippet) => (snippet.skip?.span ? { ...snippet, skip: undefined } : snippet)),
    }));
  const tried = await runScenarios(
    trials.map(({ scenario, snippets }) => ({ ...scenario, snippets })),
    { ...schedule, stopsAt: undefined },
  );
  if (tried.error) throw tried.error;
  for (const { scenario, snippets } of trials) {
    for (const snippet of scenario.snippets) {
      const span = snippet.annotations.skip?.span;
      // One annotation also skips the snippets that continue its own.
      const covered = snippets.filter((_, index) => span && scenario.snippets[index]?.skip?.span === span);
      const passes =
        covered.length > 0 &&
        covered.every((one) => tried.outcomes.get(one)?.status === 'passed' && !one.diagnostics.some(isError));
      const outcome = outcomes.get(snippet);
      if (!span || !passes || !outcome) continue;
      outcomes.set(snippet, {
        ...outcome,
        diagnostics: [diagnostic('needless-skip', span, 'This snippet passes now', { hint: 'Remove the skip.' })],
      });
    }
  }
}
