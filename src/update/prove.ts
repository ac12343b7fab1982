// Edits one page in memory, and runs it again to prove that the edits hold. Nothing is written here.
import type { Edit } from '../compare/corrections/edit.js';
import { jsonAgrees } from '../compare/json.js';
import { differencesOf, type Mismatch } from '../compare/mismatch.js';
import type { Overlay } from '../plan/load.js';
import type { Expected, PagePlan } from '../plan/model.js';
import type { NoUpdate } from '../report/not-updated.js';
import { getOrCompute } from '../source/memo.js';
import { filesOf, snippetsByKey, type Checked, type CheckedSnippet, type Recheck } from './checked.js';
import { EditedFile } from './edited-file.js';
import { proposeEdits, staleResponsesOf } from './propose.js';

/** One edit can uncover the next. Cells wait for their column's name, and only a second run shows what varies. */
const MOST_ROUNDS = 4;

/** By path. */
export type EditedFiles = ReadonlyMap<string, EditedFile>;

export interface ProofContext {
  recheck: Recheck;
  /** The pages of the project that include a file which may be edited. */
  includers: readonly PagePlan[];
  isDryRun: boolean;
}

export interface ProvenPage {
  checked: Checked;
  /** All edited files so far, with the edits of this page. */
  files: EditedFiles;
  /** For each snippet that made edits, the paths of the files that hold them. */
  editedPaths: Map<string, Set<string>>;
  /** For each snippet whose edits did not hold, the reason. */
  refusals: Map<string, NoUpdate>;
}

/** The snippet whose edits did not hold. */
interface Refusal {
  key: string;
  reason: NoUpdate;
}

export function overlayOf(files: EditedFiles): Overlay {
  return new Map([...files].map(([path, { text }]) => [path, text]));
}

/** Each time that the edits of a snippet do not hold, the page is tried again without them. */
export async function provePage(page: Checked, files: EditedFiles, context: ProofContext): Promise<ProvenPage> {
  const refusals = new Map<string, NoUpdate>();
  for (;;) {
    const edited: ProvenPage = { checked: page, files, editedPaths: new Map(), refusals };
    const refusal = (await editInRounds(page, edited, context)) ?? (await harmToOthers(page, files, edited, context));
    if (!refusal) return edited;
    refusals.set(refusal.key, refusal.reason);
  }
}

/** Edits and runs the page until no edit is left to make. It records its progress in `edited`. */
async function editInRounds(page: Checked, edited: ProvenPage, context: ProofContext): Promise<Refusal | undefined> {
  const original = snippetsByKey(page);
  const staleKeys = [...original].filter(([, { outcome }]) => staleResponsesOf(outcome).length > 0).map(([key]) => key);
  const earlier = new Map<string, Mismatch[]>();
  for (let round = 0; ; round++) {
    const current = snippetsByKey(edited.checked);
    const editsByKey = new Map<string, Edit[]>();
    for (const key of staleKeys) {
      const outcome = current.get(key)?.outcome;
      if (!outcome || edited.refusals.has(key)) continue;
      const { edits } = proposeEdits(outcome, { earlier: earlier.get(key) });
      earlier.set(key, staleResponsesOf(outcome));
      if (edits.length > 0) editsByKey.set(key, edits);
    }
    const [firstKey] = editsByKey.keys();
    if (firstKey === undefined) return newDifferences(original, current, edited);
    if (round === MOST_ROUNDS) return { key: firstKey, reason: { kind: 'unstable' } };
    const unopened = await applyRound(editsByKey, edited, context.isDryRun);
    if (unopened) return unopened;
    edited.checked = await context.recheck(page.plans, overlayOf(edited.files));
    const damage = damageToEdited(page, edited);
    if (damage) return damage;
  }
}

async function applyRound(
  editsByKey: ReadonlyMap<string, Edit[]>,
  edited: ProvenPage,
  isDryRun: boolean,
): Promise<Refusal | undefined> {
  const files = new Map(edited.files);
  const all: Edit[] = [];
  for (const [key, edits] of editsByKey) {
    const paths = getOrCompute(edited.editedPaths, key, () => new Set<string>());
    for (const source of new Set(edits.map((edit) => edit.source))) {
      const file = files.get(source.path) ?? (await EditedFile.open(source, isDryRun));
      if (!(file instanceof EditedFile)) return { key, reason: file };
      if (file.text !== source.text) return { key, reason: { kind: 'file-changed' } };
      files.set(source.path, file);
      paths.add(source.path);
    }
    // A page may include the same lines twice. Only the first snippet edits them in this round.
    const isTaken = (edit: Edit): boolean =>
      all.some(({ source, from }) => source.path === edit.source.path && from === edit.from);
    if (!edits.some(isTaken)) all.push(...edits);
  }
  for (const [path, file] of files) files.set(path, file.with(all.filter(({ source }) => source.path === path)));
  edited.files = files;
  return undefined;
}

/** A snippet that is only partly mended may still differ where it did before, but nowhere else. */
function newDifferences(
  original: ReadonlyMap<string, CheckedSnippet>,
  current: ReadonlyMap<string, CheckedSnippet>,
  { editedPaths }: ProvenPage,
): Refusal | undefined {
  for (const key of editedPaths.keys()) {
    const before = original.get(key);
    const after = current.get(key);
    if (!before || !after || !hasNewDifference(before, after)) continue;
    return { key, reason: proposeEdits(after.outcome).left[0]?.reason ?? { kind: 'unstable' } };
  }
  return undefined;
}

