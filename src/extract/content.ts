import { Excerpt } from '../source/excerpt.js';
import type { Source } from '../source/source.js';

const LAST_CALLOUT = /(?:<\d{1,3}>|<\.>|\[\^\d{1,3}\])$/;
const SPACE_OR_CALLOUT_AT_END = /(?:[ \t>]|\[\^\d+\])\n/;
const LONGEST_CALLOUT = '[^999]'.length;

/**
 * Joins the lines of a block, each of which ends in a line break. Trailing spaces are left out, and so are the
 * callouts at the ends of lines if the block has any. A block with no lines is placed after its opening line.
 */
export function joinLines(
  source: Source,
  openingLine: number,
  lines: readonly Excerpt[],
  hasCallouts: boolean,
): Excerpt {
  const parts = lines.flatMap((line) => {
    const lineBreak = line.text.length - 1;
    const end = endOfCode(line.text.slice(0, lineBreak), hasCallouts);
    return end === lineBreak ? [line] : [line.slice(0, end), line.slice(lineBreak)];
  });
  const start = source.lineStart(openingLine + 1);
  return Excerpt.of(source, start, start).concat(parts);
}

/** The lines from `first` up to `end` in one piece, if `joinLines` would leave nothing out. That is much quicker. */
export function linesAsWritten(source: Source, first: number, end: number): Excerpt | undefined {
  const lines = Excerpt.of(source, source.lineStart(first), source.lineStart(end));
  return lines.text.endsWith('\n') && !SPACE_OR_CALLOUT_AT_END.test(lines.text) ? lines : undefined;
}

function endOfCode(line: string, hasCallouts: boolean): number {
  let end = line.length;
  for (;;) {
    while (line[end - 1] === ' ' || line[end - 1] === '\t') end--;
    const callout = hasCallouts ? LAST_CALLOUT.exec(line.slice(Math.max(end - LONGEST_CALLOUT, 0), end)) : null;
    if (!callout) return end;
    end -= callout[0].length;
  }
}
