import { Loader, type Overlay } from '../plan/load.js';
import type { PagePlan } from '../plan/model.js';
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
  const { outcomes, error } = await runScenarios(scenarios, { ...schedule, stopsAt: undefined });
  schedule.signal?.throwIfAborted();
  if (error) throw error;
  return { plans, outcomes };
}
