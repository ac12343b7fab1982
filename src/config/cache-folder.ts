import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** Where distributions, remembered passes and the sockets of warm servers are kept. */
export function cacheFolder(env: NodeJS.ProcessEnv): string {
  const ofUser = env.XDG_CACHE_HOME || env.LOCALAPPDATA || join(homedir(), '.cache');
  // It must be absolute, since the programs that we start run in other folders.
  return resolve(env.DOCTEST_CACHE_DIR || join(ofUser, 'doctest'));
}
