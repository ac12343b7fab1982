import { realpath } from 'node:fs/promises';
import type { Settings } from '../config/settings.js';
import type { Surroundings } from '../extract/page.js';
import { readPage, unreadablePage } from '../extract/read.js';
import { causeOf } from '../diagnostics/errors.js';
import { isInside, readSource, reportedName } from '../source/files.js';
import { Source } from '../source/source.js';
import type { PagePlan, Setups } from './model.js';
import { planPage } from './page-plan.js';
import { readSetups } from './setups.js';

/** Text that stands in for files on disk, by path. */
export type Overlay = ReadonlyMap<string, string>;

/** The edge of planning: reads a page with its includes and setups, each file once. */
export class Loader {
  private readonly sources = new Map<string, Promise<Source>>();
  private readonly setups = new Map<string, Promise<Setups>>();

  constructor(
    private readonly cwd: string,
    private readonly remember: Surroundings['remember'],
    private readonly overlay: Overlay = new Map(),
  ) {}

  async plan(path: string, settings: Settings): Promise<PagePlan> {
    const { attributes, root, setups: folder, tripleQuotes } = settings;
    const include = async (wanted: string): Promise<Source> => {
      const isWithin = isInside(root, wanted) && isInside(await realpath(root), await realpath(wanted));
      if (!isWithin) throw new Error('it is outside the project');
      return this.read(wanted);
    };
    const unreadable = (error: unknown): ReturnType<typeof unreadablePage> =>
      unreadablePage(new Source(path, reportedName(path, this.cwd), ''), causeOf(error));
    const page = await this.read(path).then(
      (source) => readPage(source, { attributes, include, remember: this.remember }),
      unreadable,
    );
    const key = `${tripleQuotes} ${folder}`;
    const reading = this.setups.get(key) ?? readSetups(folder, tripleQuotes, this.cwd);
    this.setups.set(key, reading);
    const setups = await reading;
    try {
      return planPage(page, settings, setups);
    } catch (error) {
      return planPage(unreadable(error), settings, setups);
    }
  }

  private async read(path: string): Promise<Source> {
    const text = this.overlay.get(path);
    if (text !== undefined) return new Source(path, reportedName(path, this.cwd), text);
    const source = this.sources.get(path) ?? readSource(path, this.cwd);
    this.sources.set(path, source);
    return source;
  }
}
