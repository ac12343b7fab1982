import type { Settings } from '../config/settings.js';
import { causeOf } from '../diagnostics/errors.js';
import { ProjectFiles, type Overlay } from '../extract/files.js';
import { markupOf } from '../extract/markups.js';
import type { Page, Surroundings } from '../extract/page.js';
import { readPage, unreadablePage } from '../extract/read.js';
import { reportedName } from '../source/files.js';
import { getOrCompute } from '../source/memo.js';
import { Source } from '../source/source.js';
import {
  addInheritance,
  brokenInheritance,
  continuationOf,
  inheritanceFrom,
  NO_INHERITANCE,
  type Inheritance,
} from './continues.js';
import { loadCurlInputs } from './curl-inputs.js';
import type { PagePlan, Setups } from './model.js';
import { planPage } from './page-plan.js';
import { readSetups } from './setups.js';

export type { Overlay };

/** Does the reading that planning needs: a page, the files that it includes, the page that it continues, and its setups. */
export class Loader {
  private readonly files: ProjectFiles;
  private readonly setups = new Map<string, Promise<Setups>>();

  constructor(
    private readonly cwd: string,
    private readonly remember: Surroundings['remember'],
    overlay?: Overlay,
  ) {
    this.files = new ProjectFiles(cwd, overlay);
  }

  async plan(path: string, settings: Settings): Promise<PagePlan> {
    return (await this.planBefore([], path, settings)).plan;
  }

  /** The blocks of a page, not yet planned. */
  async read(path: string, { root, attributes }: Settings): Promise<Page> {
    let source: Source;
    try {
      source = await this.files.read(path);
    } catch (error) {
      return unreadablePage(new Source(path, reportedName(path, this.cwd), ''), causeOf(error));
    }
    return readPage(source, {
      root,
      attributes,
      include: (file) => this.files.readInside(root, file),
      findAbove: (folder, names) => this.files.findAbove(root, folder, names),
      remember: this.remember,
    });
  }

  /** `later` are the pages that go on from this one, the last of them first. */
  private async planBefore(
    later: readonly Page[],
    path: string,
    settings: Settings,
  ): Promise<{ plan: PagePlan; inheritance: Inheritance }> {
    const page = await this.read(path, settings);
    page.continues = continuationOf(page, settings);
    const inheritance = await this.inheritanceOf(page, settings, later);
    const setups = await this.setupsFor(settings);
    try {
      const curl = await loadCurlInputs(page, (file) => this.files.readInside(settings.root, file));
      const plan = planPage(page, settings, setups, curl, inheritance.before);
      if (page.continues) addInheritance(plan, inheritance);
      return { plan, inheritance };
    } catch (error) {
      return { plan: planPage(unreadablePage(page.source, causeOf(error)), settings, setups), inheritance };
    }
  }

  private async inheritanceOf(page: Page, settings: Settings, later: readonly Page[]): Promise<Inheritance> {
    if (!page.continues) return NO_INHERITANCE;
    const { path, span } = page.continues;
    const name = reportedName(path, this.cwd);
    const chain = [...later, page];
    const start = chain.findIndex(({ source }) => source.path === path);
    if (start !== -1) {
      const cycle = [...chain.slice(start).map(({ source }) => source.file), name].join(' → ');
      return brokenInheritance(span, `These pages continue each other in a cycle: ${cycle}`, [path]);
    }
    try {
      if (!markupOf(path)) throw new Error('it is not a page');
      await this.files.readInside(settings.root, path);
    } catch (error) {
      return brokenInheritance(span, `${page.source.file} cannot continue ${name}: ${causeOf(error)}`, [path]);
    }
    // The earlier page is read with its own settings, but runs on the later page's server.
    const ownSettings = await settings.ofPage(path);
    const earlier = await this.planBefore(chain, path, { ...ownSettings, target: settings.target });
    return inheritanceFrom(earlier.plan, earlier.inheritance, page, span);
  }

  private setupsFor({ setups: folder, tripleQuotes }: Settings): Promise<Setups> {
    const key = `${tripleQuotes} ${folder}`;
    return getOrCompute(this.setups, key, () => readSetups(folder, tripleQuotes, this.cwd));
  }
}
