// Each warm server has an entry in a folder of the user's cache. On Linux and macOS the entry is the socket of its
// daemon. Windows has named pipes instead, which are in no folder, so there the entry is a file with the pipe's name.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { cacheFolder } from '../../config/cache-folder.js';
import { errorCodeOf, ServerError } from '../../diagnostics/errors.js';
import { hashOf } from '../../source/hash.js';

/** The whole path of a socket may have about a hundred bytes. */
const LONGEST_FOLDER = 80;
const PIPE_PREFIX = String.raw`\\.\pipe\doctest-`;

function usesPipes(): boolean {
  return process.platform === 'win32';
}

function entryFolder(env: NodeJS.ProcessEnv): string {
  const inCache = join(cacheFolder(env), 'warm');
  if (usesPipes() || Buffer.byteLength(inCache) <= LONGEST_FOLDER) return inCache;
  return `/tmp/doctest-${process.getuid?.()}-${hashOf(inCache).slice(0, 8)}`;
}

/** Another user's folder is not trusted, since a socket in it could send our requests anywhere. */
function isOurs(folder: string): boolean {
  const stats = lstatSync(folder, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return false;
  // Windows has no user ids, and keeps other users out of the profile that holds the cache.
  return usesPipes() || stats.uid === process.getuid?.();
}

/** Makes the folder, and gives the path that an entry of this name has in it. */
export function prepareEntry(name: string, env: NodeJS.ProcessEnv): string {
  const folder = entryFolder(env);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!isOurs(folder)) throw new ServerError(`${folder} is not this user's, so no warm server can be kept there.`);
  return join(folder, name);
}

export function listEntries(env: NodeJS.ProcessEnv): string[] {
  const folder = entryFolder(env);
  try {
    return isOurs(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
  } catch {
    return [];
  }
}

/** Makes the entry, and fails if it exists. Gives the function that stops listening and removes it. */
export async function listenAt(entry: string, server: Server): Promise<() => void> {
  const address = usesPipes() ? PIPE_PREFIX + randomUUID() : entry;
  await once(server.listen(address), 'listening');
  if (usesPipes()) writeFileSync(entry, address, { flag: 'wx' });
  return () => {
    server.close();
    rmSync(entry, { force: true });
  };
}

/** Gives `undefined` when no daemon listens, and removes the entry that a killed one has left. */
export async function connectTo(entry: string): Promise<Socket | undefined> {
  try {
    const address = usesPipes() ? readFileSync(entry, 'utf8') : entry;
    if (usesPipes() && !address.startsWith(PIPE_PREFIX)) return undefined;
    const socket = connect(address);
    await once(socket, 'connect');
    return socket;
  } catch (error) {
    const codeIfGone = usesPipes() ? 'ENOENT' : 'ECONNREFUSED';
    if (errorCodeOf(error) === codeIfGone) rmSync(entry, { force: true });
    return undefined;
  }
}
