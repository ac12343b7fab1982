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
const [whole, earlier] = runs;
const alone = await current.run(['.', '--no-cache', '--workers', '1', ...flags], folder);
// A snippet takes longer while another server is at work, so its own time is that on one server.
const { results } = alone.report;

function printRun(label, run) {
  const beside = (measure) => [measure(run), earlier && measure(earlier)];
  printTimes(
    label,
    beside(({ seconds }) => seconds),
  );
  console.log(`  ${(run.seconds / ownTime(results)).toFixed(2)} times the own time of its ${results.length} snippets`);
  printTimes(
    '  our own share, with the waits for a core',
    beside(({ report }) => report.timing.ownMs / 1000),
  );
  printTimes(
    '  our processor time',
    beside(({ cpuSeconds }) => cpuSeconds),
  );
  console.log(`  peak memory: ${run.peakMb} MB`);
}

printRun('whole run', whole);
printRun('on one server', alone);
const known = whole.report.results.filter((result) => result.known);
console.log(`the own time of its ${known.length} known failures: ${seconds(ownTime(known))}`);

async function printRerun(label) {
  const { report, seconds: taken } = await gate(current);
  const ran = report.results.filter(({ cached, status }) => !cached && status !== 'skipped');
  const start = seconds(report.timing.serverStartMs / 1000);
  console.log(`${label}: ${seconds(taken)}, exit code ${report.exitCode}`);
  console.log(`  waiting for the server to start: ${start}; ${ran.length} snippets ran, in ${seconds(ownTime(ran))}`);
}

await printRerun('again, unchanged');
await current.withWarmServer(['.', ...flags], folder, () => printRerun('again, on a warm server'));
