import type { Code, Nodes } from 'mdast';
import remarkParse from 'remark-parse';
import { unified, type Data } from 'unified';
import { LIMITS } from '../../source/limits.js';

export interface Fence {
  kind: 'fence';
  line: number;
  /** Its closing line, or else its last. */
  lastLine: number;
  isClosed: boolean;
  info: string;
  /** For each line of its content, the width of the margin before it. */
  margins: number[];
}

export interface Heading {
  kind: 'heading';
  line: number;
  depth: number;
}

export type Outline = (Fence | Heading)[];

// HTML and indented code hide fences that must run. Lists and inline syntax hide none, and only cost time.
const DISABLED = [
  ...['htmlFlow', 'codeIndented', 'setextUnderline', 'list', 'definition', 'thematicBreak'],
  ...['attention', 'autolink', 'characterEscape', 'characterReference', 'codeText', 'hardBreakEscape'],
  ...['htmlText', 'labelStartImage', 'labelStartLink', 'labelEnd'],
];
const extensions: Data = { micromarkExtensions: [{ disable: { null: DISABLED } }] };
const parser = unified().use(remarkParse).data(extensions).freeze();

const FENCE_LINE = /^[\s>]*(`{3,}|~{3,})(.*)$/;
/** Directives whose content is not Markdown. */
const OPAQUE_DIRECTIVE = /^\{(?:applies[_-]to|code|code-block|sourcecode|mermaid|math|diagram)\}/;

/** The fences and headings of a text, in order, those inside directives too. */
export function outlineOf(lines: readonly string[], firstLine = 1, depth = 0): Outline {
  if (depth > LIMITS.nesting) throw new RangeError(`it is nested more than ${LIMITS.nesting} deep`);
  const outline: Outline = [];
  const visit = (node: Nodes): void => {
    const line = (node.position?.start.line ?? 1) + firstLine - 1;
    if (node.type === 'heading') outline.push({ kind: 'heading', line, depth: node.depth });
    else if (node.type === 'root' || node.type === 'blockquote') node.children.forEach(visit);
    else if (node.type === 'code') {
      for (const fence of fencesOf(node, lines, firstLine)) {
        const isDirective = /^\{[\w-]+\}/.test(fence.info) && !OPAQUE_DIRECTIVE.test(fence.info);
        const start = fence.line - firstLine + 1;
        const inner = isDirective
          ? outlineOf(lines.slice(start, start + fence.margins.length), fence.line + 1, depth + 1)
          : [fence];
        for (const item of inner) outline.push(item);
      }
    }
  };
  visit(parser.parse(lines.join('\n')));
  return outline;
}

/** One fence, or several where a forgotten closing fence made the first swallow the next. */
function fencesOf(node: Code, lines: readonly string[], firstLine: number): Fence[] {
  const opening = (node.position?.start.line ?? 1) - 1;
  const ending = (node.position?.end.line ?? 1) - 1;
  const [, marker = '```', info = ''] = FENCE_LINE.exec(lines[opening] ?? '') ?? [];
  const [, lastMarker = '', lastInfo = ''] = FENCE_LINE.exec(lines[ending] ?? '') ?? [];
  const isClosed = ending > opening && lastMarker.startsWith(marker) && lastInfo.trim() === '';
  const open = (index: number, text: string): Fence => {
    const line = firstLine + index;
    return { kind: 'fence', line, lastLine: line, isClosed: false, info: text.trim(), margins: [] };
  };
  let fence = open(opening, info);
  const fences = [fence];
  const values = node.value.split('\n');
  for (let index = opening + 1; index <= ending - (isClosed ? 1 : 0); index++) {
    const raw = lines[index] ?? '';
    const value = values[index - opening - 1] ?? '';
    const [, innerMarker = '', innerInfo = ''] = FENCE_LINE.exec(raw) ?? [];
    if (innerMarker.startsWith(marker) && /^\s*[\w{][^`]*$/.test(innerInfo))
      fences.push((fence = open(index, innerInfo)));
    else {
      // A tab that is only partly margin comes back as spaces.
      fence.margins.push(Math.max(raw.length - (raw.endsWith(value) ? value : value.trimStart()).length, 0));
      fence.lastLine = firstLine + index;
    }
  }
  Object.assign(fence, { isClosed, lastLine: firstLine + ending });
  return fences;
}
