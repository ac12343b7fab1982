import { hashOf } from '../source/hash.js';
import { batchesOf, costOf, longestFirst, totalCostOf } from './batches.js';
import type { Scenario } from './model.js';

export interface Shard {
  /** From 1. */
  index: number;
  total: number;
}

/** Deals out batches, the longest first, each to the shard that has the least work so far. */
export function scenariosOfShard(scenarios: readonly Scenario[], { index, total }: Shard): Scenario[] {
  const whole = batchesOf(scenarios);
  const fairShare = totalCostOf(whole) / total;
  // A batch too large to place evenly is cut, and each shard then sets it up for itself.
  const parts = whole.flatMap((batch) => {
    const count = Math.min(Math.ceil(costOf(batch) / (fairShare / 2)), batch.length);
    return Array.from({ length: count }, (_, part) => batch.filter((_, position) => position % count === part));
  });
  const loads = new Array<number>(Math.min(total, parts.length)).fill(0);
  const chosen = new Set<Scenario>();
  for (const { batch, cost } of longestFirst(parts)) {
    const lightest = loads.indexOf(Math.min(...loads));
    loads[lightest] = (loads[lightest] ?? 0) + cost;
    if (lightest === index - 1) for (const scenario of batch) chosen.add(scenario);
  }
  return scenarios.filter((scenario) => chosen.has(scenario));
}

/** Lets `merge` see that its shards were cut from the same pages. */
export function planId(scenarios: readonly Scenario[]): string {
  return hashOf(scenarios.map(({ page, snippets }) => [page.source.file, snippets.map(({ id }) => id)])).slice(0, 16);
}
