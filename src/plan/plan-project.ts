import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Surroundings } from '../extract/page.js';
import { hashOf } from '../source/hash.js';
import { choose, type Choice, type Chosen } from './choose.js';
import { Loader, type Overlay } from './load.js';
import type { PagePlan } from './model.js';
import type { Project } from './project.js';

export interface PlanningOptions extends Choice {
  cwd: string;
  signal?: AbortSignal;
  overlay?: Overlay;
  remember: Surroundings['remember'];
  /** Hears of each page as soon as it is planned. */
  onPlanned?(plan: PagePlan): Promise<void>;
}

export interface ProjectPlan extends Chosen {
  /** The plans of whole pages, before any choice. A page has one for each version that it runs on. */
  whole: PagePlan[];
}

/** Plans every page, and chooses the scenarios that run. */
export async function planProject(project: Project, options: PlanningOptions): Promise<ProjectPlan> {
  const parts: ProjectPlan[] = [];
  for (const onOneServer of projectPerServer(project)) {
    const whole = await planPages(onOneServer, options);
    parts.push({ whole, ...(await choose(whole, onOneServer, options)) });
  }
  return parts.reduce((joined, part) => ({
    whole: [...joined.whole, ...part.whole],
    chosen: [...joined.chosen, ...part.chosen],
    scenarios: [...joined.scenarios, ...part.scenarios],
    shard: joined.shard && { ...joined.shard, plan: hashOf([joined.shard.plan, part.shard?.plan]).slice(0, 16) },
  }));
}

/** The project with every page on its first version, then the pages that have a second on that, and so on. */
function projectPerServer(project: Project): Project[] {
  const mostVersions = project.pages.reduce((most, { settings }) => Math.max(most, settings.targets.length), 1);
  return Array.from({ length: mostVersions }, (_, position) => ({
    ...project,
    pages: project.pages.flatMap((page) => {
      const target = page.settings.targets[position];
      return target ? [{ ...page, settings: { ...page.settings, target } }] : [];
    }),
  }));
}

async function planPages({ pages }: Project, options: PlanningOptions): Promise<PagePlan[]> {
  const loader = new Loader(options.cwd, options.remember, options.overlay);
  const plans: PagePlan[] = [];
  for (const { path, settings } of pages) {
    // Planning waits for no I/O, so without this a signal or a starting server would not be heard.
    await nextTurn();
    if (options.signal?.aborted) break;
    const plan = await loader.plan(path, settings);
    plans.push(plan);
    await options.onPlanned?.(plan);
  }
  return plans;
}
