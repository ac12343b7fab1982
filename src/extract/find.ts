import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { decode } from '../source/encoding.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { ancestors, isInside, reportedName } from '../source/files.js';
import { markupOf } from './page.js';

export interface FoundPage {
  path: string;
  /** The lines that were asked for. None means the whole page. */
  lines?: number[];
  /** Named by the user, not found in a folder. */
  isNamed: boolean;
}

interface IgnoreFile {
  folder: string;
  rules: Ignore;
}

/** Turns `path[:line]` arguments into pages, each once, in the same order on every machine. */
export function findPages(args: readonly string[], cwd: string): FoundPage[] {
  const pages = new Map<string, FoundPage>();
  const add = (page: FoundPage): void => {
    const real = existsSync(page.path) ? realpathSync(page.path) : page.path;
    const known = pages.get(real);
    const lines = known ? known.lines && page.lines && [...known.lines, ...page.lines] : page.lines;
    pages.set(real, { path: known?.path ?? page.path, lines, isNamed: page.isNamed || known?.isNamed === true });
  };
  for (const arg of args) {
    const [, name = arg, line] = existsSync(resolve(cwd, arg)) ? [] : (/^(.+?):(\d+)(?::\d+)?$/.exec(arg) ?? []);
    const path = resolve(cwd, name);
    if (!existsSync(path)) throw new UsageError(`There is no file or folder ${name}.`);
    if (statSync(path).isDirectory())
      walk(path, ignoreFilesAbove(path), (found) => add({ path: found, isNamed: false }));
    else if (markupOf(path)) add({ path, lines: line === undefined ? undefined : [Number(line)], isNamed: true });
    else throw new UsageError(`${name} is not a page. Pages end in .md, .markdown, .mdx, .asciidoc, .adoc or .asc.`);
  }
  return [...pages.values()];
}

function walk(folder: string, inherited: readonly IgnoreFile[], found: (path: string) => void): void {
  const ignoreFiles = [...inherited, ...ignoreFileIn(folder)];
  let entries;
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    throw new UsageError(`Cannot read the folder ${folder}: ${causeOf(error)}.`);
  }
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(folder, entry.name);
    const isFolder = entry.isDirectory();
    // Names that begin with a dot are also editors' lock files, and the shadows that macOS leaves.
    if (isFolder ? entry.name === 'node_modules' || entry.name === '.git' : entry.name.startsWith('.')) continue;
    if ((!isFolder && !markupOf(path)) || isIgnored(ignoreFiles, path, isFolder)) continue;
    if (isFolder) walk(path, ignoreFiles, found);
    else if (entry.isFile() || entry.isSymbolicLink()) found(path);
  }
}

/** As in git, the innermost file that has a say decides. */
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

/** Those between a folder and the top of its checkout. A folder that was asked for is walked even if they ignore it. */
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
