import type { Overlay } from '../plan/load.js';
import type { PagePlan, Snippet } from '../plan/model.js';
import type { Outcome, Outcomes } from '../run/outcome.js';
import { Draft } from './draft.js';
import { Unmendable, type Edit } from './edit.js';
import { editsFor, hasStaleResponse } from './mend.js';

export interface Checked {
  plans: PagePlan[];
  outcomes: Outcomes;
}

/** Plans and runs the same snippets again, with some files' text replaced. */
export type Recheck = (plans: readonly PagePlan[], overlay: Overlay) => Promise<Checked>;

/** One edit can uncover the next: a renamed column its cells, and mended cells their order. */
const ROUNDS = 3;

interface Entry {
  key: string;
  plan: PagePlan;
  snippet: Snippet;
  outcome: Outcome;
}

export function entriesOf({ plans, outcomes }: Checked): Entry[] {
  return plans.flatMap((plan) =>
    plan.scenarios
      .flatMap(({ snippets }) => snippets)
      .flatMap((snippet) => {
        const outcome = outcomes.get(snippet);
        return outcome ? [{ key: `${plan.page.source.path} ${snippet.id}`, plan, snippet, outcome }] : [];
      }),
  );
}

export function refuse(refusals: Map<string, string>, key: string, error: unknown): void {
  if (!(error instanceof Unmendable)) throw error;
  refusals.set(key, error.message);
}

export interface Trial {
  checked: Checked;
  drafts: Map<string, Draft>;
  /** For each file, the snippets whose edits it holds. */
  editors: Map<string, string[]>;
  /** False when an edit did not hold. Its snippet is then among the refusals. */
  isSound: boolean;
}

/** Edits drafts of the files and runs them, without writing anything. `refusals` holds why a snippet is left as it is. */
export async function tryEdits(first: Checked, refusals: Map<string, string>, recheck: Recheck): Promise<Trial> {
  const trial: Trial = { checked: first, drafts: new Map(), editors: new Map(), isSound: true };
  const before = new Map(entriesOf(first).map((entry) => [entry.key, entry]));
  for (let round = 0; round < ROUNDS; round++) {
    const edits = new Map<string, Edit[]>();
    for (const { key, outcome } of entriesOf(trial.checked)) {
      const original = before.get(key)?.outcome;
      if (!hasStaleResponse(outcome) || refusals.has(key) || !original || !hasStaleResponse(original)) continue;
      try {
        // In a block that we have just filled, what differs on the next run is what varies.
        const own = editsFor(outcome, round > 0 && original.mismatches?.[0]?.kind === 'empty');
        if (own.length === 0) throw new Unmendable('no edit would make it true');
        for (const { source } of own)
          if (!trial.drafts.has(source.path)) trial.drafts.set(source.path, await Draft.of(source));
        for (const path of new Set(own.map(({ source }) => source.path))) {
          const earlier = edits.get(path) ?? [];
          // Two pages may include the same lines.
          const isNew = (edit: Edit): boolean =>
            !earlier.some(({ from, to, text }) => from === edit.from && to === edit.to && text === edit.text);
          edits.set(path, [...earlier, ...own.filter((edit) => edit.source.path === path && isNew(edit))]);
          trial.editors.set(path, [...(trial.editors.get(path) ?? []), key]);
        }
      } catch (error) {
        refuse(refusals, key, error);
      }
    }
    if (edits.size === 0) break;
    for (const [path, draft] of trial.drafts) trial.drafts.set(path, draft.edited(edits.get(path) ?? []));
    trial.checked = await recheck(first.plans, new Map([...trial.drafts].map(([path, { text }]) => [path, text])));
  }
  const after = new Map(entriesOf(trial.checked).map((entry) => [entry.key, entry]));
  for (const key of new Set([...trial.editors.values()].flat())) {
    const cause = whyNotMended(before.get(key), after.get(key));
    if (cause !== undefined && !refusals.has(key)) refusals.set(key, cause);
    trial.isSound &&= cause === undefined;
  }
  for (const path of trial.drafts.keys()) if (!trial.editors.has(path)) trial.drafts.delete(path);
  return trial;
}

function whyNotMended(before: Entry | undefined, after: Entry | undefined): string | undefined {
  if (!after || after.snippet.diagnostics.length > (before?.snippet.diagnostics.length ?? 0))
    return 'the edit would break the block or one of its substitutions';
  const holds = after.outcome.checks.includes('response') && !hasStaleResponse(after.outcome);
  return holds ? undefined : 'the answer differs from run to run. Write ... for the values that vary';
}
