import { dirname, resolve } from 'node:path';
import type { Block, Page, Surroundings } from '../extract/page.js';
import { Excerpt } from '../source/excerpt.js';
import { ancestors } from '../source/files.js';
import type { Source } from '../source/source.js';
import { firstCodeLine } from '../syntax/console.js';
import type { Shell } from '../syntax/shell.js';
import { isPlainLanguage } from './languages.js';

/** What reading the curl commands of a page needs from outside. */
export interface CurlInputs {
  /** A shell that has run nothing yet, and that can read the files which the commands send. */
  newShell(): Shell;
  /** The paths of those files, found or not. */
  paths: string[];
}

/** Loads the shell parser and the files that a page's commands send. Gives nothing for a page without curl. */
export async function loadCurlInputs(page: Page, include: Surroundings['include']): Promise<CurlInputs | undefined> {
  const blocks = page.blocks.filter(mayHoldShell);
  if (!blocks.some(({ content }) => /\bcurl(?:\.exe)?\s/.test(content.text))) return undefined;
  const { Shell } = await import('../syntax/shell.js');

  const wanted = new Set<string>();
  const withoutFiles = new Shell((name) => void wanted.add(name));
  for (const { content } of blocks) withoutFiles.read(content);

  const folder = dirname(page.source.path);
  const files = new Map<string, Excerpt>();
  const paths: string[] = [];
  for (const name of wanted) {
    const source = await findFile(name, folder, include);
    if (source) files.set(name, Excerpt.of(source));
    paths.push(source?.path ?? resolve(folder, name));
  }
  return { newShell: () => new Shell((name) => files.get(name)), paths };
}

/** A curl command inside a Dockerfile or a CI job is not for the reader to run. */
export function mayHoldShell({ language, table, content }: Block): boolean {
  // A block that holds a fence shows how to write a page.
  if (table || /^ *(?:```|~~~)/m.test(content.text)) return false;
  return isPlainLanguage(language) || /^(?:\$ )?curl /.test(firstCodeLine(content.text));
}

/** A reader's working folder may be the page's, or any above it within the project. */
async function findFile(name: string, folder: string, include: Surroundings['include']): Promise<Source | undefined> {
  for (const above of ancestors(folder)) {
    const source = await include(resolve(above, name)).catch(() => undefined);
    if (source) return source;
  }
  return undefined;
}
