import { LIMITS } from '../../source/limits.js';
import type { Source } from '../../source/source.js';

/**
 * The lines of a page that decide where its fences begin and end: those that look like a fence, and those where a
 * quote begins or ends. remark reads these many times as fast as the whole page.
 */
export interface Skeleton {
  lines: string[];
  /** For each of the lines, its number in the page. */
  lineNumbers: number[];
}

const MARKS_BEFORE_FENCE = /^([\s>]*)((?:(?:[-*+:]|\d{1,9}[.)]|<!--|\{\/\*)[ \t]*){1,20})(?=```|~~~)/;
const COMMENT_END_AFTER_FENCE = /^([\s>]*(?:`{3,}|~{3,}))\s*(?:-->|\*\/\})\s*$/;
const FENCE = /^[\s>]*(?:```|~~~)/;

export function skeletonOf(source: Source, firstLine: number): Skeleton {
  const skeleton: Skeleton = { lines: [], lineNumbers: [] };
  let previousDepth = 0;
  for (let line = firstLine; line <= source.lineCount; line++) {
    const text = withoutMarksAroundFence(source.line(line));
    const depth = quoteDepthOf(text);
    if (depth > LIMITS.nesting) throw new RangeError(`line ${line} is nested more than ${LIMITS.nesting} deep`);
    const isFence = FENCE.test(text);
    if (isFence || depth !== previousDepth) {
      skeleton.lines.push(isFence ? text : `${'> '.repeat(depth)}text`);
      skeleton.lineNumbers.push(line);
    }
    previousDepth = depth;
  }
  return skeleton;
}

/** How many quotes a line stands in. */
export function quoteDepthOf(line: string): number {
  if (!line.includes('>')) return 0;
  return (/^[\s>]*/.exec(line)?.[0] ?? '').split('>').length - 1;
}

/** A fence must run also when it shares its line with the mark of a list item or a comment. */
function withoutMarksAroundFence(line: string): string {
  if (!line.includes('```') && !line.includes('~~~')) return line;
  return line
    .replace(MARKS_BEFORE_FENCE, (_, margin: string, marks: string) => margin + ' '.repeat(marks.length))
    .replace(COMMENT_END_AFTER_FENCE, '$1');
}
