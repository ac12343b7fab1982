// Spoils pages that pass, one edit at a time, runs them on a real server, and counts what is caught.
//   node test/bench/mutation.mjs [--only values|shapes] FOLDER
// A spoiled value must fail at its own line. A spoiled shape must get a finding that the page did not have.
import { parseArgs } from 'node:util';
import { Loader } from '../../dist/plan/load.js';
import { openProject } from '../../dist/plan/project.js';
import { lintFindings, resultOf } from '../../dist/report/results.js';
import { Cache } from '../../dist/run/cache.js';
import { notRun } from '../../dist/run/outcome.js';
import { runScenarios } from '../../dist/run/schedule.js';
import { Servers } from '../../dist/run/servers.js';
import { refreshMutantsOf, shapeMutantsOf } from './mutant-shapes.mjs';
import { mutantsOf } from './mutants.mjs';

const { values: options, positionals } = parseArgs({ options: { only: { type: 'string' } }, allowPositionals: true });
const cwd = process.cwd();
const { env } = process;
const { remember } = Cache.inMemory();
const servers = new Servers({ env, notify: console.error });
const schedule = { servers, cache: Cache.none(), workers: 1, keepsServers: true };

class Tally {
  rows = {};

  constructor(columns) {
    this.columns = columns;
  }

  count(kind, column) {
    this.rows[kind] ??= Object.fromEntries(this.columns.map((name) => [name, 0]));
    this.rows[kind][column] += 1;
  }

  sum(...columns) {
    return Object.values(this.rows).reduce(
      (total, row) => total + columns.reduce((sum, name) => sum + row[name], 0),
      0,
    );
  }
}

const values = new Tally(['caught', 'elsewhere', 'survived', 'not compared']);
const shapes = new Tally(['failed', 'warned', 'survived', 'still right']);

async function run(scenarios) {
  const { outcomes, error } = await runScenarios(scenarios, schedule);
  if (error) throw error;
  return outcomes;
}

function planWith({ page, settings }, { source, from, to, text }) {
  const overlay = new Map([[source.path, source.text.slice(0, from) + text + source.text.slice(to)]]);
  return new Loader(cwd, remember, overlay).plan(page.source.path, settings);
}

/** The scenarios with a snippet that starts between two lines of a file, each up to the last such snippet. */
function scenariosBetween({ scenarios }, file, first, last) {
  const isBetween = ({ block: { span } }) => span.file === file && span.line >= first && span.line <= last;
  return scenarios
    .map((scenario) => ({
      ...scenario,
      snippets: scenario.snippets.slice(0, scenario.snippets.findLastIndex(isBetween) + 1),
    }))
    .filter(({ snippets }) => snippets.length > 0);
}

function findingsIn(scenarios, outcomes) {
  return scenarios.flatMap((scenario) =>
    scenario.snippets.flatMap((snippet) => resultOf(snippet, scenario, outcomes.get(snippet)).diagnostics),
  );
}

async function spoilValues(plan, scenario, snippet, outcome) {
  const all = [...mutantsOf(snippet, outcome, scenario.isTutorial)];
  for (const { kind, isCompared } of all) if (!isCompared) values.count(kind, 'not compared');
  const mutants = all.filter(({ isCompared }) => isCompared);
  const { file, line } = snippet.block.span;
  const spoiled = [];
  for (const mutant of mutants) spoiled.push(scenariosBetween(await planWith(plan, mutant), file, line, line)[0]);
  // A block that lint rejects fails without a server.
  const outcomes = await run(spoiled.filter((one) => one?.snippets.at(-1).steps || one?.snippets.at(-1).skip));
  for (const [index, { kind, source, lines, text }] of mutants.entries()) {
    // A block that is no longer taken for a snippet has no result, and so survives.
    const last = spoiled[index]?.snippets.at(-1);
    const result = last && resultOf(last, spoiled[index], outcomes.get(last) ?? notRun('failed'));
    const isAtLine = (found) => found.severity === 'error' && found.file === source.file && lines.includes(found.line);
    let column = result?.status === 'failed' ? 'elsewhere' : 'survived';
    if (result?.diagnostics.some(isAtLine)) column = 'caught';
    values.count(kind, column);
    if (column !== 'caught') console.log(`${column}: ${source.file}:${lines[0]} ${kind} ${JSON.stringify(text)}`);
  }
}

/** The findings that are left when each one that the page already had is taken away once. */
function newFindings(findings, known) {
  const keyOf = ({ rule, message }) => `${rule} ${message}`;
  const unmatched = known.map(keyOf);
  return findings.filter((found) => {
    const index = unmatched.indexOf(keyOf(found));
    if (index !== -1) unmatched.splice(index, 1);
    return index === -1;
  });
}

