import { diagnostic, isError } from '../diagnostics/diagnostic.js';
import type { Scenario, Snippet } from '../plan/model.js';
import type { Outcomes } from './outcome.js';
import { runScenarios, type Schedule } from './schedule.js';

/** Runs again, without their `skip:`, the scenarios that have one, and warns of each that is no longer needed. */
export async function trySkipped(
  scenarios: readonly Scenario[],
  outcomes: Outcomes,
  schedule: Schedule,
): Promise<void> {
  const withSkips = scenarios.filter(({ snippets }) => snippets.some(({ skip, steps }) => skip?.span && steps));
  const snippets = withSkips.flatMap((scenario) => scenario.snippets);
  const unskipped = new Map(snippets.filter(({ skip }) => skip?.span).map((one) => [one, { ...one, skip: undefined }]));
  const copies = withSkips.map((scenario) => ({
    ...scenario,
    snippets: scenario.snippets.map((snippet) => unskipped.get(snippet) ?? snippet),
  }));
  const tried = await runScenarios(copies, { ...schedule, stopsAt: undefined });
  if (tried.error) throw tried.error;

  const passes = (snippet: Snippet): boolean =>
    tried.outcomes.get(unskipped.get(snippet) ?? snippet)?.status === 'passed' && !snippet.diagnostics.some(isError);
  for (const snippet of snippets) {
    const span = snippet.annotations.skip?.span;
    const outcome = outcomes.get(snippet);
    if (!span || !outcome) continue;
    // One annotation also skips the snippets that continue its own.
    const covered = snippets.filter(({ skip }) => skip?.span === span);
    if (covered.length === 0 || !covered.every(passes)) continue;
    const warning = diagnostic('needless-skip', span, 'This snippet passes now', { hint: 'Remove the skip.' });
    outcomes.set(snippet, { ...outcome, diagnostics: [warning] });
  }
}
