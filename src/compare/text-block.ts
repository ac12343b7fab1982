import type { Expected } from '../plan/model.js';
import { isFound } from '../syntax/patterns.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import { explainOrder, explainText } from './explain.js';
import { pairRows, type Rank } from './rows.js';
import { compareText } from './text.js';

/** `query` is given for the answer to one. */
export function textDiagnostics({ text, block }: Expected, actual: string, query?: { rank: Rank }): Diagnostic[] {
  const pattern = /^\/(.+)\/$/s.exec(text.text.trim())?.[1];
  const comparison = compareText(text, actual);
  if (comparison.kind === 'whole') return [];
  if (comparison.kind === 'part')
    return [diagnostic('partial-response', block.span, 'This block shows only a part of the response')];
  // To Elastic's runner, a block between slashes is one pattern.
  if (pattern && isFound(pattern, actual, block.span, 'x')) return [];
  const reordered = query && inAnotherOrder(text.lines(), actual, query.rank);
  return reordered ?? [explainText(text, comparison.shown, actual, comparison.actualAt)];
}

/** What to say if the block holds the lines of the answer, with the header first and the rows in another order. */
function inAnotherOrder(all: readonly Excerpt[], actual: string, rank: Rank): Diagnostic[] | undefined {
  const shown = all.filter(({ text }) => text.trim() !== '');
  const found = actual.split('\n').filter((line) => line.trim() !== '');
  const headerLines = /^-+[-+]*$/.test(found[1] ?? '') ? 2 : 1;
  if (shown.length !== found.length || shown.length > 200) return undefined;
  const agree = (line: number, partner: number): boolean =>
    ((line >= headerLines && partner >= headerLines) || line === partner) &&
    compareText(shown[line] as Excerpt, found[partner] ?? '').kind === 'whole';
  const { unshown, misplaced } = pairRows(
    shown.length,
    found.length,
    agree,
    rank && ((line) => (line < headerLines ? -1 : rank(line - headerLines))),
  );
  if (unshown.length > 0) return undefined;
  const line = shown[misplaced ?? -1];
  return line ? [explainOrder(line)] : [];
}
