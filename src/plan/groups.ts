/** Gives each block that shows a response to the request block that a reader would take it for. */
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Block } from '../extract/page.js';
import { firstCodeLine, startsWithRequest } from '../syntax/console.js';
import { isPastedOutput, looksLikeAnswer } from '../syntax/output.js';
import { isDrawnTable, isResultHeader } from '../syntax/table.js';
import { parseTarget } from '../syntax/url.js';
import { isForOutput, mayShowAnswer } from './languages.js';
import { cueIn, cueOf, isCalledBody, isCalledSampleData, isHedged, startsNewTopic } from './prose.js';
import type { PageBlock } from './roles.js';
import { requestLinesOf } from './spellings.js';
import { uncomparedResponse } from './untested.js';

/**
 * - `marked`: its language, its typed header or an annotation says that it is a response.
 * - `guessed`: its position and the prose say so.
 * - `tentative`: a table that is the result only if its headers are the query's columns.
 * - `unclear`: it may be a response, and is named but not compared.
 */
export type Certainty = 'marked' | 'guessed' | 'tentative' | 'unclear';

export interface ResponseBlock extends Pick<PageBlock, 'block' | 'annotations'> {
  certainty: Certainty;
  isApproximate: boolean;
}

export interface Group {
  request: PageBlock;
  /** A block of its own that holds the body of the last request. */
  body?: Block;
  responses: ResponseBlock[];
  /** The blocks around the request block, whose prose may be about the request too. */
  previous?: Block;
  next?: Block;
}

/** What is known at a block of the request before it. */
interface Position {
  group: Group;
  /** Nothing stands between them but the request's responses and its other spellings. */
  isAdjacent: boolean;
  next: PageBlock | undefined;
}

/** Without `mayGuess`, a block that only position and prose call a response is named, and not compared. */
export function groupBlocks(blocks: readonly PageBlock[], mayGuess: boolean, diagnostics: Diagnostic[]): Group[] {
  const groups: Group[] = [];
  let open: Group | undefined;
  let isAdjacent = false;
  for (const [index, current] of blocks.entries()) {
    const { block, annotations, role } = current;
    if (role === 'request' || role === 'setup' || role === 'teardown') {
      const group: Group = {
        request: current,
        responses: [],
        previous: blocks[index - 1]?.block,
        next: blocks[index + 1]?.block,
      };
      groups.push(group);
      // A reader sees no block that a false condition leaves out.
      if (block.excludedBy === undefined) [open, isAdjacent] = [group, true];
    } else if (role === 'response') {
      const owner = annotations.keywords.has('TESTRESPONSE') ? (open ?? groups.at(-1)) : open;
      if (owner) owner.responses.push({ block, annotations, certainty: 'marked', isApproximate: false });
      else if (!annotations.skip) diagnostics.push(withoutRequest(block, blocks.slice(0, index)));
    } else if (open && isAlternative(current, open.request)) continue;
    else if (role === 'untested') open = undefined;
    else if (open && isAdjacent && isBodyOf(open, block)) open.body = block;
    else {
      const certainty = open && certaintyOf(current, { group: open, isAdjacent, next: blocks[index + 1] }, mayGuess);
      if (certainty) open?.responses.push({ block, annotations, certainty, isApproximate: isHedged(block) });
      else if (!block.table) isAdjacent = false;
    }
  }
  return groups;
}

function withoutRequest(block: Block, before: readonly PageBlock[]): Diagnostic {
  const request = before.findLast(({ role }) => role === 'untested');
  if (request) return uncomparedResponse(block.span, `Its request, at line ${request.block.span.line}, is not run.`);
  const hint = 'Put its request in a console block before it, or mark it TESTRESPONSE[skip:reason].';
  return diagnostic('orphan-response', block.span, 'This response follows no request', { hint });
}

/** Whether two blocks stand in different tabs of one set, of which a reader follows one. */
export function areInSiblingTabs(one: Block, other: Block): boolean {
  return one.tabs.some((tab) => other.tabs.some(({ set, index }) => set === tab.set && index !== tab.index));
}

