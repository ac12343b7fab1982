import { randomBytes } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { chmod, open, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { decode, normalizeLineEnds } from './encoding.js';
import { LIMITS, megabytes } from './limits.js';
import { Source } from './source.js';

/** The one way in for pages, includes, setups, config and stored reports. */
export async function readSource(path: string, cwd: string, maxBytes: number = LIMITS.fileBytes): Promise<Source> {
  const stats = statSync(path);
  if (stats.size > maxBytes)
    throw new Error(`it has ${megabytes(stats.size)}, and the limit is ${megabytes(maxBytes)}`);
  // Handing a small file to another thread takes longer than reading it. A pipe must not block signals, though.
  const { raw, lossy } = decode(stats.isFile() ? readFileSync(path) : await readFile(path));
  return new Source(path, reportedName(path, cwd), normalizeLineEnds(raw), lossy);
}

export function reportedName(path: string, cwd: string): string {
  return relative(cwd, path).split(sep).join('/');
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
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
