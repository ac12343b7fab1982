import {
  chmodSync,
  chownSync,
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  statfsSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ancestors } from '../../source/files.js';
import type { Warden } from './warden.js';

const NOBODY = 65534;
const MEMORY = '/dev/shm';
/** A collector's flags would clash with ours, and its log would be written into the distribution. */
const UNWANTED_OPTION = /GC|CMS|G1|-Xlog|ErrorFile|HeapDump|InitiatingHeap|Tenuring|-Xm[sx]/;

export interface RunFolder {
  /** Holds `config`, `logs`, `repo` and `tmp`. */
  root: string;
  data: string;
  home: string;
  /** Given when we are root, as whom Elasticsearch refuses to run. */
  uid?: number;
}

/** Makes the folders of one node. The distribution itself is never written to. */
export function makeRunFolder(home: string, configDir: string | undefined, warden: Warden): RunFolder {
  const uid = process.getuid?.() === 0 ? NOBODY : undefined;
  const own = (path: string): void => (uid === undefined ? undefined : chownSync(path, uid, uid));
  const temporary = (parent: string): string => {
    const folder = mkdtempSync(join(parent, 'doctest-node-'));
    warden.watch({ folder });
    own(folder);
    return folder;
  };
  const root = temporary(uid === undefined || isOpenToAll(tmpdir()) ? tmpdir() : '/tmp');
  const config = join(root, 'config');
  for (const source of [join(home, 'config'), configDir]) if (source) mirror(source, config, false);
  const options = join(config, 'jvm.options');
  const kept = readFileSync(options, 'utf8')
    .split('\n')
    .filter((line) => !UNWANTED_OPTION.test(line));
  writeFileSync(options, kept.join('\n'));
  for (const name of ['logs', 'repo', 'tmp', 'data']) mkdirSync(join(root, name));
  for (const name of readdirSync(root, { recursive: true, encoding: 'utf8' })) own(join(root, name));
  const isReadable = uid === undefined || isOpenToAll(join(home, 'lib'));
  if (!isReadable) mirror(home, join(root, 'home'), true);
  return {
    root,
    data: hasRoomInMemory() ? temporary(MEMORY) : join(root, 'data'),
    home: isReadable ? home : join(root, 'home'),
    uid,
  };
}

function isOpenToAll(folder: string): boolean {
  return ancestors(folder).every((path) => (statSync(path).mode & 0o001) !== 0);
}

function hasRoomInMemory(): boolean {
  if (!existsSync(MEMORY)) return false;
  const { bavail, bsize } = statfsSync(MEMORY);
  return bavail * bsize > 2 ** 30;
}

/** Copies a tree so that anyone can read it. Hard links make that instant, where they can be had. */
function mirror(from: string, to: string, mayLink: boolean): void {
  const { mode } = statSync(from);
  if (statSync(from).isDirectory()) {
    mkdirSync(to, { recursive: true });
    chmodSync(to, 0o755);
    for (const name of readdirSync(from)) mirror(join(from, name), join(to, name), mayLink);
    return;
  }
  try {
    if (mayLink && mode & 0o004) return linkSync(from, to);
  } catch {
    // It is on another file system.
  }
  copyFileSync(from, to);
  chmodSync(to, mode & 0o100 ? 0o755 : 0o644);
}