function countShape({ kind, name = '', source, from }, findings) {
  let column = findings.length > 0 ? 'warned' : 'survived';
  if (findings.some(({ severity }) => severity === 'error')) column = 'failed';
  shapes.count(kind, column);
  if (column === 'survived') console.log(`survived: ${source.file}:${source.lineAt(from)} ${kind}, ${name}`);
}

async function spoilShapes(plan, scenario, snippet, outcome) {
  const { file, line } = snippet.block.span;
  const known = [...lintFindings(plan), ...resultOf(snippet, scenario, outcome).diagnostics];
  const spoiled = [];
  for (const mutant of shapeMutantsOf(snippet, outcome, scenario)) {
    const fresh = await planWith(plan, mutant);
    const lastLine = mutant.source.lineAt(mutant.from) + mutant.text.split('\n').length - 1;
    spoiled.push({ mutant, fresh, lastLine, scenarios: scenariosBetween(fresh, file, line, lastLine) });
  }
  const outcomes = await run(spoiled.flatMap(({ scenarios }) => scenarios));
  for (const { mutant, fresh, lastLine, scenarios } of spoiled) {
    const findings = [...new Set([...lintFindings(fresh), ...findingsIn(scenarios, outcomes)])];
    const isNear = (found) => found.file === file && found.line >= line && found.line <= lastLine;
    // A substitution that no longer matches does not tell the author that the response went uncompared.
    const telling = findings.filter((found) => isNear(found) && found.rule !== 'unused-substitution');
    const distinct = new Map(telling.map((found) => [`${found.line} ${found.message}`, found]));
    countShape(
      mutant,
      newFindings(
        [...distinct.values()],
        known.filter((found) => found.line >= line && found.line <= snippet.lastLine),
      ),
    );
  }
}

/** A page is wrong without its refresh only if that changes an answer which it shows. */
async function dropRefreshes(plan, outcomes) {
  const shownAnswers = (scenarios, some) =>
    scenarios
      .flatMap(({ snippets }) => snippets.filter(({ responses }) => responses.length > 0))
      .map((snippet) => some.get(snippet)?.answer?.match(/"(?:total|count|doc_count)"\W+(?:value\W+)?\d+/g))
      .join(' ');
  for (const mutant of refreshMutantsOf(plan.page)) {
    const fresh = await planWith(plan, mutant);
    const line = mutant.source.lineAt(mutant.from);
    const holdsLine = ({ snippets }) => snippets.some(({ block }) => block.span.line <= line && line <= block.lastLine);
    const before = plan.scenarios.filter(holdsLine);
    const after = fresh.scenarios.filter(holdsLine);
    if (after.length === 0) continue;
    const freshOutcomes = await run(after);
    const findings = newFindings(findingsIn(after, freshOutcomes), findingsIn(before, outcomes));
    const isSame = shownAnswers(before, outcomes) === shownAnswers(after, freshOutcomes);
    if (isSame && findings.length === 0) shapes.count(mutant.kind, 'still right');
    else countShape(mutant, findings);
  }
}

try {
  const { pages } = await openProject({ paths: positionals, cwd, env, flags: { crossCheck: 'off' } });
  for (const { path, settings } of pages) {
    const plan = await new Loader(cwd, remember).plan(path, settings);
    const outcomes = await run(plan.scenarios);
    for (const scenario of plan.scenarios) {
      for (const snippet of scenario.snippets.filter((one) => outcomes.get(one)?.status === 'passed')) {
        if (options.only !== 'shapes') await spoilValues(plan, scenario, snippet, outcomes.get(snippet));
        if (options.only !== 'values') await spoilShapes(plan, scenario, snippet, outcomes.get(snippet));
      }
    }
    if (options.only !== 'values') await dropRefreshes(plan, outcomes);
  }
} finally {
  await servers.close();
}
if (options.only !== 'shapes') {
  console.table(values.rows);
  console.log(
    `${values.sum('caught')} of ${values.sum('caught', 'elsewhere', 'survived')} values caught at the right line`,
  );
}
if (options.only !== 'values') {
  console.table(shapes.rows);
  console.log(
    `${shapes.sum('failed', 'warned')} of ${shapes.sum('failed', 'warned', 'survived')} shapes get a finding`,
  );
}
process.exitCode = values.sum('survived') + shapes.sum('survived') > 0 ? 1 : 0;
