import { setImmediate as nextTurn } from 'node:timers/promises';
import { isSnippetFile } from '../extract/markdown/includes.js';
import type { Surroundings } from '../extract/page.js';
import { hashOf } from '../source/hash.js';
import { choose, type Choice, type Chosen } from './choose.js';
import { withoutUnusedSetupWarnings } from './continues.js';
import { Loader, type Overlay } from './load.js';
import type { PagePlan } from './model.js';
import { openProject, type Project, type ProjectPage } from './project.js';

export interface PlanningOptions extends Choice {
  cwd: string;
  signal?: AbortSignal;
  overlay?: Overlay;
  remember: Surroundings['remember'];
  /** Hears of each page as soon as it is planned. */
  onPlanned?(plan: PagePlan): Promise<void>;
}

/** Planning waits for no I/O. Unless it pauses this often, a signal or a starting server is not heard. */
const PAUSE_EVERY_MS = 5;

export interface ProjectPlan extends Chosen {
  /** The plans of whole pages, before any choice. A page has one for each version that it runs on. */
  whole: PagePlan[];
}

/** Plans every page, and chooses the scenarios that run. */
export async function planProject(project: Project, options: PlanningOptions): Promise<ProjectPlan> {
  const loader = new Loader(options.cwd, options.remember, options.overlay);
  const parts: ProjectPlan[] = [];
  for (const onOneServer of projectPerServer(project)) {
    const whole = await planPages(onOneServer.pages, loader, options);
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

/** The plans of the pages in their order, without the files that one of them includes. */
async function planPages(pages: readonly ProjectPage[], loader: Loader, options: PlanningOptions): Promise<PagePlan[]> {
  const plans = new Map<string, PagePlan>();
  const included = new Set<string>();
  let pausedAt = 0;
  // Snippet files come last. By then most of them are known to be included, and need no plan of their own.
  const isSnippet = ({ path, settings }: ProjectPage): boolean => isSnippetFile(path, settings.root);
  for (const { path, settings } of [...pages.filter((page) => !isSnippet(page)), ...pages.filter(isSnippet)]) {
    if (included.has(path)) continue;
    if (performance.now() - pausedAt > PAUSE_EVERY_MS) {
      await nextTurn();
      pausedAt = performance.now();
    }
    if (options.signal?.aborted) break;
    const plan = await loader.plan(path, settings);
    plans.set(path, plan);
    for (const part of plan.page.parts) included.add(part.path);
    await options.onPlanned?.(plan);
  }
  const ownPages = pages.filter(({ path }) => !included.has(path));
  return withoutUnusedSetupWarnings(ownPages.flatMap(({ path }) => plans.get(path) ?? []));
}

/**
 * The whole plans of the pages that include one of these files, or go on from one. It looks at every page under
 * the project's root, also outside the paths of the run.
 */
export async function pagesIncluding(
  paths: readonly string[],
  project: Project,
  options: Pick<PlanningOptions, 'cwd' | 'remember' | 'overlay' | 'signal'>,
): Promise<PagePlan[]> {
  const roots = new Set(project.pages.map(({ settings }) => settings.root));
  if (roots.size === 0) return [];
  const { pages } = await openProject({ ...project.scope, paths: [...roots] });
  const { cwd, remember, overlay, signal } = options;
  const plans = await planPages(pages, new Loader(cwd, remember, overlay), { cwd, remember, signal });
  return plans.filter(({ page }) => page.includes.some((path) => paths.includes(path)));
}
