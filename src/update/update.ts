import { diagnostic } from '../diagnostics/diagnostic.js';
import { hasStaleResponse } from './mend.js';
import { entriesOf, refuse, tryEdits, type Checked, type Recheck, type Trial } from './trial.js';

/** Rewrites stale responses. No file is written until the edited page has been seen to pass. */
export async function updatePages(checked: Checked, recheck: Recheck): Promise<Checked & { updated: string[] }> {
  const stalePlans = new Set(
    entriesOf(checked)
      .filter(({ outcome }) => hasStaleResponse(outcome))
      .map(({ plan }) => plan),
  );
  const refusals = new Map<string, string>();
  let trial: Trial;
  do trial = await tryEdits({ plans: [...stalePlans], outcomes: checked.outcomes }, refusals, recheck);
  while (!trial.isSound);

  const updated: string[] = [];
  for (const [path, draft] of trial.drafts) {
    await draft.write().then(
      () => updated.push(draft.source.file),
      (error: unknown) => trial.editors.get(path)?.forEach((key) => refuse(refusals, key, error)),
    );
  }
  const written = new Map(
    [...trial.drafts].filter(([, { source }]) => updated.includes(source.file)).map(([path, { text }]) => [path, text]),
  );
  const unwritten = new Map([...trial.drafts].map(([path, { source }]) => [path, source.text]));
  const final =
    written.size === trial.drafts.size
      ? trial.checked
      : await recheck([...stalePlans], new Map([...unwritten, ...written]));
  for (const { key, snippet, outcome } of entriesOf(final)) {
    const span = (snippet.responses[0] ?? snippet).block.span;
    const warning = refusals.has(key)
      ? [diagnostic('not-updated', span, `Not updated, because ${refusals.get(key)}`)]
      : [];
    checked.outcomes.set(snippet, { ...outcome, diagnostics: [...outcome.diagnostics, ...warning] });
  }
  return {
    plans: [...checked.plans.filter((plan) => !stalePlans.has(plan)), ...final.plans],
    outcomes: checked.outcomes,
    updated,
  };
}
