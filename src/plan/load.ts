import type { Settings } from '../config/settings.js';
import { causeOf } from '../diagnostics/errors.js';
import { ProjectFiles, type Overlay } from '../extract/files.js';
import type { Page, Surroundings } from '../extract/page.js';
import { readPage, unreadablePage } from '../extract/read.js';
import { reportedName } from '../source/files.js';
import { Source } from '../source/source.js';
import { loadCurlInputs } from './curl-inputs.js';
import type { PagePlan, Setups } from './model.js';
import { planPage } from './page-plan.js';
import { readSetups } from './setups.js';

export type { Overlay };

/** Does the reading that planning needs: a page, the files that it includes, and its setups. Each is read once. */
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
    const page = await this.read(path, settings);
    const setups = await this.setupsFor(settings);
    try {
      const curl = await loadCurlInputs(page, (file) => this.files.readInside(settings.root, file));
      return planPage(page, settings, setups, curl);
    } catch (error) {
      return planPage(unreadablePage(page.source, causeOf(error)), settings, setups);
    }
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

  private setupsFor({ setups: folder, tripleQuotes }: Settings): Promise<Setups> {
    const key = `${tripleQuotes} ${folder}`;
    const reading = this.setups.get(key) ?? readSetups(folder, tripleQuotes, this.cwd);
    this.setups.set(key, reading);
    return reading;
  }
}
