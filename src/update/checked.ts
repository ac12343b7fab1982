import type { Overlay } from '../plan/load.js';
import type { PagePlan, Snippet } from '../plan/model.js';
import { keyInPage } from '../plan/select.js';
import type { Outcome, Outcomes } from '../run/outcome.js';

/** Pages, with what became of their snippets. */
export interface Checked {
  plans: PagePlan[];
  outcomes: Outcomes;
}

/** Plans and runs the same snippets again, with some files' text replaced. */
export type Recheck = (plans: readonly PagePlan[], overlay: Overlay) => Promise<Checked>;

export interface CheckedSnippet {
  snippet: Snippet;
  outcome: Outcome;
}

/** The snippets that have an outcome, by a key that stays the same when their responses are edited. */
export function snippetsByKey({ plans, outcomes }: Checked): Map<string, CheckedSnippet> {
  const found = new Map<string, CheckedSnippet>();
  for (const { page, scenarios } of plans) {
    for (const snippet of scenarios.flatMap(({ snippets }) => snippets)) {
      const outcome = outcomes.get(snippet);
      if (outcome) found.set(`${page.source.path} ${keyInPage(snippet)}`, { snippet, outcome });
    }
  }
  return found;
}

/** The paths of the files that hold a snippet's request and responses. */
export function filesOf({ block, responses }: Snippet): Set<string> {
  const pieces = [block.content, ...responses.map(({ text }) => text)].flatMap((text) => text.pieces);
  return new Set(pieces.map(({ source }) => source.path));
}
