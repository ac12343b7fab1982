// Runs a peer and doctest in turn on the same pages, and prints the ratio. Then: shuffled, cached, and in four shards.
//   node test/bench/speed.mjs FOLDER PEER_COMMAND...
// If the peer's last line is JSON with serverStartSeconds and runSeconds, their sum is its time.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { doctest, median, scratch, seconds, timed, verdicts } from './measure.mjs';

const [folder, peer, ...peerArgs] = process.argv.slice(2);
if (!peer) throw new Error('Usage: node test/bench/speed.mjs FOLDER PEER_COMMAND...');

const theirs = await timed(spawn(peer, peerArgs));
if (theirs.code !== 0) throw new Error(theirs.stderr);
const stated = JSON.parse(/\{.*\}\s*$/.exec(theirs.stdout)?.[0] ?? '{}');
const peerSeconds = stated.serverStartSeconds + stated.runSeconds || theirs.seconds;
console.log(`peer:     ${seconds(peerSeconds)}`);

const whole = await doctest(['.', '--no-cache'], folder);
const { serverStartMs, serverWorkMs, ownMs } = whole.report.timing;
const split = `waiting for the server to start ${seconds(serverStartMs / 1000)}, for its work ${seconds(serverWorkMs / 1000)}, our own ${seconds(ownMs / 1000)}`;
console.log(`doctest:  ${seconds(whole.seconds)} (${split}), peak memory ${whole.peakMb} MB`);
console.log(`ratio:    ${(peerSeconds / whole.seconds).toFixed(2)} times as fast`);

function agreement({ report }) {
  const agrees = verdicts(report) === verdicts(whole.report);
  if (!agrees) process.exitCode = 1;
  return agrees ? 'same verdicts' : 'OTHER VERDICTS';
}

const shuffled = await doctest(['.', '--shuffle'], folder);
console.log(`shuffled: ${seconds(shuffled.seconds)}, seed ${shuffled.report.seed}, ${agreement(shuffled)}`);

// Failures and snippets that read the clock are never cached, so the second figure leaves out their pages.
const again = await doctest(['.'], folder);
const ranAgain = new Set(
  again.report.results.filter(({ status, cached }) => status !== 'skipped' && !cached).map(({ file }) => file),
);
const sound = [...new Set(whole.report.results.map(({ file }) => file))].filter((file) => !ranAgain.has(file));
const cached = await median(5, async () => {
  const run = await doctest(sound, folder);
  if (run.stderr.includes('Starting')) throw new Error('A server was started for cached pages.');
  return run.seconds;
});
console.log(
  `again:    ${seconds(again.seconds)}, ${agreement(again)}; the ${sound.length} pages that are cached whole: ${seconds(cached)}, with no server`,
);

const shards = [];
for (const index of [1, 2, 3, 4]) {
  const run = await doctest(['.', '--no-cache', '--shard', `${index}/4`], folder);
  shards.push({ seconds: run.seconds, file: join(scratch, `shard-${index}.json`) });
  writeFileSync(shards.at(-1).file, JSON.stringify(run.report));
}
const times = shards.map((shard) => shard.seconds);
const spread = Math.max(...times) / (times.reduce((sum, time) => sum + time) / times.length);
const merged = await doctest(['merge', ...shards.map(({ file }) => file)], folder);
console.log(
  `shards:   ${times.map(seconds).join(', ')}; the slowest is ${spread.toFixed(2)} times the mean; merged: ${agreement(merged)}`,
);
