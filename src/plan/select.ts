import { isRead } from '../api/describe.js';
import { UsageError } from '../diagnostics/errors.js';
import type { Block } from '../extract/page.js';
import { requestsOf } from '../syntax/steps.js';
import { setupsOf, type PagePlan, type Scenario, type Snippet } from './model.js';

/** A request with one of these in it may use a value from the answer to an earlier read. */
const USES_AN_ANSWER = /\$\{?body|cursor|scroll|\bpit\b|async/;
/** An id that a server generated has 20 characters, capitals among them. A search may be what shows it first. */
const GENERATED_ID = /(?<![\w-])(?=[a-z\d_-]{0,19}[A-Z])[\w-]{20}(?![\w-])/;

/**
 * Keeps the snippets that stand at these lines of the page, and what they depend on. The line of an include stands
 * for all that it brings in. `ofParts` has the lines asked of included files, by file; none means the whole file.
 */
export function atLines(
  plan: PagePlan,
  lines: readonly number[],
  ofParts: ReadonlyMap<string, readonly number[] | undefined> = new Map(),
): PagePlan {
  const all = plan.scenarios.flatMap(({ snippets }) => snippets);
  const wanted = new Set(lines.flatMap((line) => snippetsAt(all, plan.page.source.file, line)));
  for (const [file, partLines] of ofParts) {
    const found = partLines?.flatMap((line) => snippetsAt(all, file, line));
    for (const snippet of found ?? all.filter(({ block }) => linesIn(file, block))) wanted.add(snippet);
  }
  const scenarios = plan.scenarios.flatMap((scenario) => {
    const upTo = scenario.snippets.slice(0, scenario.snippets.findLastIndex((snippet) => wanted.has(snippet)) + 1);
    const needsReads = !scenario.isTutorial || upTo.some(({ block }) => usesAnAnswer(block));
    const snippets = upTo.filter((snippet) => wanted.has(snippet) || needsReads || !onlyReads(snippet));
    return snippets.length > 0 ? [{ ...scenario, snippets }] : [];
  });
  const ofSetups = new Set(scenarios.flatMap(setupsOf).flatMap((setup) => setup.diagnostics));
  return { ...plan, scenarios, diagnostics: plan.diagnostics.filter((found) => ofSetups.has(found)) };
}

export function usesAnAnswer({ content, annotations }: Block): boolean {
  return [content, ...annotations].some(({ text }) => USES_AN_ANSWER.test(text) || GENERATED_ID.test(text));
}

export function onlyReads({ steps, setups }: Snippet): boolean {
  return setups.length === 0 && steps !== undefined && requestsOf(steps).every(isRead);
}

interface Lines {
  first: number;
  last: number;
}

/** Throws a `UsageError` where there is none. A block with several queries, or an include, gives several. */
function snippetsAt(all: readonly Snippet[], file: string, line: number): Snippet[] {
  const placed = all.flatMap((snippet) => {
    const lines = linesOfSnippet(file, snippet);
    return lines ? [{ snippet, ...lines }] : [];
  });
  const exact = placed.filter(({ first, last }) => first <= line && line <= last);
  // AsciiDoc's header stands on the line before the delimiter.
  const found = exact.length > 0 ? exact : placed.filter(({ first }) => first === line + 1);
  if (found.length > 0) return found.map(({ snippet }) => snippet);
  const [nearest] = placed.sort((a, b) => Math.abs(a.first - line) - Math.abs(b.first - line));
  const advice = nearest ? ` The nearest is at line ${nearest.first}.` : '';
  throw new UsageError(`There is no snippet at ${file}:${line}.${advice}`);
}

/** From a snippet's request to its last response, as far as they stand in this file or are included by it. */
function linesOfSnippet(file: string, { block, responses, lastLine }: Snippet): Lines | undefined {
  const blocks = [block, ...responses.map((response) => response.block)];
  const stretches = blocks.flatMap((one) => linesIn(file, one) ?? []);
  const [first] = stretches;
  if (!first) return undefined;
  const ends = stretches.map(({ last }) => last);
  // A response that is skipped is not among the responses, but `lastLine` covers it.
  if (blocks.every(({ span }) => span.file === file)) ends.push(lastLine);
  return { first: first.first, last: Math.max(...ends) };
}

function linesIn(file: string, { span, lastLine, inclusion }: Block): Lines | undefined {
  if (span.file === file) return { first: span.line, last: lastLine };
  const directive = inclusion?.directives.find((one) => one.file === file);
  // The line after a directive closes it.
  return directive && { first: directive.line, last: directive.line + 1 };
}

/** Keeps the scenarios that are among these. */
export function within(plan: PagePlan, chosen: ReadonlySet<Scenario>): PagePlan {
  return { ...plan, scenarios: plan.scenarios.filter((scenario) => chosen.has(scenario)) };
}

/** Unique in a page, also one that includes a file twice. It stays the same when lines move. */
export function keyInPage({ id, block }: Snippet): string {
  return `${block.inclusion?.number ?? 0} ${id}`;
}

/** Keeps of a fresh plan the snippets that an earlier plan of the same page had, wherever they stand now. */
export function sameSnippets(fresh: PagePlan, earlier: PagePlan): PagePlan {
  const keys = new Set(earlier.scenarios.flatMap(({ snippets }) => snippets.map(keyInPage)));
  const scenarios = fresh.scenarios.map((scenario) => ({
    ...scenario,
    snippets: scenario.snippets.filter((snippet) => keys.has(keyInPage(snippet))),
  }));
  return { ...fresh, scenarios: scenarios.filter(({ snippets }) => snippets.length > 0) };
}
