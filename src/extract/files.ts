import { existsSync, lstatSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isInside, readSource, reportedName } from '../source/files.js';
import { getOrCompute } from '../source/memo.js';
import { Source } from '../source/source.js';

/** Text that stands in for files on disk, by path. */
export type Overlay = ReadonlyMap<string, string>;

/** Reads pages and the files that they refer to, each once. */
export class ProjectFiles {
  private readonly sources = new Map<string, Promise<Source>>();
  private readonly nearest = new Map<string, string | undefined>();
  private readonly realFolders = new Map<string, string>();

  constructor(
    private readonly cwd: string,
    private readonly overlay: Overlay = new Map(),
  ) {}

  read(path: string): Promise<Source> {
    let source = this.sources.get(path);
    if (!source) {
      const text = this.overlay.get(path);
      source =
        text === undefined
          ? readSource(path, this.cwd)
          : Promise.resolve(new Source(path, reportedName(path, this.cwd), text));
      this.sources.set(path, source);
    }
    return source;
  }

  /** Refuses a file outside the project, also where a link leads there. */
  async readInside(root: string, path: string): Promise<Source> {
    const isWithin =
      isInside(root, path) && (this.overlay.has(path) || isInside(this.realFolder(root), this.realPath(path)));
    if (!isWithin) throw new Error('it is outside the project');
    return this.read(path);
  }

  /** The nearest file with one of these names, in the folder or above it within the project. */
  async findAbove(root: string, folder: string, names: readonly string[]): Promise<Source | undefined> {
    const path = this.nearestPath(root, folder, names);
    if (path === undefined) return undefined;
    return this.sources.get(path) ?? this.readInside(root, path).catch(() => undefined);
  }

  /** Resolving a whole path is slow, so that of each folder is kept. */
  private realPath(path: string): string {
    if (lstatSync(path).isSymbolicLink()) return realpathSync.native(path);
    return join(this.realFolder(dirname(path)), basename(path));
  }

  private realFolder(folder: string): string {
    return getOrCompute(this.realFolders, folder, () => realpathSync.native(folder));
  }

  private nearestPath(root: string, folder: string, names: readonly string[]): string | undefined {
    const key = [root, folder, ...names].join('\0');
    if (!this.nearest.has(key)) {
      const here = names.map((name) => join(folder, name)).find((path) => existsSync(path));
      const isTop = folder === root || folder === dirname(folder);
      this.nearest.set(key, here ?? (isTop ? undefined : this.nearestPath(root, dirname(folder), names)));
    }
    return this.nearest.get(key);
  }
}
