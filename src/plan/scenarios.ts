import { endpointOf, indicesWritten, isRead } from '../api/endpoint.js';
import { requestsOf } from '../syntax/steps.js';
import { matchesWildcard } from '../syntax/wildcard.js';
import { diagnostic } from '../diagnostics/diagnostic.js';
import type { Setup, Snippet } from './model.js';

export interface Entry {
  snippet: Snippet;
  /** The TESTSETUP blocks above it. The same list means the same blocks. */
  before: Setup[];
}

/** As in Elastic's build: each snippet starts a scenario unless it is `continued`. */
export function chains(entries: readonly Entry[]): Entry[][] {
  const parts: Entry[][] = [];
  let chain: Entry[] | undefined;
  for (const entry of entries) {
    const { snippet, before } = entry;
    const continued = snippet.annotations.flags.get('continued');
    const previous = chain?.at(-1);
    if (continued && chain && previous?.before === before) {
      if (previous.snippet.skip?.span) snippet.skip ??= previous.snippet.skip;
      chain.push(entry);
      continue;
    }
    if (continued && !snippet.skip) {
      const cause =
        before.length > 0
          ? 'A TESTSETUP block runs before every scenario, and cannot be continued'
          : 'No snippet comes before it in this page';
      snippet.diagnostics.push(
        diagnostic('broken-chain', continued, 'This snippet has nothing to continue', {
          hint: `${cause}. Remove "continued".`,
        }),
      );
      snippet.steps = undefined;
    }
    parts.push([entry]);
    // A fragment or a shell session is no link of a chain, and does not end one.
    if (!snippet.skip || snippet.skip.span || !chain) chain = parts.at(-1);
  }
  return parts;
}

/** As a reader goes: top to bottom, and afresh where the page creates an index again. */
export function tutorialParts(entries: readonly Entry[]): Entry[][] {
  const parts: Entry[][] = [];
  let existing = new Set<string>();
  let hasState = false;
  for (const entry of entries) {
    const { snippet, before } = entry;
    const last = parts.at(-1);
    const expectsError =
      snippet.annotations.catch ?? snippet.responses.some(({ text }) => text.text.includes('already_exists'));
    const startsOver = follow(snippet, existing) && !expectsError;
    if (startsOver) follow(snippet, (existing = new Set()));
    if (last && hasState && !startsOver && last[0]?.before === before) last.push(entry);
    else parts.push([entry]);
    // Queries before the first request have nothing to share, and apart they can share a setup with other pages.
    hasState ||= (snippet.language === 'console' && !snippet.skip) || snippet.setups.length > 0;
  }
  return parts;
}

/** Keeps the set of indices up to date, and says whether the snippet creates one that an earlier one left. */
function follow({ steps = [], skip }: Snippet, existing: Set<string>): boolean {
  const own = new Set<string>();
  let createsAgain = false;
  for (const request of skip ? [] : requestsOf(steps).filter((one) => !isRead(one))) {
    const { index = '', api } = endpointOf(request);
    if (api === '' && request.method === 'DELETE') {
      const patterns = index.replace(/^_all$/, '*').split(',');
      for (const name of existing)
        if (patterns.some((pattern) => matchesWildcard(pattern, name))) existing.delete(name);
      continue;
    }
    createsAgain ||= api === '' && existing.has(index) && !own.has(index);
    for (const name of indicesWritten(request))
      if (!existing.has(name)) [existing, own].forEach((set) => set.add(name));
  }
  return createsAgain;
}
