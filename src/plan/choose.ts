import { shuffled } from './random.js';
import { changedFiles } from './changed.js';
import type { PagePlan, Scenario } from './model.js';
import type { Project } from './project.js';
import { atLines, touchedBy, within } from './select.js';
import { planId, scenariosOfShard, type Shard } from './shards.js';

/** Which scenarios run, and in which order. */
export interface Choice {
  /** A git ref, or the paths of the files that changed. */
  changed?: string | ReadonlySet<string>;
  shard?: Shard;
  /** Shuffles. */
  seed?: number;
}

export interface Chosen {
  /** The plans, cut down to the scenarios. */
  chosen: PagePlan[];
  scenarios: Scenario[];
  shard?: Shard & { plan: string };
}

export async function choose(
  plans: readonly PagePlan[],
  { pages, folder }: Project,
  { changed, shard, seed }: Choice,
): Promise<Chosen> {
  const files = typeof changed === 'string' ? await changedFiles(changed, folder) : changed;
  const narrowed = plans.flatMap((plan, index) => {
    const lines = pages[index]?.lines;
    const asked = lines ? atLines(plan, lines) : plan;
    return (files ? touchedBy(asked, files) : asked) ?? [];
  });
  const all = narrowed.flatMap(({ scenarios }) => scenarios);
  const own = shard ? scenariosOfShard(all, shard) : all;
  const set = new Set(own);
  return {
    chosen: narrowed.map((plan) => within(plan, set)),
    scenarios: seed === undefined ? own : shuffled(own, seed),
    shard: shard && { ...shard, plan: planId(all) },
  };
}
