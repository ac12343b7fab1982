import { dirname, join } from 'node:path';
import { isRead } from '../api/endpoint.js';
import { requestsOf } from '../syntax/steps.js';
import { UsageError } from '../diagnostics/errors.js';
import { isInside } from '../source/files.js';
import { setupsOf, type PagePlan, type Scenario, type Snippet } from './model.js';

/** Keeps the snippets that stand at these lines, and what they depend on. */
export function atLines(plan: PagePlan, lines: readonly number[]): PagePlan {
  const all = plan.scenarios.flatMap(({ snippets }) => snippets);
  const wanted = new Set(
    lines.map((line) => {
      // AsciiDoc's header stands on the line before the delimiter.
      const found = all.findLast(({ block, lastLine }) => block.span.line - 1 <= line && line <= lastLine);
      const exact = all.find(({ block, lastLine }) => block.span.line <= line && line <= lastLine);
      if (exact ?? found) return exact ?? found;
      const distance = ({ block }: Snippet): number => Math.abs(block.span.line - line);
      const nearest = all.toSorted((a, b) => distance(a) - distance(b))[0];
      const advice = nearest ? ` The nearest is at line ${nearest.block.span.line}.` : '';
      throw new UsageError(`There is no snippet at ${plan.page.source.file}:${line}.${advice}`);
    }),
  );
  const scenarios = plan.scenarios.flatMap((scenario) => {
    const upTo = scenario.snippets.slice(0, scenario.snippets.findLastIndex((snippet) => wanted.has(snippet)) + 1);
    const usesAnswers = upTo.some(({ block }) => /\$\{?body|cursor|scroll|\bpit\b|async/.test(block.content.text));
    const snippets = upTo.filter(
      (snippet) => wanted.has(snippet) || !scenario.isTutorial || usesAnswers || !onlyReads(snippet),
    );
    return snippets.length > 0 ? [{ ...scenario, snippets }] : [];
  });
  const ofSetups = new Set(scenarios.flatMap(setupsOf).flatMap((setup) => setup.diagnostics));
  return { ...plan, scenarios, diagnostics: plan.diagnostics.filter((found) => ofSetups.has(found)) };
}

function onlyReads({ steps, setups }: Snippet): boolean {
  return setups.length === 0 && steps !== undefined && requestsOf(steps).every(isRead);
}

/** Keeps what a change to these files could affect. */
export function touchedBy(plan: PagePlan, changed: ReadonlySet<string>): PagePlan | undefined {
  const { page, settings } = plan;
  const configDir = settings.target.kind === 'own' ? settings.target.configDir : undefined;
  const inputs = [
    page.source.path,
    settings.configPath ?? join(dirname(page.source.path), 'doctest.config.json'),
    ...page.includes,
  ];
  if (inputs.some((path) => changed.has(path)) || (configDir && [...changed].some((path) => isInside(configDir, path))))
    return plan;
  // By name, so that a setup which was deleted or added counts too.
  const names = [...changed]
    .filter((path) => dirname(path) === settings.setups)
    .map((path) => /([^/\\]+)\.\w+$/.exec(path)?.[1] ?? '');
  const uses = (scenario: Scenario): boolean =>
    names.some(
      (name) =>
        setupsOf(scenario).some((setup) => setup.name === name) ||
        scenario.snippets.some((snippet) => mentions(snippet, name)),
    );
  const scenarios = plan.scenarios.filter(uses);
  return scenarios.length > 0 ? { ...plan, scenarios } : undefined;
}

function mentions({ annotations, query }: Snippet, setup: string): boolean {
  return (
    [...annotations.setups, ...annotations.teardowns].some(({ value }) => value === setup) ||
    (query?.text.includes(setup) ?? false)
  );
}

/** Keeps the scenarios that are among these. */
export function within(plan: PagePlan, chosen: ReadonlySet<Scenario>): PagePlan {
  return { ...plan, scenarios: plan.scenarios.filter((scenario) => chosen.has(scenario)) };
}

/** Keeps of a fresh plan the snippets that an earlier plan of the same page had, wherever they stand now. */
export function sameSnippets(fresh: PagePlan, earlier: PagePlan): PagePlan {
  const ids = new Set(earlier.scenarios.flatMap(({ snippets }) => snippets.map(({ id }) => id)));
  const scenarios = fresh.scenarios.map((scenario) => ({
    ...scenario,
    snippets: scenario.snippets.filter(({ id }) => ids.has(id)),
  }));
  return { ...fresh, scenarios: scenarios.filter(({ snippets }) => snippets.length > 0) };
}
