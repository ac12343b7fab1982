// What the speed benchmarks share: running the command as a user would, and measuring an earlier build beside it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { cacheFolder } from '../../dist/config/cache-folder.js';

export const scratch = mkdtempSync(join(tmpdir(), 'doctest-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const USAGE_PROBE = `data:text/javascript,process.on('exit',()=>console.error('usage',JSON.stringify(process.resourceUsage())))`;

/** One build of the command. It has a cache folder of its own, but for the distributions. */
class Build {
  folder = mkdtempSync(join(scratch, 'build-'));

  constructor(bin, flags = []) {
    this.bin = bin;
    this.flags = flags;
    const distributions = join(cacheFolder(process.env), 'servers');
    mkdirSync(distributions, { recursive: true });
    symlinkSync(distributions, join(this.folder, 'servers'));
  }

  /** `probe` is a module that is loaded first. */
  start(args, cwd, probe = USAGE_PROBE) {
    const env = { ...process.env, DOCTEST_CACHE_DIR: this.folder };
    return spawn(process.execPath, ['--import', probe, this.bin, ...args, ...this.flags], { cwd, env });
  }

  async run(args, cwd) {
    const { seconds, busyShare, stdout, stderr, code } = await timed(this.start([...args, '--reporter', 'json'], cwd));
    if (code > 1) throw new Error(stderr);
    const report = stdout.startsWith('{') ? JSON.parse(stdout) : undefined;
    const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(/^usage (.*)/m.exec(stderr)[1]);
    const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
    return { seconds, busyShare, cpuSeconds, report, stdout, stderr, peakMb: Math.round(maxRSS / 1024) };
  }

  /** Does work while a warm server is up, and gives it the server's URL. */
  async withWarmServer(args, cwd, work) {
    const { stdout } = await this.run(['server', 'start', ...args], cwd);
    try {
      return await work(/http:\S+\d/.exec(stdout)[0]);
    } finally {
      await this.run(['server', 'stop'], cwd);
    }
  }
}

const { BENCH_EARLIER, BENCH_EARLIER_FLAGS } = process.env;

export const current = new Build(fileURLToPath(new URL('../../dist/cli/bin.js', import.meta.url)));
export const builds = [current, ...(BENCH_EARLIER ? [new Build(BENCH_EARLIER, BENCH_EARLIER_FLAGS?.split(' '))] : [])];

const idleMs = () => cpus().reduce((sum, { times }) => sum + times.idle, 0) / cpus().length;

/** `busyShare` is how much of the time the machine's cores were at work, for whatever process. */
export async function timed(child) {
  const [begun, idleBefore] = [performance.now(), idleMs()];
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  const takenMs = performance.now() - begun;
  return { seconds: takenMs / 1000, busyShare: 1 - (idleMs() - idleBefore) / takenMs, stdout, stderr, code };
}

export function verdicts({ results }) {
  return results.map(({ file, line, status }) => `${file}:${line} ${status}`).join('\n');
}

export const median = (samples) => samples.toSorted((a, b) => a - b)[samples.length >> 1];

/** The median for each subject. They take turns, so that a machine whose speed drifts treats them alike. */
export async function mediansOf(subjects, rounds, measure) {
  const samples = subjects.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [position, subject] of subjects.entries()) samples[position].push(await measure(subject, round));
  }
  return samples.map(median);
}

export const seconds = (amount) => `${amount.toFixed(amount < 10 ? 2 : 1)} s`;

/** Prints a time of this build, and its ratio to that of the earlier one. */
export function printTimes(label, [own, earlier]) {
  const beside =
    earlier === undefined ? '' : `, which is ${(own / earlier).toFixed(2)} of the earlier ${seconds(earlier)}`;
  console.log(`${label}: ${seconds(own)}${beside}`);
}
