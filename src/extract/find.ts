import { existsSync, readdirSync, readFileSync, realpathSync, statSync, type Dirent } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { decode } from '../source/encoding.js';
import { ancestors, isInside, reportedName } from '../source/files.js';
import { markupOf, PAGE_EXTENSIONS } from './markups.js';

export interface FoundPage {
  path: string;
  /** The lines that were asked for. Missing when the whole page was. */
  lines?: number[];
  /** The user named it, and not just a folder above it. */
  isNamed: boolean;
}

/** Two paths that links lead to the same file have the same real path. */
interface PageFile extends FoundPage {
  realPath: string;
}

interface IgnoreFile {
  folder: string;
  rules: Ignore;
}

/** Turns `path[:line]` arguments into pages, each once, in the same order on every machine. */
export function findPages(args: readonly string[], cwd: string): FoundPage[] {
  const byRealPath = new Map<string, FoundPage>();
  for (const { realPath, ...page } of args.flatMap((arg) => pagesAt(arg, cwd))) {
    const known = byRealPath.get(realPath);
    byRealPath.set(realPath, known ? joined(known, page) : page);
  }
  return [...byRealPath.values()];
}

/** Parts `path:line` or `path:line:column`, unless a file has just that name. */
export function parsePlace(arg: string, cwd: string): { name: string; line?: number } {
  const match = existsSync(resolve(cwd, arg)) ? null : /^(.+?):(\d+)(?::\d+)?$/.exec(arg);
  return match ? { name: match[1] ?? arg, line: Number(match[2]) } : { name: arg };
}

function pagesAt(arg: string, cwd: string): PageFile[] {
  const { name, line } = parsePlace(arg, cwd);
  const path = resolve(cwd, name);
  if (!existsSync(path)) throw new UsageError(`There is no file or folder ${name}.`);
  if (statSync(path).isDirectory()) return pagesUnder(path, ignoreFilesAbove(path));
  if (!markupOf(path)) {
    const extensions = `${PAGE_EXTENSIONS.slice(0, -1).join(', ')} or ${PAGE_EXTENSIONS.at(-1)}`;
    throw new UsageError(`${name} is not a page. Pages end in ${extensions}.`);
  }
  return [{ path, realPath: realPathOf(path), lines: line === undefined ? undefined : [line], isNamed: true }];
}

/** A link that leads nowhere keeps its own path, and is reported when it is read. */
function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

function joined(first: FoundPage, second: FoundPage): FoundPage {
  const lines = first.lines && second.lines && [...first.lines, ...second.lines];
  return { path: first.path, lines, isNamed: first.isNamed || second.isNamed };
}

function pagesUnder(folder: string, inherited: readonly IgnoreFile[]): PageFile[] {
  const realFolder = realPathOf(folder);
  const ignoreFiles = [...inherited, ...ignoreFileIn(folder)];
  return entriesOf(folder).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) {
      const isLeftOut = entry.name === 'node_modules' || entry.name === '.git' || isIgnored(ignoreFiles, path, true);
      return isLeftOut ? [] : pagesUnder(path, ignoreFiles);
    }
    // Files whose names begin with a dot are editors' lock files, or the metadata that macOS leaves.
    const isPage = (entry.isFile() || entry.isSymbolicLink()) && !entry.name.startsWith('.') && markupOf(path);
    if (!isPage || isIgnored(ignoreFiles, path, false)) return [];
    const realPath = entry.isSymbolicLink() ? realPathOf(path) : join(realFolder, entry.name);
    return [{ path, realPath, isNamed: false }];
  });
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    throw new UsageError(`Cannot read the folder ${folder}: ${causeOf(error)}.`);
  }
}

/** As in git, the innermost file with a rule for the path decides. */
function isIgnored(ignoreFiles: readonly IgnoreFile[], path: string, isFolder: boolean): boolean {
  const verdicts = ignoreFiles.map(({ folder, rules }) =>
    rules.test(reportedName(path, folder) + (isFolder ? '/' : '')),
  );
  return verdicts.findLast(({ ignored, unignored }) => ignored || unignored)?.ignored ?? false;
}

function ignoreFileIn(folder: string): IgnoreFile[] {
  const path = join(folder, '.gitignore');
  return existsSync(path) ? [{ folder, rules: ignore({ ignorecase: false }).add(decode(readFileSync(path)).raw) }] : [];
}

/** Those between a folder and the top of its checkout. A folder that was asked for is read even if they ignore it. */
function ignoreFilesAbove(folder: string): IgnoreFile[] {
  const top = ancestors(folder).find((above) => existsSync(join(above, '.git'))) ?? dirname(folder);
  const above = ancestors(folder)
    .slice(1)
    .filter((one) => isInside(top, one));
  return above
    .reverse()
    .flatMap(ignoreFileIn)
    .filter((file) => !isIgnored([file], folder, true));
}
