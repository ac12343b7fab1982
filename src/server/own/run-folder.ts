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
import type { Cleanup } from './cleanup.js';

const NOBODY = 65534;
const IN_MEMORY = '/dev/shm';
/** A collector's flags would clash with ours, and its log would be written into the distribution. */
const UNWANTED_JVM_OPTION = /GC|CMS|G1|-Xlog|ErrorFile|HeapDump|InitiatingHeap|Tenuring|-Xm[sx]/;

export interface RunFolder {
  /** Holds `config`, `logs`, `repo` and `tmp`. */
  root: string;
  data: string;
  /** The distribution, at a place where the node can read it. */
  home: string;
  /** The user that the node runs as. Given when we are root, as whom Elasticsearch refuses to run. */
  uid?: number;
}

/** What is laid over the distribution's own config: first a folder, and then files by name. */
interface ConfigAdditions {
  folder?: string;
  files?: Record<string, string>;
}

/** Makes the folders of one node. The distribution itself is never written to. */
export function makeRunFolder(home: string, additions: ConfigAdditions, cleanup: Cleanup): RunFolder {
  const uid = process.getuid?.() === 0 ? NOBODY : undefined;
  const canNodeEnter = (folder: string): boolean => uid === undefined || isOpenToAll(folder);
  const giveToNode = (path: string): void => {
    if (uid !== undefined) chownSync(path, uid, uid);
  };
  const temporaryIn = (parent: string): string => {
    const folder = mkdtempSync(join(parent, 'doctest-node-'));
    cleanup.add({ folder });
    giveToNode(folder);
    return folder;
  };

  const root = temporaryIn(canNodeEnter(tmpdir()) ? tmpdir() : '/tmp');
  writeConfig(join(root, 'config'), home, additions);
  for (const name of ['logs', 'repo', 'tmp', 'data']) mkdirSync(join(root, name));
  for (const name of readdirSync(root, { recursive: true, encoding: 'utf8' })) giveToNode(join(root, name));

  const data = hasRoomInMemory() ? temporaryIn(IN_MEMORY) : join(root, 'data');
  if (canNodeEnter(join(home, 'lib'))) return { root, data, home, uid };
  copyReadable(home, join(root, 'home'), { mayLink: true });
  return { root, data, home: join(root, 'home'), uid };
}

function writeConfig(config: string, home: string, { folder, files = {} }: ConfigAdditions): void {
  copyReadable(join(home, 'config'), config, { mayLink: false });
  if (folder) copyReadable(folder, config, { mayLink: false });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(config, name), content);
  const jvmOptions = join(config, 'jvm.options');
  const lines = readFileSync(jvmOptions, 'utf8').split('\n');
  writeFileSync(jvmOptions, lines.filter((line) => !UNWANTED_JVM_OPTION.test(line)).join('\n'));
}

function isOpenToAll(folder: string): boolean {
  return ancestors(folder).every((path) => (statSync(path).mode & 0o001) !== 0);
}

function hasRoomInMemory(): boolean {
  if (!existsSync(IN_MEMORY)) return false;
  const { bavail, bsize } = statfsSync(IN_MEMORY);
  return bavail * bsize > 2 ** 30;
}

/** Copies a tree so that anyone can read the copy. Hard links make that instant, for files that will not be changed. */
function copyReadable(from: string, to: string, options: { mayLink: boolean }): void {
  const stats = statSync(from);
  if (stats.isDirectory()) {
    mkdirSync(to, { recursive: true });
    chmodSync(to, 0o755);
    for (const name of readdirSync(from)) copyReadable(join(from, name), join(to, name), options);
    return;
  }
  const isReadableByAll = (stats.mode & 0o004) !== 0;
  if (options.mayLink && isReadableByAll && tryLink(from, to)) return;
  copyFileSync(from, to);
  const isExecutable = (stats.mode & 0o100) !== 0;
  chmodSync(to, isExecutable ? 0o755 : 0o644);
}

/** Fails when the two are on different file systems. */
function tryLink(from: string, to: string): boolean {
  try {
    linkSync(from, to);
    return true;
  } catch {
    return false;
  }
}
