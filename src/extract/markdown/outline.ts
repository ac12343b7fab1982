import type { Code, Nodes } from 'mdast';
import remarkParse from 'remark-parse';
import { unified, type Data } from 'unified';
import { LIMITS } from '../../source/limits.js';
import { holdsMarkdown } from './info.js';

/** A fenced block. Its positions are indices into the lines that were parsed. */
export interface Fence {
  opening: number;
  /** Its closing line, or else the last line that is still inside it. */
  last: number;
  isClosed: boolean;
  info: string;
}

// HTML and indented code would hide fences that must run. The other constructs hide none, and only cost time.
const DISABLED = [
  'htmlFlow',
  'codeIndented',
  'headingAtx',
  'setextUnderline',
  'list',
  'definition',
  'thematicBreak',
  'attention',
  'autolink',
  'characterEscape',
  'characterReference',
  'codeText',
  'hardBreakEscape',
  'htmlText',
  'labelStartImage',
  'labelStartLink',
  'labelEnd',
];
const extensions: Data = { micromarkExtensions: [{ disable: { null: DISABLED } }] };
const parser = unified().use(remarkParse).data(extensions).freeze();

const LINES_AT_A_TIME = 200;
const FENCE_LINE = /^[\s>]*(`{3,}|~{3,})(.*)$/;

/** The code fences of a text in order. A fence that holds Markdown, such as a directive, gives those inside it. */
export function fencesOf(lines: readonly string[], offset = 0, depth = 0): Fence[] {
  if (depth > LIMITS.nesting) throw new RangeError(`it is nested more than ${LIMITS.nesting} deep`);
  const fences = outerFencesOf(lines);
  return fences.flatMap((fence) => {
    if (!holdsMarkdown(fence.info)) return [{ ...fence, opening: fence.opening + offset, last: fence.last + offset }];
    const inner = lines.slice(fence.opening + 1, fence.isClosed ? fence.last : fence.last + 1);
    return inner.length > 0 ? fencesOf(inner, offset + fence.opening + 1, depth + 1) : [];
  });
}

/** remark's time grows with the square of the number of quotes, so a long text is parsed a part at a time. */
function outerFencesOf(lines: readonly string[]): Fence[] {
  const fences: Fence[] = [];
  let start = 0;
  let size = LINES_AT_A_TIME;
  while (start < lines.length) {
    const nodes = parser.parse(lines.slice(start, start + size).join('\n')).children;
    // The last node may go on beyond this part, so the next part begins with it.
    const unfinished = start + size < lines.length ? nodes.pop() : undefined;
    for (const node of nodes.flatMap(codeNodesOf)) fences.push(...fencesIn(node, lines, start));
    if (!unfinished) break;
    start += (unfinished.position?.start.line ?? 1) - 1;
    size = nodes.length > 0 ? LINES_AT_A_TIME : size * 2;
  }
  return fences;
}

function codeNodesOf(node: Nodes): Code[] {
  if (node.type === 'code') return [node];
  return node.type === 'root' || node.type === 'blockquote' ? node.children.flatMap(codeNodesOf) : [];
}

/** One fence, or several where a forgotten closing fence made the first swallow the next. */
function fencesIn({ position }: Code, lines: readonly string[], start: number): Fence[] {
  const partsAt = (index: number): { marker: string; info: string } => {
    const [, marker = '', info = ''] = FENCE_LINE.exec(lines[index] ?? '') ?? [];
    return { marker, info: info.trim() };
  };
  const opening = start + (position?.start.line ?? 1) - 1;
  const last = start + (position?.end.line ?? 1) - 1;
  const first = partsAt(opening);
  let fence: Fence = { opening, last: opening, isClosed: false, info: first.info };
  const fences = [fence];
  for (let index = opening + 1; index <= last; index++) {
    const { marker, info } = partsAt(index);
    const isAsLong = marker.startsWith(first.marker);
    if (isAsLong && /^[\w{][^`]*$/.test(info)) {
      fence = { opening: index, last: index, isClosed: false, info };
      fences.push(fence);
    } else {
      fence.last = index;
      fence.isClosed = isAsLong && info === '' && index === last;
    }
  }
  return fences;
}
