import { indicesWritten, isRead } from '../api/endpoint.js';
import { indicesRead } from '../syntax/query.js';
import { requestsOf, type Step } from '../syntax/steps.js';
import { matchesWildcard } from '../syntax/wildcard.js';
import type { Scenario, Setups } from './model.js';

/** Gives each `esql` snippet with no `setup:` the setups that are named like the indices it reads. */
export function addImpliedSetups(scenarios: readonly Scenario[], setups: Setups): void {
  if (!scenarios.some(({ snippets }) => snippets.some(({ query }) => query))) return;
  // A reader of a tutorial has only what the page creates, so a query that comes too early must fail.
  const inTutorial = scenarios[0]?.isTutorial ? new Set(scenarios.flatMap(indicesCreated)) : undefined;
  for (const scenario of scenarios) {
    const created = inTutorial ?? new Set(indicesCreated(scenario));
    const given = new Set(
      [...scenario.before, ...scenario.snippets.flatMap((snippet) => snippet.setups)].map(({ name }) => name),
    );
    for (const snippet of scenario.snippets) {
      if (!snippet.query || snippet.skip || snippet.annotations.setups.length > 0) continue;
      const patterns = indicesRead(snippet.query.text).filter(
        (pattern) =>
          !(pattern.includes('*') ? [...created].some((name) => matchesWildcard(pattern, name)) : created.has(pattern)),
      );
      const names = setups.names.filter(
        (name) => !given.has(name) && patterns.some((pattern) => matchesWildcard(pattern, name)),
      );
      snippet.setups = names.flatMap((name) => setups.get(name) ?? []);
      // Two snippets of one scenario load an index once, at the first that runs.
      if (!snippet.block.since) for (const name of names) given.add(name);
    }
  }
}

function indicesCreated({ before, snippets }: Scenario): string[] {
  const setups = [...before, ...snippets.flatMap((snippet) => snippet.setups)];
  const steps: Step[] = [...setups, ...snippets.filter(({ skip }) => !skip)].flatMap((one) => one.steps ?? []);
  return requestsOf(steps)
    .filter((request) => !isRead(request) && request.method !== 'DELETE')
    .flatMap(indicesWritten);
}
