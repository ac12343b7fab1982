// Times a large tree of pages that has known failures: lint, a whole run, and an unchanged rerun with a baseline.
//   node test/bench/tree.mjs FOLDER FLAGS...      The flags choose the server.
import { join } from 'node:path';
import { builds, current, mediansOf, printTimes, seconds } from './measure.mjs';

const [folder, ...flags] = process.argv.slice(2);
if (!folder) throw new Error('Usage: node test/bench/tree.mjs FOLDER FLAGS...');

const ownTime = (results) => results.reduce((sum, { durationMs = 0 }) => sum + durationMs / 1000, 0);
const gate = (build, ...more) =>
  build.run(['.', '--baseline', join(build.folder, 'baseline.json'), ...flags, ...more], folder);

const lint = async (build) => (await build.run(['lint', '.', '--no-cache'], folder)).seconds;
printTimes('lint', await mediansOf(builds, 7, lint));

const runs = [];
for (const build of builds) runs.push(await gate(build, '--update-baseline'));
const [whole] = runs;
const { results } = whole.report;
printTimes(
  'whole run',
  runs.map((run) => run.seconds),
);
console.log(`  ${(whole.seconds / ownTime(results)).toFixed(2)} times the own time of its ${results.length} snippets`);
printTimes(
  '  our own share',
  runs.map(({ report }) => report.timing.ownMs / 1000),
);
console.log(`  peak memory: ${whole.peakMb} MB`);
const known = results.filter((result) => result.known);
console.log(`  the own time of its ${known.length} known failures: ${seconds(ownTime(known))}`);

async function printRerun(label) {
  const { report, seconds: taken } = await gate(current);
  const ran = report.results.filter(({ cached, status }) => !cached && status !== 'skipped');
  const start = seconds(report.timing.serverStartMs / 1000);
  console.log(`${label}: ${seconds(taken)}, exit code ${report.exitCode}`);
  console.log(`  waiting for the server to start: ${start}; ${ran.length} snippets ran, in ${seconds(ownTime(ran))}`);
}

await printRerun('again, unchanged');
await current.withWarmServer(['.', ...flags], folder, () => printRerun('again, on a warm server'));
