import { changedFiles, touchedBy } from './changed.js';
import type { PagePlan, Scenario } from './model.js';
import type { Project } from './project.js';
import { shuffled } from './random.js';
import { atLines, within } from './select.js';
import { planId, scenariosOfShard, type Shard } from './shards.js';

/** Which scenarios run, and in which order. */
export interface Choice {
  /** A git ref, or the paths of the files that changed. */
  changed?: string | ReadonlySet<string>;
  shard?: Shard;
  /** Shuffles the scenarios. */
  seed?: number;
}

export interface Chosen {
  /** The plans, cut down to the scenarios that run. */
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
  const linesByPath = new Map(pages.map(({ path, lines }) => [path, lines]));
  const narrowed = plans.flatMap((plan) => {
    const asked = askedOf(plan, linesByPath);
    return (files ? touchedBy(asked, files) : asked) ?? [];
  });
  const all = narrowed.flatMap(({ scenarios }) => scenarios);
  const own = shard ? scenariosOfShard(all, shard) : all;
  const running = new Set(own);
  return {
    chosen: narrowed.map((plan) => within(plan, running)),
    scenarios: seed === undefined ? own : shuffled(own, seed),
    shard: shard && { ...shard, plan: planId(all) },
  };
}

/** A page that was named with lines keeps those, and what was asked of the files that it includes. */
function askedOf(plan: PagePlan, linesByPath: ReadonlyMap<string, number[] | undefined>): PagePlan {
  const lines = linesByPath.get(plan.page.source.path);
  if (!lines) return plan;
  const named = plan.page.parts.filter(({ path }) => linesByPath.has(path));
  return atLines(plan, lines, new Map(named.map(({ file, path }) => [file, linesByPath.get(path)])));
}
