import { diagnostic } from '../../diagnostics/diagnostic.js';
import { Excerpt } from '../../source/excerpt.js';
import type { Source } from '../../source/source.js';
import type { Comments } from '../comments.js';
import { joinLines, linesAsWritten } from '../content.js';
import type { BareBlock, Surroundings } from '../page.js';
import { columnsOf, lengthOfColumns } from './indentation.js';
import { holdsMarkdown, parseInfo, type Info } from './info.js';
import type { Fence } from './outline.js';
import { quoteDepthOf, skeletonOf } from './skeleton.js';
import { withVariables, type Variables } from './variables.js';

/** A fenced block, by the lines of its file. */
export interface FencedLines {
  line: number;
  /** Its closing line, or else its last. */
  lastLine: number;
  isClosed: boolean;
  info: string;
}

/** Jekyll drops these tags, which keep Mustache in a block from being read as Liquid. */
export const LIQUID_RAW_TAG = /^[ \t]*\{%-?\s*(?:end)?raw\s*-?%\}\n|\{%-?\s*(?:end)?raw\s*-?%\}/gm;
const COMMENT_OR_LIQUID_MARK = /%|<!--|\{\/\*/;

export async function findFences(
  source: Source,
  firstLine: number,
  surroundings: Surroundings,
): Promise<FencedLines[]> {
  if (!source.text.includes('```') && !source.text.includes('~~~')) return [];
  const { lines, lineNumbers } = skeletonOf(source, firstLine);
  const fences =
    simplePairs(lines) ??
    (await surroundings.remember(lines.join('\n'), async () => {
      const { fencesOf } = await import('./outline.js');
      return fencesOf(lines);
    }));
  const lineAt = (index: number): number => lineNumbers[index] ?? source.lineCount + 1;
  return fences.map(({ opening, last, isClosed, info }) => ({
    line: lineAt(opening),
    lastLine: isClosed ? lineAt(last) : lineAt(last + 1) - 1,
    isClosed,
    info,
  }));
}

/** On most pages each fence is closed by the next, and none is quoted or nested. These need not wait for remark to load. */
export function simplePairs(lines: readonly string[]): Fence[] | undefined {
  const fences: Fence[] = [];
  for (let opening = 0; opening < lines.length; opening += 2) {
    const [, marker, rest = ''] = /^[ \t]*(`{3,}|~{3,})([^`]*)$/.exec(lines[opening] ?? '') ?? [];
    const info = rest.trim();
    if (marker === undefined || lines[opening + 1]?.trim() !== marker || holdsMarkdown(info)) return undefined;
    fences.push({ opening, last: opening + 1, isClosed: true, info });
  }
  return fences;
}

export function readFence(
  source: Source,
  fence: FencedLines,
  comments: Comments,
  variables: readonly Variables[],
): BareBlock {
  const info = parseInfo(fence.info);
  const margin = /^[^`~]*/.exec(source.line(fence.line))?.[0].replace(/[^\s>]/g, ' ') ?? '';
  const { content, innerAnnotations, caption } = readInside(source, fence, info, margin, comments);
  comments.markBlock(fence.line, fence.lastLine);
  const { annotations, lastLine } = comments.after(fence.lastLine);
  const span = source.lineSpan(fence.line);
  const hint = 'End it with a fence as long as the one that opens it.';
  return {
    language: info.language,
    title: caption ?? info.title,
    span,
    lastLine,
    content: info.hasVariables ? withVariables(content, variables) : content,
    margin,
    annotations: innerAnnotations.concat(annotations),
    hasCommentCallouts: info.hasCallouts,
    diagnostics: fence.isClosed ? [] : [diagnostic('unclosed-block', span, 'This fence is never closed', { hint })],
  };
}

/** Parts the code between two fences from the annotations and options that may stand among it. */
function readInside(
  source: Source,
  fence: FencedLines,
  info: Info,
  margin: string,
  comments: Comments,
): { content: Excerpt; innerAnnotations: Excerpt[]; caption?: string } {
  const end = fence.isClosed ? fence.lastLine : fence.lastLine + 1;
  const mayBePlain = fence.isClosed && margin === '' && !info.takesOptions;
  const whole = mayBePlain ? linesAsWritten(source, fence.line + 1, end) : undefined;
  if (whole && !COMMENT_OR_LIQUID_MARK.test(whole.text)) return { content: whole, innerAnnotations: [] };

  const marginLengthOf = marginMeasure(margin);
  const innerAnnotations: Excerpt[] = [];
  const lines: Excerpt[] = [];
  let caption: string | undefined;
  for (let line = fence.line + 1; line < end; line++) {
    const text = source.line(line);
    const annotation = comments.inside(line, info.language);
    const option = info.takesOptions && lines.length === 0 ? /^\s*:([\w-]+):(.*)/.exec(text) : null;
    if (annotation) innerAnnotations.push(annotation);
    else if (!option) lines.push(Excerpt.line(source, line, marginLengthOf(text)));
    else if (option[1] === 'caption') caption = option[2]?.trim();
  }
  const content = joinLines(source, fence.line, lines, info.hasCallouts).replace(LIQUID_RAW_TAG, () => '');
  return { content, innerAnnotations, caption };
}

/** As in CommonMark, a line of the content loses the marks of the quotes, and as much indentation as the fence has. */
function marginMeasure(margin: string): (line: string) => number {
  if (margin === '') return () => 0;
  const quoteMarks = new RegExp(`^(?:[ \\t]*> ?){0,${quoteDepthOf(margin)}}`);
  const columns = columnsOf(margin.replace(quoteMarks, ''));
  return (line) => {
    const quoted = quoteMarks.exec(line)?.[0].length ?? 0;
    return quoted + lengthOfColumns(line.slice(quoted), columns);
  };
}
