import { isFailing } from '../compare/comparison.js';
import { Loader, type Overlay } from '../plan/load.js';
import type { PagePlan, Scenario } from '../plan/model.js';
import { sameSnippets } from '../plan/select.js';
import type { Outcomes } from './outcome.js';
import { runScenarios, type Schedule } from './schedule.js';

/** Plans and runs the same snippets again, with some files' text replaced. It throws if the run ends early. */
export async function recheck(
  earlier: readonly PagePlan[],
  overlay: Overlay,
  cwd: string,
  schedule: Schedule,
): Promise<{ plans: PagePlan[]; outcomes: Outcomes }> {
  const loader = new Loader(cwd, schedule.cache.remember, overlay);
  const plans: PagePlan[] = [];
  for (const plan of earlier) plans.push(sameSnippets(await loader.plan(plan.page.source.path, plan.settings), plan));
  const scenarios = plans.flatMap((plan) => plan.scenarios);
  return { plans, outcomes: await runAgain(scenarios, schedule) };
}

/** Runs the scenarios that have a wrong response once more, which shows what in their answers varies from run to run. */
export async function rerunWrongResponses(
  { plans, outcomes }: { plans: readonly PagePlan[]; outcomes: Outcomes },
  schedule: Schedule,
): Promise<{ plans: PagePlan[]; outcomes: Outcomes }> {
  const hasWrongResponse = ({ snippets }: Scenario): boolean =>
    snippets.some((snippet) => outcomes.get(snippet)?.comparisons.some(isFailing));
  const narrowed = plans.map((plan) => ({ ...plan, scenarios: plan.scenarios.filter(hasWrongResponse) }));
  const scenarios = narrowed.flatMap((plan) => plan.scenarios);
  return { plans: narrowed, outcomes: await runAgain(scenarios, schedule) };
}

async function runAgain(scenarios: readonly Scenario[], schedule: Schedule): Promise<Outcomes> {
  const { outcomes, error } = await runScenarios(scenarios, { ...schedule, stopsAt: undefined });
  schedule.signal?.throwIfAborted();
  if (error) throw error;
  return outcomes;
}