/** Finds the first edited snippet that no longer reads as it did, or that the edits have left with nothing to show. */
function damageToEdited(page: Checked, edited: ProvenPage): Refusal | undefined {
  const original = snippetsByKey(page);
  const current = snippetsByKey(edited.checked);
  for (const key of edited.editedPaths.keys()) {
    const before = original.get(key)?.snippet;
    const after = current.get(key);
    if (!before || !after || after.snippet.diagnostics.length > before.diagnostics.length)
      return { key, reason: { kind: 'broken' } };
    if (!isSameForm(before.responses, after.snippet.responses)) return { key, reason: { kind: 'broken' } };
    if (!after.outcome.checks.includes('response')) return { key, reason: { kind: 'unstable' } };
    if (hasDuplicates(after.snippet.responses) && !hasDuplicates(before.responses))
      return { key, reason: { kind: 'duplicate' } };
    if (before.responses.some((one, index) => hasRows(one) && !hasRows(after.snippet.responses[index])))
      return { key, reason: { kind: 'unstable' } };
  }
  const [firstKey = ''] = edited.editedPaths.keys();
  return outlineOf(page) === outlineOf(edited.checked) ? undefined : { key: firstKey, reason: { kind: 'markup' } };
}

function isSameForm(before: readonly Expected[], after: readonly Expected[]): boolean {
  return (
    before.length === after.length && before.every(({ kind }, index) => kind === 'empty' || kind === after[index]?.kind)
  );
}

/** Whether two responses to the same request say the same. */
function hasDuplicates(responses: readonly Expected[]): boolean {
  const saySame = (one: Expected, other: Expected): boolean => {
    if ('value' in one && 'value' in other)
      return jsonAgrees(one.value, other.value) && jsonAgrees(other.value, one.value);
    return one.text.text.replace(/\s/g, '') === other.text.text.replace(/\s/g, '');
  };
  return responses.some((one, index) =>
    responses
      .slice(0, index)
      .some((other) => one.request === other.request && one.kind === other.kind && saySame(one, other)),
  );
}

function hasRows(expected: Expected | undefined): boolean {
  return expected?.kind === 'table' && expected.table.rows.length > 0;
}

/** What must stay the same in a page: its blocks with their languages and annotations, and the faults of its markup. */
function outlineOf({ plans }: Checked): string {
  const outlines = plans.map(({ page }) => [
    page.diagnostics.map(({ rule }) => rule),
    page.blocks.map(({ language, table, annotations }) => [language, table, annotations.map(({ text }) => text)]),
  ]);
  return JSON.stringify(outlines);
}

/** Runs the other snippets that include an edited file, on this page or any other, before and after the edits. */
async function harmToOthers(
  page: Checked,
  filesBefore: EditedFiles,
  edited: ProvenPage,
  { recheck, includers }: ProofContext,
): Promise<Refusal | undefined> {
  if (edited.editedPaths.size === 0) return undefined;
  const paths = new Set([...edited.editedPaths.values()].flatMap((some) => [...some]));
  const others = includers.flatMap((plan) => scenariosReading(plan, paths));
  const pairs = [{ before: snippetsByKey(page), after: snippetsByKey(edited.checked) }];
  if (others.length > 0) {
    const before = snippetsByKey(await recheck(others, overlayOf(filesBefore)));
    pairs.push({ before, after: snippetsByKey(await recheck(others, overlayOf(edited.files))) });
  }
  for (const { before, after } of pairs) {
    for (const [key, other] of before) {
      if (edited.editedPaths.has(key) || !isHarmed(other, after.get(key))) continue;
      const shared = filesOf(other.snippet);
      const editedKeys = [...edited.editedPaths.keys()];
      const sharesFile = (one: string): boolean =>
        [...(edited.editedPaths.get(one) ?? [])].some((path) => shared.has(path));
      return {
        key: editedKeys.find(sharesFile) ?? editedKeys[0] ?? '',
        reason: { kind: 'shared', span: other.snippet.block.span },
      };
    }
  }
  return undefined;
}

/** The plan with only the scenarios that have text in one of these files, or nothing if there are none. */
function scenariosReading(plan: PagePlan, paths: ReadonlySet<string>): PagePlan[] {
  const scenarios = plan.scenarios.filter(({ snippets }) =>
    snippets.some((snippet) => [...filesOf(snippet)].some((path) => paths.has(path))),
  );
  return scenarios.length > 0 ? [{ ...plan, scenarios }] : [];
}

/** A snippet whose responses changed must be compared, and must have no difference that it did not have before. */
function isHarmed(before: CheckedSnippet, after: CheckedSnippet | undefined): boolean {
  if (!after) return true;
  const textOf = ({ snippet }: CheckedSnippet): string => snippet.responses.map(({ text }) => text.text).join('\0');
  if (textOf(before) === textOf(after) || after.snippet.skip) return false;
  return !after.outcome.checks.includes('response') || hasNewDifference(before, after);
}

function hasNewDifference(before: CheckedSnippet, after: CheckedSnippet): boolean {
  const known = new Set(placesOfDifferences(before));
  return placesOfDifferences(after).some((place) => !known.has(place));
}

function placesOfDifferences({ outcome }: CheckedSnippet): string[] {
  return staleResponsesOf(outcome)
    .flatMap(differencesOf)
    .map(({ kind, path }) => JSON.stringify([kind, path]));
}
