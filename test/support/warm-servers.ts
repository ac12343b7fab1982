import { rmSync } from 'node:fs';
import { doctest, withServers } from './cli.js';
import { writeFiles } from './pages.js';
import { OLD } from './old-server.js';

/**
 * Starts one server of each generation, which the runs of all tests find by themselves. A developer who names a cache
 * folder in TEST_CACHE_DIR keeps the servers warm from one test run to the next.
 */
export default async function setup() {
  const keepsServers = Boolean(process.env.TEST_CACHE_DIR);
  const cache = (process.env.TEST_CACHE_DIR ||= withServers());
  writeFiles(cache, { 'new/doctest.config.json': {}, 'old/doctest.config.json': OLD });
  const teardown = async () => {
    if (keepsServers) return;
    await doctest(cache, ['server', 'stop']);
    rmSync(cache, { recursive: true, force: true });
  };
  const started = await Promise.all(['new', 'old'].map((folder) => doctest(cache, ['server', 'start', folder])));
  const failed = started.find(({ code }) => code !== 0);
  if (failed) await teardown().then(() => Promise.reject(new Error(failed.stderr)));
  return teardown;
}
