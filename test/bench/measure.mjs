// What the speed benchmarks share: running the command as a user would, with a cache folder of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { cacheFolder } from '../../dist/config/cache-folder.js';

export const scratch = mkdtempSync(join(tmpdir(), 'doctest-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const shelf = join(cacheFolder(process.env), 'servers');
mkdirSync(shelf, { recursive: true });
symlinkSync(shelf, join(scratch, 'servers'));

// BENCH_BIN names the command of another build, to measure it beside this one.
const BIN = process.env.BENCH_BIN ?? fileURLToPath(new URL('../../dist/cli/bin.js', import.meta.url));
const MEMORY_PROBE = `data:text/javascript,process.on('exit',()=>console.error('peak',process.resourceUsage().maxRSS))`;

export function start(args, cwd) {
  const env = { ...process.env, DOCTEST_CACHE_DIR: scratch };
  return spawn(process.execPath, ['--import', MEMORY_PROBE, BIN, ...args], { cwd, env });
}

export async function timed(child) {
  const begun = performance.now();
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { seconds: (performance.now() - begun) / 1000, stdout, stderr, code };
}

export async function doctest(args, cwd) {
  const { seconds, stdout, stderr, code } = await timed(start([...args, '--reporter', 'json'], cwd));
  if (code > 1) throw new Error(stderr);
  const report = stdout.startsWith('{') ? JSON.parse(stdout) : undefined;
  return { seconds, report, stderr, peakMb: Math.round(/^peak (\d+)/m.exec(stderr)[1] / 1024) };
}

export function verdicts({ results }) {
  return results.map(({ file, line, status }) => `${file}:${line} ${status}`).join('\n');
}

export async function median(times, measure) {
  const samples = [];
  for (let round = 0; round < times; round++) samples.push(await measure(round));
  return samples.sort((a, b) => a - b)[times >> 1];
}

export const seconds = (amount) => `${amount.toFixed(amount < 10 ? 2 : 1)} s`;
