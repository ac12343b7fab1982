import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where distributions, remembered passes and the sockets of warm servers are kept. */
export function cacheFolder(env: NodeJS.ProcessEnv): string {
  return env.DOCTEST_CACHE_DIR || join(env.XDG_CACHE_HOME || env.LOCALAPPDATA || join(homedir(), '.cache'), 'doctest');
}
