// Runs a peer and doctest in turn on the same pages, and prints the ratio. Then: shuffled, cached, by --url, in shards.
//   node test/bench/speed.mjs FOLDER PEER_COMMAND...
// If the peer's last line is JSON with serverStartSeconds and runSeconds, their sum is its time.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { builds, current, median, mediansOf, printTimes, scratch, seconds, timed, verdicts } from './measure.mjs';

const ROUNDS = 3;

const [folder, peer, ...peerArgs] = process.argv.slice(2);
if (!peer) throw new Error('Usage: node test/bench/speed.mjs FOLDER PEER_COMMAND...');

async function peerSeconds() {
  const theirs = await timed(spawn(peer, peerArgs));
  if (theirs.code !== 0) throw new Error(theirs.stderr);
  const stated = JSON.parse(/\{.*\}\s*$/.exec(theirs.stdout)?.[0] ?? '{}');
  return stated.serverStartSeconds + stated.runSeconds || theirs.seconds;
}

const rounds = [];
for (let round = 0; round < ROUNDS; round++) {
  const theirs = await peerSeconds();
  const runs = [];
  for (const build of builds) runs.push(await build.run(['.', '--no-cache'], folder));
  const [{ busyShare, cpuSeconds, peakMb }] = runs;
  console.log(
    `peer ${seconds(theirs)}; doctest ${runs.map((run) => seconds(run.seconds)).join(', the earlier build ')}`,
  );
  console.log(
    `  cores busy: ${Math.round(100 * busyShare)}%; our processor time: ${seconds(cpuSeconds)}; ${peakMb} MB`,
  );
  rounds.push({ theirs, runs });
}
const timesAsFast = (timeOf) => median(rounds.map((round) => round.theirs / timeOf(round))).toFixed(2);
console.log(`against the peer: ${timesAsFast(({ runs }) => runs[0].seconds)} times as fast`);
if (builds.length > 1) console.log(`  the earlier build: ${timesAsFast(({ runs }) => runs[1].seconds)}`);

const [whole] = rounds[0].runs;

function agreement({ report }) {
  const agrees = verdicts(report) === verdicts(whole.report);
  if (!agrees) process.exitCode = 1;
  return agrees ? 'same verdicts' : 'OTHER VERDICTS';
}

const shuffled = await current.run(['.', '--shuffle'], folder);
console.log(`shuffled: ${seconds(shuffled.seconds)}, seed ${shuffled.report.seed}, ${agreement(shuffled)}`);

const again = await current.run(['.'], folder);
console.log(`again, from the cache: ${seconds(again.seconds)}, ${agreement(again)}`);

// New failures and snippets that read the clock are never cached, so the next figure leaves out their pages.
const ranAgain = new Set(
  again.report.results.filter(({ status, cached }) => status !== 'skipped' && !cached).map(({ file }) => file),
);
const sound = [...new Set(whole.report.results.map(({ file }) => file))].filter((file) => !ranAgain.has(file));
const cached = await mediansOf([current], 5, async () => {
  const run = await current.run(sound, folder);
  if (run.stderr.includes('Starting')) throw new Error('A server was started for cached pages.');
  return run.seconds;
});
printTimes(`  the ${sound.length} pages that are cached whole, with no server`, cached);

await current.withWarmServer(['.'], folder, async (url) => {
  const [own, byUrl] = await mediansOf([[], ['--url', url]], ROUNDS, async (flags) => {
    return (await current.run(['.', '--no-cache', ...flags], folder)).seconds;
  });
  console.log(
    `by --url: ${seconds(byUrl)}, ${(byUrl / own).toFixed(2)} times ${seconds(own)} on the same server as ours`,
  );
});

const shards = [];
for (const index of [1, 2, 3, 4]) {
  const run = await current.run(['.', '--no-cache', '--shard', `${index}/4`], folder);
  shards.push({ seconds: run.seconds, file: join(scratch, `shard-${index}.json`) });
  writeFileSync(shards.at(-1).file, JSON.stringify(run.report));
}
const times = shards.map((shard) => shard.seconds);
const spread = Math.max(...times) / (times.reduce((sum, time) => sum + time) / times.length);
const merged = await current.run(['merge', ...shards.map(({ file }) => file)], folder);
console.log(
  `shards: ${times.map(seconds).join(', ')}; the slowest is ${spread.toFixed(2)} times the mean; merged: ${agreement(merged)}`,
);
