/** Splits the snippets of a page into scenarios. */
import { describe } from '../api/describe.js';
import { diagnostic } from '../diagnostics/diagnostic.js';
import type { Span } from '../source/source.js';
import { requestsOf } from '../syntax/steps.js';
import type { Setup, Snippet } from './model.js';
import { isCalledOptional } from './prose.js';

export interface Entry {
  snippet: Snippet;
  /** The TESTSETUP blocks above it. Snippets with the same blocks above them share one array. */
  before: Setup[];
}

/** As in Elastic's build: each snippet starts a scenario unless it is `continued`. */
export function chains(entries: readonly Entry[], continuesPage: boolean): Entry[][] {
  const parts: Entry[][] = [];
  let chain: Entry[] | undefined;
  for (const entry of entries) {
    const { snippet, before } = entry;
    const continued = snippet.annotations.flags.get('continued');
    const previous = chain?.at(-1);
    if (continued && chain && previous?.before === before) {
      if (previous.snippet.skip?.kind === 'annotation') snippet.skip ??= previous.snippet.skip;
      chain.push(entry);
      continue;
    }
    const continuesOtherPage = continuesPage && !chain;
    if (continued && !snippet.skip && !continuesOtherPage) breakChain(entry, continued);
    const part = [entry];
    parts.push(part);
    if (!chain || canBeContinued(snippet)) chain = part;
  }
  return parts;
}

/** A synopsis or a shell session between two snippets does not keep the second from continuing the first. */
function canBeContinued({ skip, setups }: Snippet): boolean {
  return !skip || skip.kind === 'annotation' || skip.kind === 'catch-param' || setups.length > 0;
}

function breakChain({ snippet, before }: Entry, continued: Span): void {
  const cause =
    before.length > 0
      ? 'A TESTSETUP block runs before every scenario, and cannot be continued'
      : 'No snippet comes before it in this page';
  const hint = `${cause}. Remove "continued".`;
  snippet.diagnostics.push(diagnostic('broken-chain', continued, 'This snippet has nothing to continue', { hint }));
  snippet.steps = undefined;
}

/** As a reader goes: from top to bottom, in one scenario. */
export function tutorialParts(entries: readonly Entry[]): Entry[][] {
  const parts: Entry[][] = [];
  let current: Entry[] | undefined;
  let hasState = false;
  for (const entry of entries) {
    const { snippet, before } = entry;
    if (isOptionalSetting(snippet)) {
      parts.push([entry]);
      continue;
    }
    if (current && hasState && current[0]?.before === before) current.push(entry);
    else {
      current = [entry];
      parts.push(current);
    }
    // Queries before the first request have nothing to share. Apart, they can share a setup with other pages.
    const isQuery = snippet.language === 'esql' || snippet.language === 'sql';
    hasState ||= (!isQuery && !snippet.skip) || snippet.setups.length > 0;
  }
  return parts;
}

/** "You can also turn this off" is no step of the tutorial, so the setting must not reach the blocks after it. */
function isOptionalSetting({ block, steps = [], language }: Snippet): boolean {
  const isOnlySettings =
    steps.length > 0 && requestsOf(steps).every((step) => describe(step).api === 'cluster.put_settings');
  return language !== 'console' && isOnlySettings && isCalledOptional(block);
}
