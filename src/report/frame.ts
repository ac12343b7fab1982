// The lines that a reporter shows for a finding: a few lines of the page, or a diff of page against answer.
import type { Comparison, DiffLine } from '../compare/comparison.js';
import { shorten } from '../diagnostics/wording.js';
import type { Source, Span } from '../source/source.js';
import { visible } from './view.js';

export interface FrameLine {
  /** A `gap` stands for lines that are left out. */
  side: DiffLine['side'] | 'gap';
  number?: number;
  parts: FramePart[];
}

export interface FramePart {
  text: string;
  isMarked: boolean;
}

export interface FrameSize {
  /** A longer line is cut to what lies near its marks. */
  width: number;
  /** How many lines of a diff are shown. */
  height: number;
}

const CONTEXT_LINES = 2;

/** The first line of a span, with the lines around it. */
export function pageFrame(span: Span, source: Source | undefined, { width }: FrameSize): FrameLine[] {
  if (!source || span.line > source.lineCount) return [];
  const lines: FrameLine[] = [];
  const last = Math.min(span.line + 1, source.lineCount);
  for (let number = Math.max(span.line - CONTEXT_LINES, 1); number <= last; number++) {
    const text = source.line(number);
    const isMarked = number === span.line;
    const isBetween = lines.length > 0 && number < span.line;
    if (text.trim() === '' && !isMarked && !isBetween) continue;
    const mark = { start: span.column - 1, end: span.endLine === span.line ? span.endColumn - 1 : text.length };
    lines.push({ side: 'both', number, parts: partsOf(text, isMarked ? [mark] : [], width) });
  }
  return lines;
}

/** The lines of a diff that differ, with the lines around them. */
export function diffFrame({ diff, format }: Comparison, size: FrameSize): FrameLine[] {
  const isNearChange = (index: number): boolean =>
    diff.slice(Math.max(index - CONTEXT_LINES, 0), index + CONTEXT_LINES + 1).some(({ side }) => side !== 'both');
  // The first line of a table names its columns.
  const hasHeader = format === 'table' || format === 'text';
  const isShown = diff.map((_, index) => isNearChange(index) || (hasHeader && index === 0));
  const lines: FrameLine[] = [];
  for (const [index, { side, line, text, marks }] of diff.entries()) {
    if (!isShown[index]) continue;
    if (lines.length >= size.height) {
      const left = diff.slice(index).filter((later) => later.side !== 'both').length;
      if (left > 0) lines.push(gap(`${left} more lines differ`));
      break;
    }
    if (lines.length > 0 && !isShown[index - 1]) lines.push(gap(''));
    lines.push({ side, number: line, parts: partsOf(text, marks, size.width) });
  }
  return lines;
}

function gap(text: string): FrameLine {
  return { side: 'gap', parts: [{ text, isMarked: false }] };
}

/** Cuts a line at its marks, and makes it safe to print. */
function partsOf(text: string, marks: DiffLine['marks'], width: number): FramePart[] {
  const parts: FramePart[] = [];
  let offset = 0;
  for (const { start, end } of marks) {
    parts.push({ text: text.slice(offset, start), isMarked: false }, { text: text.slice(start, end), isMarked: true });
    offset = end;
  }
  parts.push({ text: text.slice(offset), isMarked: false });
  const fitted = text.length > width ? shortened(parts, width) : parts;
  return fitted.map((part) => ({ ...part, text: visible(part.text).replaceAll('\t', '  ') }));
}

/** Keeps the marked parts of a long line and a little of what lies around each, until the line is full. */
function shortened(parts: readonly FramePart[], width: number): FramePart[] {
  const reach = Math.floor(width / 5);
  const kept: FramePart[] = [];
  let length = 0;
  for (const [index, { text, isMarked }] of parts.entries()) {
    if (length > width && !isMarked) return [...kept, { text: text === '' ? '' : '…', isMarked: false }];
    let short = shorten(text, width);
    if (!isMarked && parts.length > 1 && text.length > 2 * reach) {
      const head = index === 0 ? '' : text.slice(0, reach);
      const tail = index === parts.length - 1 ? '' : text.slice(-reach);
      short = `${head}…${tail}`;
    }
    kept.push({ text: short, isMarked });
    length += short.length;
  }
  return kept;
}
