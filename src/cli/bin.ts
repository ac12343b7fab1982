#!/usr/bin/env node
import { createRequire } from 'node:module';
import { BUNDLE, ownFile } from '../source/own-files.js';
import type * as Command from './main.js';

const { main } = createRequire(import.meta.url)(ownFile(BUNDLE)) as typeof Command;

/** How long an interrupted run may take to tidy up. After that, the clean-up processes remove the servers. */
const GRACE_MS = 8000;

const interruption = new AbortController();
let signalCode: number | undefined;
for (const [signal, code] of Object.entries({ SIGHUP: 129, SIGINT: 130, SIGTERM: 143 })) {
  process.on(signal, () => {
    // Under npx, one Ctrl-C arrives twice.
    if (signalCode !== undefined) return;
    signalCode = code;
    interruption.abort();
    setTimeout(() => process.exit(code), GRACE_MS).unref();
  });
}
// Whoever writes to a stream hears of its fault.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

const { stdout, stderr, env } = process;
const exitCode = await main(process.argv.slice(2), {
  cwd: process.cwd(),
  env,
  stdout,
  stderr,
  signal: interruption.signal,
});
// A pull that was given up would keep the process alive.
stderr.write('', () => process.exit(signalCode ?? exitCode));
