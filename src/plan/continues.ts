// A page that goes on from another starts each of its scenarios in the state in which that page ends.
import type { Settings } from '../config/settings.js';
import { diagnostic, isError } from '../diagnostics/diagnostic.js';
import type { Page } from '../extract/page.js';
import type { Span } from '../source/source.js';
import type { PagePlan, Setup, Snippet } from './model.js';
import { onlyReads, usesAnAnswer } from './select.js';

/** What a page takes over from the one that it continues. */
export interface Inheritance {
  before: Setup[];
  after: Setup[];
  /** The files that it was read from. */
  paths: string[];
}

export const NO_INHERITANCE: Inheritance = { before: [], after: [], paths: [] };

/** What the page says wins over the config. An override that also matches the earlier page has no effect on that one. */
export function continuationOf({ continues, source }: Page, settings: Settings): Page['continues'] {
  if (continues) return continues;
  if (settings.continues === undefined || settings.continues === source.path) return undefined;
  return { path: settings.continues, span: source.lineSpan(1) };
}

/**
 * The last scenario of `earlier`, as setups for the page `later`. A page that ends in TESTSETUP blocks hands on those,
 * and a page with nothing to run hands on what it inherited itself.
 */
export function inheritanceFrom(earlier: PagePlan, itsOwn: Inheritance, later: Page, span: Span): Inheritance {
  const paths = [earlier.page.source.path, ...earlier.page.includes];
  const scenario = earlier.scenarios.findLast(({ snippets }) => snippets.some(({ skip }) => !skip));
  const fault = itsOwn.before.flatMap(({ diagnostics }) => diagnostics).find(({ rule }) => rule === 'broken-chain');
  if (fault) return brokenInheritance(span, fault.message, paths);
  if (earlier.diagnostics.some(({ rule }) => rule === 'unreadable-page')) {
    return brokenInheritance(span, `This page continues ${earlier.page.source.file}, which cannot be read`, paths);
  }
  if (earlier.trailing) return { ...earlier.trailing, paths };
  if (!scenario) return { ...itsOwn, paths };

  const snippets = scenario.snippets.filter(({ skip }) => !skip);
  const unreadable = snippets.find(({ steps, mayWrite }) => !steps && mayWrite);
  if (unreadable) {
    const message = `This page continues another, whose snippet at ${placeOf(unreadable)} cannot be read`;
    return brokenInheritance(span, message, paths);
  }
  // A read leaves no state, unless a cursor or a value of its answer is used later.
  const needsReads = [...snippets.map(({ block }) => block), ...later.blocks].some(usesAnAnswer);
  const needed = snippets.filter((snippet) => snippet.steps && (needsReads || !onlyReads(snippet)));
  const setups = needed.flatMap((snippet) => [...snippet.setups, setupOf(snippet, scenario.isTutorial)]);
  return {
    before: [...new Set([...scenario.before, ...setups])],
    after: [...needed.flatMap(({ teardowns }) => teardowns), ...scenario.after],
    paths,
  };
}

/** An inheritance whose setup cannot run, so that the page's snippets are blocked and not run on an empty cluster. */
export function brokenInheritance(span: Span, message: string, paths: string[]): Inheritance {
  const diagnostics = [diagnostic('broken-chain', span, message)];
  return { before: [{ name: 'continues', steps: [], responses: [], diagnostics }], after: [], paths };
}

/** Completes a plan whose scenarios already begin with the inherited setups. */
export function addInheritance(plan: PagePlan, { before, after, paths }: Inheritance): void {
  plan.page.includes.push(...paths);
  // The earlier page may be no part of this run, and then only this plan can say why its setups cannot run.
  plan.diagnostics.push(...before.flatMap(({ diagnostics }) => diagnostics.filter(isError)));
  const hasRun = new Set(before.map(({ name }) => name));
  for (const scenario of plan.scenarios) {
    // A setup that ran for the earlier page would find its index there already.
    const isNew = (setup: Setup): boolean => !hasRun.has(setup.name) || setup.name === 'TESTSETUP';
    scenario.before = [...before, ...scenario.before.slice(before.length).filter(isNew)];
    for (const snippet of scenario.snippets) snippet.setups = snippet.setups.filter(isNew);
    scenario.after = [...new Set([...scenario.after, ...after])];
  }
}

/** A TESTSETUP block at the end of a page does run, if another of these pages continues that page. */
export function withoutUnusedSetupWarnings(plans: readonly PagePlan[]): PagePlan[] {
  const continued = new Set(plans.map(({ page }) => page.continues?.path));
  return plans.map((plan) => {
    if (!continued.has(plan.page.source.path)) return plan;
    return { ...plan, diagnostics: plan.diagnostics.filter(({ rule }) => rule !== 'unused-setup') };
  });
}

function setupOf(snippet: Snippet, isTutorial: boolean): Setup {
  const { steps = [], responses } = snippet;
  return { name: placeOf(snippet), steps, responses, earlier: { snippet, isTutorial }, diagnostics: [] };
}

function placeOf({ block: { span } }: Snippet): string {
  return `${span.file}:${span.line}`;
}