/** The same request in another tab or another spelling, or that tab's own output. */
function isAlternative(current: PageBlock, request: PageBlock): boolean {
  const { block } = current;
  if (areInSiblingTabs(block, request.block)) return cueIn(block.tabs.at(-1)?.label ?? '') !== 'response';
  if (current.role !== 'untested') return false;
  const [own, theirs] = [current, request].map((one) => {
    const last = requestLinesOf(one).at(-1);
    return last && `${last.method} ${parseTarget(last.target).segments.join('/')}`;
  });
  return own !== undefined && own === theirs && block.headings.length === 0;
}

/** Some pages fence a request line as `http`, and its body apart as `json`. */
function isBodyOf({ request, body, responses }: Group, block: Block): boolean {
  const { text } = block.content;
  const withoutHeaders = request.block.content.text.replace(/^[\w-]+: .*/gm, '').trimEnd();
  const lastLine = withoutHeaders.slice(withoutHeaders.lastIndexOf('\n') + 1);
  const lacksBody = request.spelling === 'http' && !body && responses.length === 0 && startsWithRequest(lastLine);
  if (!lacksBody || block.table || !firstCodeLine(text).startsWith('{') || looksLikeAnswer(text)) return false;
  const isUnlabelled = block.prose.length + block.headings.length === 0 && cueOf(block) === 'none';
  const takesBody = /^\s*P/i.test(lastLine) || /^\s*\{\s*"(?:query|aggs|size)"/.test(text);
  return isCalledBody(block) || (isUnlabelled && takesBody);
}

function certaintyOf({ block, annotations }: PageBlock, position: Position, mayGuess: boolean): Certainty | undefined {
  if (annotations.keywords.has('NOTCONSOLE')) return undefined;
  if (block.table) return certaintyOfTable(block, position);
  const { group, isAdjacent, next } = position;
  const { text } = block.content;
  if (!mayShowAnswer(block.language) || text.trim() === '' || group.request.spelling === 'embedded') return undefined;

  const cue = cueOf(block);
  const isQuery = group.request.spelling === 'esql' || group.request.spelling === 'sql';
  const isRows = isDrawnTable(text) || block.language === 'csv' || block.language === 'tsv';
  const hasLook = looksLikeAnswer(text) || (isQuery && isRows);
  const isNear = isAdjacent && !startsNewTopic(block);
  const isFirst = group.responses.every(({ certainty }) => certainty === 'tentative');
  const isAnnounced = cue === 'response' || (cue === 'mixed' && hasLook) || isPastedOutput(text);
  // Elastic's pages have a language for responses. On others, the look of the answer is often all that says so.
  const hasNoOtherMark = group.request.spelling !== 'console' || block.language === 'console';
  const speaksForItself = hasLook && cue === 'none' && isFirst && hasNoOtherMark;
  if (mayGuess && isNear && (isAnnounced || speaksForItself)) return 'guessed';

  const isJson = /^\s*\{/.test(text);
  if (isJson && block.language === 'console') return 'unclear';
  if (next?.role === 'response') return undefined;
  if (hasLook) return isAdjacent || isAnnounced ? 'unclear' : undefined;
  if (!isFirst) return undefined;
  if (isNear && isAnnounced) return 'unclear';
  if (!isNear) return isJson && cueIn(block.prose.at(-1) ?? '') === 'response' ? 'unclear' : undefined;
  if (isJson) return cue === 'input' ? undefined : 'unclear';
  return block.prose.length === 0 && isForOutput(block.language) ? 'unclear' : undefined;
}

function certaintyOfTable(block: Block, { group, isAdjacent }: Position): Certainty | undefined {
  const header = block.content.text.trimStart().split('\n', 1)[0] ?? '';
  const isTyped = block.table === 'dsv' || isResultHeader(header);
  if (!isTyped) return isCalledSampleData(block) ? undefined : 'tentative';
  const isFirst = group.responses.every((response) => !response.block.table || response.certainty === 'tentative');
  return isFirst && isAdjacent && !startsNewTopic(block) ? 'marked' : 'guessed';
}
