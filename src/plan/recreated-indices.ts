/** Finds where a tutorial creates an index that it has made already. */
import { describe, isRead } from '../api/describe.js';
import { indexCreated, indicesDeleted, indicesWritten } from '../api/indices.js';
import { diagnostic } from '../diagnostics/diagnostic.js';
import type { Block } from '../extract/page.js';
import { requestsOf, type RequestStep } from '../syntax/steps.js';
import { matchesWildcard } from '../syntax/wildcard.js';
import { areInSiblingTabs } from './groups.js';
import { responsesTo, type Scenario, type Snippet } from './model.js';

const CREATING_WRITES = ['index', 'create', 'bulk', 'reindex'] as const;
const SAYS_TO_DELETE =
  /\b(?:delet|drop|remov)\w*\b[^.]*\b(?:index|indices|indexes|it|stream|first)\b|\bindex\b[^.]*\b(?:deleted|dropped|removed)\b/i;

/** Marks each such request, so that the run drops the index first, and warns unless the reader is spared the error. */
export function markRecreatedIndices({ page, before, snippets }: Scenario): void {
  /** For each index, the block that made it. One that an earlier page made has none here. */
  const makers = new Map<string, Block | undefined>();
  const earlier = before.filter((setup) => setup.earlier).flatMap(({ steps }) => requestsOf(steps));
  for (const request of earlier) follow(request, undefined, makers);

  for (const snippet of snippets.filter(({ skip }) => !skip)) {
    const { block } = snippet;
    for (const request of requestsOf(snippet.steps ?? [])) {
      const name = indexCreated(request)?.name;
      const maker = name === undefined ? undefined : makers.get(name);
      if (name !== undefined && makers.has(name) && maker !== block && !expectsError(request, snippet)) {
        request.recreates = name;
        makers.set(name, block);
        const between = page.blocks.slice(maker ? page.blocks.indexOf(maker) + 1 : 0, page.blocks.indexOf(block) + 1);
        const isExcused =
          (maker && areInSiblingTabs(maker, block)) || between.some((one) => saysToDelete(one, name, block));
        if (!isExcused) warn(request, name, maker, snippet);
      }
      follow(request, block, makers);
    }
  }
}

function follow(request: RequestStep, block: Block | undefined, makers: Map<string, Block | undefined>): void {
  if (isRead(request)) return;
  for (const pattern of indicesDeleted(request)) {
    for (const name of makers.keys()) if (matchesWildcard(pattern, name)) makers.delete(name);
  }
  // Writing a document creates its index too.
  const isImplicit = CREATING_WRITES.some((api) => api === describe(request).api);
  const made = isImplicit ? indicesWritten(request) : [indexCreated(request)?.name];
  for (const name of made) if (name !== undefined && !makers.has(name)) makers.set(name, block);
}

function expectsError(request: RequestStep, { steps = [], responses }: Snippet): boolean {
  return (
    request.catch !== undefined ||
    request.isSaidToFail === true ||
    (request.shownStatus?.value ?? 0) >= 400 ||
    responsesTo(request, steps, responses).some(({ text }) => text.text.includes('already_exists'))
  );
}

/** Words far above the second creation count only if they name the index. So does a DELETE that is not run. */
function saysToDelete(one: Block, name: string, creation: Block): boolean {
  const prose = [...one.headings, ...one.prose].join(' ');
  const namesIndex = (text: string): boolean => text.split(/[^\w-]+/).includes(name);
  const deletesByName = prose
    .split(/[.!?]\s/)
    .some((sentence) => /\b(?:delet|drop|remov)/i.test(sentence) && namesIndex(sentence));
  if (one === creation) return deletesByName || SAYS_TO_DELETE.test(prose);
  const deletions = one.content.text.match(/DELETE\b.*/g) ?? [];
  return (
    deletions.some((line) => line.replace(/[?'"\s\\]*$|\?.*/, '').endsWith(name)) ||
    (deletesByName && SAYS_TO_DELETE.test(prose))
  );
}

function warn(request: RequestStep, name: string, maker: Block | undefined, snippet: Snippet): void {
  const place = maker ? `line ${maker.span.line}` : 'an earlier page';
  const message = `The index ${name} exists since ${place}, so a reader gets an error here. The run drops it first`;
  const hint = `Add "DELETE /${name}" before this request, or tell the reader to delete the index.`;
  snippet.diagnostics.push(diagnostic('recreated-index', request.span, message, { hint }));
}
