import { randomBytes } from 'node:crypto';
import { readFileSync, statSync, type Stats } from 'node:fs';
import { chmod, open, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { decode, normalizeLineEnds } from './encoding.js';
import { LIMITS, megabytes } from './limits.js';
import { Source } from './source.js';

/** Reads a page, an include, a setup, a config or a stored report, in whichever encoding it was saved. */
export async function readSource(path: string, cwd: string, maxBytes: number = LIMITS.fileBytes): Promise<Source> {
  // Handing a small file to another thread takes longer than reading it. A pipe must not block signals, though.
  const stats = statSync(path);
  return sourceOf(stats.isFile() ? bytesOf(path, stats, maxBytes) : await readFile(path), path, cwd);
}

/** The same without waiting, for regular files only. */
export function readSourceNow(path: string, cwd: string, maxBytes: number = LIMITS.fileBytes): Source {
  const stats = statSync(path);
  if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  return sourceOf(bytesOf(path, stats, maxBytes), path, cwd);
}

function bytesOf(path: string, { size }: Stats, maxBytes: number): Buffer {
  if (size > maxBytes) throw new Error(`it has ${megabytes(size)}, and the limit is ${megabytes(maxBytes)}`);
  return readFileSync(path);
}

function sourceOf(bytes: Buffer, path: string, cwd: string): Source {
  const { raw, lossy } = decode(bytes);
  return new Source(path, reportedName(path, cwd), normalizeLineEnds(raw), lossy);
}

/** A path as reports name it: from the working folder, with forward slashes. */
export function reportedName(path: string, cwd: string): string {
  return wayTo(path, cwd).split(sep).join('/');
}

export function isInside(folder: string, path: string): boolean {
  const way = wayTo(path, folder);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** Node's `relative` is slow enough to show on a large tree, and most paths lie plainly below the folder. */
function wayTo(path: string, folder: string): string {
  const rest = path.startsWith(folder + sep) ? path.slice(folder.length + 1) : undefined;
  return rest === undefined || /(?:^|[/\\])\.{0,2}(?:[/\\]|$)/.test(rest) ? relative(folder, path) : rest;
}

/** A folder, then each folder above it. */
export function ancestors(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestors(parent)];
}

/** A reader sees the old content or the new, never a part. Links and permissions stay. */
export async function writeAtomically(path: string, content: string | Buffer): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const existing = await stat(target).catch(() => undefined);
  const isDevice = existing !== undefined && !existing.isFile();
  const written = isDevice ? target : join(dirname(target), `.${basename(target)}.${randomBytes(4).toString('hex')}`);
  const handle = await open(written, 'w');
  try {
    await handle.writeFile(content).finally(() => handle.close());
    if (isDevice) return;
    if (existing) await chmod(written, existing.mode);
    await rename(written, target);
  } catch (error) {
    if (!isDevice) await rm(written, { force: true });
    throw error;
  }
}
