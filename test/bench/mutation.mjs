// Spoils one compared value at a time, runs the page on a real server, and counts what is caught at the right line.
//   node test/bench/mutation.mjs FOLDER
import { Loader } from '../../dist/plan/load.js';
import { openProject } from '../../dist/plan/project.js';
import { resultOf } from '../../dist/report/results.js';
import { Cache } from '../../dist/run/cache.js';
import { runScenarios } from '../../dist/run/schedule.js';
import { Servers } from '../../dist/run/servers.js';
import { mutantsOf } from './mutants.mjs';

const [cwd, env] = [process.cwd(), process.env];
const { remember } = Cache.inMemory();
const servers = new Servers({ env, notify: console.error });
const schedule = { servers, cache: Cache.none(), workers: 1, keepsServers: true };
const tally = {};
const count = (kind, column) =>
  ((tally[kind] ??= { caught: 0, elsewhere: 0, survived: 0, 'not compared': 0 })[column] += 1);

/** The scenario of the spoiled page, up to the spoiled snippet. */
async function spoiled({ page, settings }, snippet, { source, from, to, text }) {
  const overlay = new Map([[source.path, source.text.slice(0, from) + text + source.text.slice(to)]]);
  const { scenarios } = await new Loader(cwd, remember, overlay).plan(page.source.path, settings);
  const isIt = ({ block }) => block.span.line === snippet.block.span.line;
  const scenario = scenarios.find(({ snippets }) => snippets.some(isIt));
  if (!scenario)
    throw new Error(`The snippet at ${source.file}:${snippet.block.span.line} was lost, after the edit ${text}`);
  return { ...scenario, snippets: scenario.snippets.slice(0, scenario.snippets.findIndex(isIt) + 1) };
}

async function judge(plan, snippet, mutants) {
  const scenarios = [];
  for (const mutant of mutants) scenarios.push(await spoiled(plan, snippet, mutant));
  // A block that lint rejects fails without a server.
  const needsServer = scenarios.filter(({ snippets }) => snippets.at(-1).steps);
  const { outcomes, error } = await runScenarios(needsServer, schedule);
  if (error) throw error;
  for (const [index, { kind, source, lines, text }] of mutants.entries()) {
    const last = scenarios[index].snippets.at(-1);
    const unread = { status: 'failed', checks: [], diagnostics: [] };
    const { status, diagnostics } = resultOf(last, scenarios[index], outcomes.get(last) ?? unread);
    const isAtLine = diagnostics.some(
      ({ severity, file, line }) => severity === 'error' && file === source.file && lines.includes(line),
    );
    const verdict = isAtLine ? 'caught' : status === 'failed' ? 'elsewhere' : 'survived';
    count(kind, verdict);
    if (verdict !== 'caught') console.log(`${verdict}: ${source.file}:${lines[0]} ${kind} ${JSON.stringify(text)}`);
  }
}

try {
  const { pages } = await openProject({ paths: process.argv.slice(2), cwd, env, flags: { crossCheck: 'off' } });
  for (const { path, settings } of pages) {
    const plan = await new Loader(cwd, remember).plan(path, settings);
    const { outcomes, error } = await runScenarios(plan.scenarios, schedule);
    if (error) throw error;
    for (const [snippet, outcome] of outcomes) {
      if (outcome.status !== 'passed') continue;
      const mutants = [...mutantsOf(snippet, outcome)];
      for (const { kind, excuse } of mutants) if (excuse) count(kind, 'not compared');
      await judge(
        plan,
        snippet,
        mutants.filter(({ excuse }) => !excuse),
      );
    }
  }
} finally {
  await servers.close();
}
console.table(tally);
const sum = (column) => Object.values(tally).reduce((total, row) => total + row[column], 0);
const tried = sum('caught') + sum('elsewhere') + sum('survived');
console.log(`${sum('caught')} of ${tried} caught at the right line: ${((100 * sum('caught')) / tried).toFixed(2)}%`);
process.exitCode = sum('survived') > 0 ? 1 : 0;
