import { isRead } from '../api/describe.js';
import { indicesWritten } from '../api/indices.js';
import { queryIn } from '../api/query.js';
import { definitionIn } from '../api/setup-requests.js';
import { isError } from '../diagnostics/diagnostic.js';
import { getOrCompute } from '../source/memo.js';
import { get } from '../syntax/json.js';
import { sourcesOf, type QuerySource } from '../syntax/query-sources.js';
import { requestsOf, type Step } from '../syntax/steps.js';
import { matchesWildcard } from '../syntax/wildcard.js';
import { LIBRARY } from './library.js';
import type { Scenario, Setup, Setups, Snippet } from './model.js';

/**
 * Gives each snippet with no `setup:` the setups that are named like the indices, views and enrich policies that its
 * queries read. A setup that defines a view or a policy gets those that it reads in turn.
 */
export function addImpliedSetups(scenarios: readonly Scenario[], setups: Setups): void {
  const needs = new Map(scenarios.flatMap(({ snippets }) => snippets).map((snippet) => [snippet, needsOf(snippet)]));
  if ([...needs.values()].every((sources) => sources.length === 0)) return;
  // A reader of a tutorial has only what the page creates, so a query that comes too early must fail.
  const inTutorial = scenarios[0]?.isTutorial ? scenarios.flatMap(createdInScenario) : undefined;
  for (const scenario of scenarios) {
    const created = inTutorial ?? createdInScenario(scenario);
    const given = new Set([...scenario.before, ...scenario.snippets.flatMap((snippet) => snippet.setups)]);
    for (const snippet of scenario.snippets) {
      const found = setupsFor(needs.get(snippet) ?? [], created, setups, new Set(given));
      // A page that we only guessed to be testable has its own "library" in mind, if it has one.
      const implied = found.filter((setup) => setup !== LIBRARY || !snippet.isGuessed);
      snippet.setups = [...implied, ...snippet.setups];
      // A snippet that holds only for some versions may not run, so a later one cannot rely on its setups.
      if (!snippet.block.appliesTo) for (const setup of implied) given.add(setup);
    }
  }
}

/** The names and patterns of the indices, views and enrich policies that a snippet reads. */
export function namesRead(snippet: Snippet): string[] {
  return readBy(snippet.steps ?? []).map(({ name }) => name);
}

/** What a snippet wants from setups that it does not name. A request that must fail may be about a missing index. */
function needsOf({ skip, annotations, setups, steps = [], responses }: Snippet): QuerySource[] {
  if (skip) return [];
  if (annotations.setups.length > 0) return setups.flatMap((setup) => readByDefinitions(setup.steps));
  const showsError = responses.some((response) => 'value' in response && get(response.value, 'error') !== undefined);
  const mustFail = (step: Step): boolean =>
    step.kind === 'request' && !step.query && (step.catch !== undefined || showsError);
  return readBy(steps.filter((step) => !mustFail(step)));
}

function readBy(steps: readonly Step[]): QuerySource[] {
  const queries = requestsOf(steps).flatMap((request) => queryIn(request) ?? []);
  return [...queries.flatMap(({ text, language }) => sourcesOf(text, language)), ...readByDefinitions(steps)];
}

function readByDefinitions(steps: readonly Step[]): QuerySource[] {
  return requestsOf(steps).flatMap((request) => definitionIn(request)?.reads ?? []);
}

/** The setups that supply some sources, each after those that it needs itself. They are added to `taken`. */
function setupsFor(sources: QuerySource[], created: QuerySource[], setups: Setups, taken: Set<Setup>): Setup[] {
  const missing = sources.filter((source) => !created.some((one) => isMatch(source, one)));
  const found: Setup[] = [];
  for (const name of missing.length > 0 ? setups.names : []) {
    const wanted = missing.filter((source) => matchesWildcard(source.name, name));
    const setup = wanted.length > 0 ? setups.get(name) : undefined;
    if (!setup || taken.has(setup) || !wanted.some((source) => supplies(setup, source))) continue;
    if (wanted.every((source) => source.name !== name) && clashes(setup, taken)) continue;
    taken.add(setup);
    const withOwn = [...created, ...createdBySetup(setup)];
    found.push(...setupsFor(readByDefinitions(setup.steps), withOwn, setups, taken), setup);
  }
  return found;
}

/** A pattern such as `FROM log*` must not pull in a setup that is named `login_user` and creates a user. */
function supplies(setup: Setup, source: QuerySource): boolean {
  if (!source.name.includes('*') || setup.diagnostics.some(isError)) return true;
  return createdBySetup(setup).some((one) => isMatch(source, one));
}

/** Two setups that make the same index cannot both run, so a pattern takes only the first. */
function clashes(setup: Setup, taken: ReadonlySet<Setup>): boolean {
  const theirs = [...taken].flatMap(createdBySetup);
  return createdBySetup(setup).some((own) => theirs.some((other) => isMatch(own, other)));
}

function isMatch(wanted: QuerySource, created: QuerySource): boolean {
  return wanted.kind === created.kind && matchesWildcard(wanted.name, created.name);
}

function createdInScenario({ before, snippets }: Scenario): QuerySource[] {
  const setups = [...before, ...snippets.flatMap((snippet) => snippet.setups)];
  return [...setups, ...snippets.filter(({ skip }) => !skip)].flatMap(({ steps }) => createdBy(steps ?? []));
}

const createdBySetups = new WeakMap<Setup, QuerySource[]>();

/** A pattern holds each setup against all the others, and a setup may have thousands of documents to look through. */
function createdBySetup(setup: Setup): QuerySource[] {
  return getOrCompute(createdBySetups, setup, ({ steps }) => createdBy(steps));
}

function createdBy(steps: readonly Step[]): QuerySource[] {
  const writes = requestsOf(steps).filter((request) => !isRead(request) && request.method !== 'DELETE');
  const indices = writes.flatMap(indicesWritten).map((name): QuerySource => ({ kind: 'index', name }));
  return [...indices, ...writes.flatMap((request) => definitionIn(request) ?? [])];
}
