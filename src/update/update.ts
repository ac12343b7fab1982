// `--update`: proves the edits of each stale page, writes the files, and says what it left.
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Overlay } from '../plan/load.js';
import type { PagePlan } from '../plan/model.js';
import { notUpdated, type NoUpdate } from '../report/not-updated.js';
import type { Outcomes } from '../run/outcome.js';
import { filesOf, snippetsByKey, type Checked, type CheckedSnippet, type Recheck } from './checked.js';
import { proposeEdits, staleResponsesOf } from './propose.js';
import { overlayOf, provePage, type EditedFiles } from './prove.js';

export interface UpdateOptions {
  /** Proves the edits and gives their diff, but writes nothing. */
  dryRun?: boolean;
  /** The whole plans of the project's pages that include one of these files, also outside the run. */
  includers?(paths: readonly string[]): Promise<PagePlan[]>;
}

export interface Updated extends Checked {
  /** The files that were written. */
  updated: string[];
  /** A unified diff of the edits. */
  diff: string;
}

/** The last run of one page, with the text that stood in for the files then. */
interface PageRun {
  checked: Checked;
  overlay: Overlay;
}

/** No file is written until its edits have been seen to hold on the server. */
export async function updatePages(run: Checked, recheck: Recheck, options: UpdateOptions = {}): Promise<Updated> {
  const { dryRun: isDryRun = false } = options;
  const staleFiles = new Set(staleSnippets(run).flatMap(({ snippet }) => [...filesOf(snippet)]));
  if (staleFiles.size === 0) return { ...run, updated: [], diff: '' };
  const includers = (await options.includers?.([...staleFiles])) ?? [];
  const pages = run.plans.map((plan): PageRun => ({ checked: { ...run, plans: [plan] }, overlay: new Map() }));

  const refusals = new Map<string, NoUpdate>();
  const editedPaths = new Map<string, Set<string>>();
  let files: EditedFiles = new Map();
  for (const page of pages.filter(({ checked }) => staleSnippets(checked).length > 0)) {
    await bringUpToDate(page, overlayOf(files), recheck);
    const proven = await provePage(page.checked, files, { recheck, includers, isDryRun });
    files = proven.files;
    page.checked = proven.checked;
    page.overlay = overlayOf(files);
    for (const [key, reason] of proven.refusals) refusals.set(key, reason);
    for (const [key, paths] of proven.editedPaths) editedPaths.set(key, paths);
  }

  const changed = [...files.values()].filter(({ source, text }) => text !== source.text);
  const onDisk = new Map(overlayOf(files));
  for (const file of isDryRun ? [] : changed) {
    const reason = await file.write();
    if (!reason) continue;
    onDisk.set(file.source.path, file.source.text);
    for (const [key, paths] of editedPaths) if (paths.has(file.source.path)) refusals.set(key, reason);
  }
  for (const page of pages) await bringUpToDate(page, onDisk, recheck);

  const final = joined(pages);
  const reported = isDryRun ? run : final;
  const written = changed.filter(({ source, text }) => onDisk.get(source.path) === text);
  return {
    ...run,
    plans: reported.plans,
    outcomes: withWarnings(reported, final, refusals),
    updated: isDryRun ? [] : written.map(({ source }) => source.file),
    diff: written.map((file) => file.diff()).join(''),
  };
}

function staleSnippets(checked: Checked): CheckedSnippet[] {
  return [...snippetsByKey(checked).values()].filter(({ outcome }) => staleResponsesOf(outcome).length > 0);
}

/** Runs a page again if a file that it reads has another text than in its last run. */
async function bringUpToDate(page: PageRun, overlay: Overlay, recheck: Recheck): Promise<void> {
  const paths = page.checked.plans.flatMap((plan) => [plan.page.source.path, ...plan.page.includes]);
  if (paths.every((path) => page.overlay.get(path) === overlay.get(path))) return;
  page.checked = await recheck(page.checked.plans, overlay);
  page.overlay = overlay;
}

function joined(pages: readonly PageRun[]): Checked {
  const snippets = pages.flatMap(({ checked }) => [...snippetsByKey(checked).values()]);
  return {
    plans: pages.flatMap(({ checked }) => checked.plans),
    outcomes: new Map(snippets.map(({ snippet, outcome }) => [snippet, outcome])),
  };
}

/** The outcomes to report, with a warning for each response that is still stale in the `final` run. */
function withWarnings(reported: Checked, final: Checked, refusals: ReadonlyMap<string, NoUpdate>): Outcomes {
  const outcomes = new Map(reported.outcomes);
  const finalSnippets = snippetsByKey(final);
  for (const [key, one] of snippetsByKey(reported)) {
    const warnings = warningsFor(one, finalSnippets.get(key) ?? one, refusals.get(key));
    outcomes.set(one.snippet, { ...one.outcome, diagnostics: [...one.outcome.diagnostics, ...warnings] });
  }
  return outcomes;
}

function warningsFor(reported: CheckedSnippet, final: CheckedSnippet, refusal: NoUpdate | undefined): Diagnostic[] {
  const [stale] = staleResponsesOf(reported.outcome);
  if (!stale) return [];
  if (refusal) return [notUpdated(stale.expected.block.span, refusal)];
  // In a dry run, the blocks of the edited page stand on other lines than those that are reported.
  return proposeEdits(final.outcome).left.map(({ span, reason }) => {
    const position = final.snippet.responses.findIndex(({ block }) => block.span === span);
    return notUpdated(reported.snippet.responses[position]?.block.span ?? span, reason);
  });
}
