// Times a large tree of pages that has known failures: lint, a whole run, and an unchanged rerun with a baseline.
//   node test/bench/tree.mjs FOLDER FLAGS...      The flags choose the server.
import { join } from 'node:path';
import { doctest, median, scratch, seconds } from './measure.mjs';

const [folder, ...flags] = process.argv.slice(2);
if (!folder) throw new Error('Usage: node test/bench/tree.mjs FOLDER FLAGS...');

const ownTime = (results) => results.reduce((sum, { durationMs = 0 }) => sum + durationMs / 1000, 0);
const gate = ['.', '--baseline', join(scratch, 'baseline.json'), ...flags];

const lint = await median(5, async () => (await doctest(['lint', '.', '--no-cache'], folder)).seconds);
console.log(`lint:      ${seconds(lint)}`);

const whole = await doctest([...gate, '--update-baseline'], folder);
const { results, timing } = whole.report;
const ratio = (whole.seconds / ownTime(results)).toFixed(1);
console.log(`whole run: ${seconds(whole.seconds)}, ${ratio} times the own time of its ${results.length} snippets`);
console.log(`our own:   ${seconds(timing.ownMs / 1000)}, peak memory ${whole.peakMb} MB`);

const again = await doctest(gate, folder);
const rerun = again.report.results.filter(({ cached, status }) => !cached && status !== 'skipped');
console.log(
  `again:     ${seconds(again.seconds)}, exit code ${again.report.exitCode}; ` +
    `${rerun.length} snippets ran, whose own time was ${seconds(ownTime(rerun))}`,
);
