// The diff of page against answer. The answer's side is the corrected page, so only real differences show.
import type { Excerpt } from '../source/excerpt.js';
import { getOrCompute } from '../source/memo.js';
import type { Source } from '../source/source.js';
import type { DiffLine } from './comparison.js';
import { correctionsOf, replacementOf } from './corrections/corrections.js';
import { withoutOverlaps, type Edit } from './corrections/edit.js';
import type { Mismatch } from './mismatch.js';

type Mark = DiffLine['marks'][number];

/** Edits that touch the same lines of a file. */
interface Hunk {
  first: number;
  last: number;
  edits: Edit[];
}

/** A longer run of the answer's lines is cut, since an answer may have megabytes. */
const MOST_ANSWER_LINES = 200;

export function diffOf(mismatch: Mismatch): DiffLine[] {
  const isWhole = mismatch.kind === 'unrelated' || mismatch.kind === 'no-table';
  const edits = isWhole ? [replacementOf(mismatch)] : correctionsOf(mismatch).flatMap((one) => one.edits);
  return [...linesBySource(mismatch.expected.text)].flatMap(([source, lines]) => {
    const own = withoutOverlaps(edits.filter((edit) => edit.source === source));
    return diffIn(source, lines, hunksOf(source, own));
  });
}

/** The lines that hold a block's text. Includes can take them from several files. */
function linesBySource(text: Excerpt): Map<Source, Set<number>> {
  const found = new Map<Source, Set<number>>();
  for (const { source, from, to } of text.pieces) {
    const lines = getOrCompute(found, source, () => new Set<number>());
    for (let line = source.lineAt(from); from < to && line <= source.lineAt(to - 1); line++) lines.add(line);
  }
  return found;
}

function hunksOf(source: Source, edits: readonly Edit[]): Hunk[] {
  const hunks: Hunk[] = [];
  for (const edit of edits) {
    const first = source.lineAt(edit.from);
    const last = source.lineAt(removesLines(edit) ? edit.to - 1 : edit.to);
    const previous = hunks.at(-1);
    if (previous && first <= previous.last) {
      previous.last = Math.max(previous.last, last);
      previous.edits.push(edit);
    } else hunks.push({ first, last, edits: [edit] });
  }
  return hunks;
}

function removesLines({ source, from, to, text }: Edit): boolean {
  return text === '' && to > from && source.text[to - 1] === '\n' && from === source.lineStart(source.lineAt(from));
}

function diffIn(source: Source, blockLines: ReadonlySet<number>, hunks: readonly Hunk[]): DiffLine[] {
  const hunkAt = new Map(hunks.map((hunk) => [hunk.first, hunk]));
  const lines = [...new Set([...blockLines, ...hunkAt.keys()])].sort((a, b) => a - b);
  let done = 0;
  return lines.flatMap((line): DiffLine[] => {
    if (line <= done) return [];
    const hunk = hunkAt.get(line);
    done = hunk?.last ?? line;
    if (!hunk) return [{ side: 'both', text: source.line(line), file: source.file, line, marks: [] }];
    // Lines that are put in at the end of the block touch its closing fence, which is no part of the diff.
    return linesOfHunk(source, hunk).filter((one) => one.side !== 'both' || blockLines.has(one.line ?? 0));
  });
}

function linesOfHunk(source: Source, { first, last, edits }: Hunk): DiffLine[] {
  const start = source.lineStart(first);
  const pageText = `${source.text.slice(start, source.lineEnd(last))}\n`;
  const pageMarks: Mark[] = [];
  const answerMarks: Mark[] = [];
  let answerText = '';
  let done = 0;
  for (const { from, to, text } of edits) {
    answerText += pageText.slice(done, from - start);
    pageMarks.push({ start: from - start, end: to - start });
    answerMarks.push({ start: answerText.length, end: answerText.length + text.length });
    answerText += text;
    done = to - start;
  }
  answerText += pageText.slice(done);
  const page = markedLines(pageText, pageMarks, 'page', source.file).map((one, index) => ({
    ...one,
    line: first + index,
  }));
  return merged(page, markedLines(answerText, answerMarks, 'answer', source.file));
}

/** Each line of `whole` ends in a line end. */
function markedLines(whole: string, marks: readonly Mark[], side: DiffLine['side'], file: string): DiffLine[] {
  let offset = 0;
  const lines = whole.split('\n').slice(0, -1);
  return lines.map((text) => {
    const lineStart = offset;
    offset += text.length + 1;
    const own = marks.flatMap(({ start, end }) => {
      const from = Math.max(start - lineStart, 0);
      const marked = text.slice(from, Math.max(end - lineStart, 0));
      const trimmedStart = from + marked.length - marked.trimStart().length;
      return marked.trim() === '' ? [] : [{ start: trimmedStart, end: trimmedStart + marked.trim().length }];
    });
    return { side, text, file, marks: own };
  });
}

/** Lines at the start and the end of a hunk that did not change, or changed only in a comma, belong to both sides. */
function merged(page: readonly DiffLine[], answer: readonly DiffLine[]): DiffLine[] {
  const withoutComma = (line: DiffLine | undefined): string | undefined =>
    line?.text.replace(/,(?=\s*(?:$|<|#|\/\/))/, '');
  const isSame = (a: DiffLine | undefined, b: DiffLine | undefined): boolean => withoutComma(a) === withoutComma(b);
  const shorter = Math.min(page.length, answer.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && isSame(page[head], answer[head])) head++;
  while (head + tail < shorter && isSame(page.at(-1 - tail), answer.at(-1 - tail))) tail++;
  const asBoth = (line: DiffLine): DiffLine => ({ ...line, side: 'both', marks: [] });
  return [
    ...page.slice(0, head).map(asBoth),
    ...page.slice(head, page.length - tail),
    ...shortened(answer.slice(head, answer.length - tail)),
    ...page.slice(page.length - tail).map(asBoth),
  ];
}

function shortened(lines: DiffLine[]): DiffLine[] {
  const firstCut = lines[MOST_ANSWER_LINES];
  return firstCut ? [...lines.slice(0, MOST_ANSWER_LINES), { ...firstCut, text: '…', marks: [] }] : lines;
}
