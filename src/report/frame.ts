import type { Source, Span } from '../source/source.js';
import { visible } from './view.js';

/** A line of a page, cut where the marked stretch begins and ends. */
export interface FrameLine {
  number: number;
  before: string;
  marked?: string;
  after: string;
}

const CONTEXT_LINES = 2;
const WIDTH = 140;

/** The first line of a span with the lines around it. A long line is cut to the part that matters. */
export function frameOf({ line, column, endLine, endColumn }: Span, source: Source | undefined): FrameLine[] {
  if (!source || line > source.lineCount) return [];
  const shown = (text: string): string => visible(text).replaceAll('\t', '  ');
  const head = (text: string, length: number): string =>
    shown(text.length > length ? `${text.slice(0, length)}…` : text);
  const lines: FrameLine[] = [];
  for (let number = Math.max(line - CONTEXT_LINES, 1); number <= Math.min(line + 1, source.lineCount); number++) {
    const text = source.line(number);
    if (number !== line) {
      if (text.trim() !== '' || (lines.length > 0 && number < line))
        lines.push({ number, before: head(text, WIDTH), after: '' });
      continue;
    }
    const [start, end] = [column - 1, endLine === line ? endColumn - 1 : text.length];
    const before = shown(start > WIDTH ? `…${text.slice(start - WIDTH / 2, start)}` : text.slice(0, start));
    lines.push({
      number,
      before,
      marked: head(text.slice(start, end), WIDTH),
      after: head(text.slice(end), Math.max(WIDTH - end, WIDTH / 4)),
    });
  }
  return lines;
}

/** Columns on a terminal, where East Asian characters and emoji take two. */
export function widthOf(text: string): number {
  const wide =
    text.match(/[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}]/gu)
      ?.length ?? 0;
  return Array.from(text.replace(/\p{Mark}/gu, '')).length + wide;
}
