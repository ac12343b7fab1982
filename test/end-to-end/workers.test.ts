import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ServerError } from '../../src/diagnostics/errors.js';
import { batchesOf } from '../../src/plan/batches.js';
import { Servers } from '../../src/run/servers.js';
import { runBatches } from '../../src/run/workers.js';
import { check, digest, environment, problemsOf, startDoctest, withServers } from '../support/cli.js';
import { OLD } from '../support/old-server.js';
import { folderWith, request } from '../support/pages.js';
import { planOf } from '../support/plans.js';
import { traceOf } from '../support/processes.js';

const SOON = { timeout: 60_000, interval: 100 };
/** Its requests are many and quick. Each scenario fails on a server that another has left its index on. */
const LONG_PAGE = request(`PUT /a\n${'POST /_refresh\n'.repeat(260)}`, 'TEST').repeat(4);
const ROOMY_MACHINE = `Object.assign(require('node:os'), { availableParallelism: () => 2, freemem: () => 2 ** 36 });
process.constrainedMemory = () => 0;`;

function onRoomyMachine(files) {
  const cwd = folderWith({ ...files, 'machine.cjs': ROOMY_MACHINE });
  return { cwd, env: { NODE_OPTIONS: `--require "${join(cwd, 'machine.cjs')}"` } };
}

test('a long run starts a second server by itself, and leaves neither behind', async () => {
  const { cwd, env } = onRoomyMachine({ 'a.md': LONG_PAGE, 'doctest.config.json': OLD });
  const cold = { ...env, DOCTEST_CACHE_DIR: withServers(folderWith()) };
  const run = startDoctest(cwd, ['--reporter', 'json'], cold);
  const serversOf = ({ folders }) => folders.filter((folder) => !folder.startsWith('/dev/shm'));
  await expect.poll(() => serversOf(traceOf(run.child.pid)), SOON).toHaveLength(2);
  const trace = traceOf(run.child.pid);
  const ended = digest(await run.ended);
  expect([problemsOf(ended), ended.results.length, trace.left()]).toEqual([[], 4, []]);
  expect(ended.stderr).toContain('2 servers share it');

  const shuffled = await check(cwd, ['--shuffle'], cold);
  expect([shuffled.code, shuffled.stderr]).toEqual([0, expect.not.stringContaining('servers share it')]);
});

test('a long run that has a warm server starts no other', async () => {
  const { cwd, env } = onRoomyMachine({ 'a.md': LONG_PAGE });
  expect(await check(cwd, [], env)).toMatchObject({ code: 0, stderr: '' });
});

/** Runs the long page on the warm server, with a second server whose start is given. */
async function runWithSecond(workers, startSecond) {
  const real = new Servers({ env: environment(), notify: () => undefined });
  onTestFinished(() => real.close());
  const servers = {
    capacity: async () => 2,
    cluster: (target, worker) => (worker === 0 ? real.cluster(target, 0) : startSecond()),
  };
  const { scenarios, settings } = await planOf(LONG_PAGE);
  const [statuses, notices] = [[], []];
  const options = { servers, workers, notify: (notice) => notices.push(notice) };
  await runBatches(batchesOf(scenarios), settings.target, options, (_, [{ status }]) => statuses.push(status) > 0);
  return { statuses, notices };
}

const ALL_PASSED = new Array(4).fill('passed');
const noRoom = () => Promise.reject(new ServerError('No room.'));

test('a run does not wait for a server that is still starting when all is done', async () => {
  expect((await runWithSecond('auto', () => new Promise(() => undefined))).statuses).toEqual(ALL_PASSED);
});

test('a further server that does not start ends the run only if the user asked for it', async () => {
  const { statuses, notices } = await runWithSecond('auto', noRoom);
  expect([statuses, notices.at(-1)]).toEqual([ALL_PASSED, expect.stringContaining('does without it')]);
  await expect(runWithSecond(2, noRoom)).rejects.toThrow('No room.');
});
