import { chmod, mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { causeOf, ServerError } from '../../diagnostics/errors.js';
import { isInside } from '../../source/files.js';
import type { RunContext } from '../context.js';
import type { WorkFolder } from './download-cache.js';
import { findProgram, runProgram } from './programs.js';

export async function filesInZip(path: string, wanted: (name: string) => boolean): Promise<Record<string, Uint8Array>> {
  const { unzipSync } = await import('fflate');
  const bytes = await readFile(path);
  try {
    return unzipSync(bytes, { filter: ({ name }) => wanted(name) });
  } catch (error) {
    throw new ServerError(`${basename(path)} is not a sound zip archive: ${causeOf(error)}.`);
  }
}

/** Unpacks a distribution's `.zip` or `.tar.gz`, and gives its home. */
export async function unpack(archive: string, work: WorkFolder, context: RunContext): Promise<string> {
  const folder = join(work.path, 'unpacked');
  await mkdir(folder);
  if (/\.zip$/i.test(archive)) await unzip(archive, folder);
  else await untar(archive, folder, work, context);
  const [top = '', ...others] = await readdir(folder);
  return others.length > 0 ? folder : join(folder, top);
}

async function untar(archive: string, folder: string, work: WorkFolder, context: RunContext): Promise<void> {
  if (!findProgram('tar', context.env)) throw new ServerError(`Cannot unpack ${basename(archive)}: install tar.`);
  const { isOk, output } = await runProgram('tar', ['-xf', archive, '-C', folder, '--no-same-owner'], work, context);
  if (!isOk) throw new ServerError(`Cannot unpack ${archive}: ${output.trim()}`);
}

async function unzip(archive: string, folder: string): Promise<void> {
  for (const [name, content] of Object.entries(await filesInZip(archive, () => true))) {
    const path = join(folder, name);
    if (!isInside(folder, path)) throw new ServerError(`${archive} holds a file outside its own folder.`);
    const isFolder = name.endsWith('/');
    await mkdir(isFolder ? path : dirname(path), { recursive: true });
    if (isFolder) continue;
    await writeFile(path, content);
    await chmod(path, name.includes('/bin/') ? 0o755 : 0o644);
  }
}
