import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Cleanup } from '../../dist/server/own/cleanup.js';
import { folderWith } from '../support/pages.js';
import { traceOf } from '../support/processes.js';

test('when the clean-up returns, a process that takes long to end has ended, and its folder is gone', async () => {
  // Like a JVM, it has much memory to give back, and is the child of a launcher.
  const heavy = 'globalThis.kept = Buffer.alloc(2 ** 29, 1); console.log("up"); setInterval(() => {}, 1000)';
  const launcher = spawn('sh', ['-c', '"$0" -e "$1"; exit', process.execPath, heavy], { detached: true });
  const folder = folderWith({ 'a/b': '' });
  const cleanup = new Cleanup(process.env);
  cleanup.add({ folder });
  cleanup.add({ processGroup: launcher.pid });
  await once(launcher.stdout, 'data');
  const trace = traceOf(launcher.pid);
  expect(trace.left()).toHaveLength(1);
  await cleanup.removeAll();
  expect([trace.left(), existsSync(folder)]).toEqual([[], false]);
});
