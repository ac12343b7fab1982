import type { Expected } from '../../plan/model.js';
import { jsonString } from '../../syntax/json.js';
import type { LineComparison, LineDifference } from '../text-lines.js';
import { cellEdit, endOfLine, insertion, lineRemoval, reordering } from './edit.js';
import type { Correction, CorrectionOptions, Edit } from './edit.js';

/** Corrects a text block line by line, and a line cell by cell where it can. */
export function textCorrections(expected: Expected, lines: LineComparison, options: CorrectionOptions): Correction[] {
  const correctionOf = (difference: LineDifference): Correction => ({
    edits: editsFor(difference, expected, lines.isDrawn, options),
    movesText: difference.kind === 'row-order',
  });
  if (!needsRedrawing(expected, lines, options)) return lines.differences.map(correctionOf);
  const redrawn = lines.pairs.map(({ shown, actual }) => ({ ...shown.range(), text: actual.trimEnd() }));
  const ofWholeRows = lines.differences.filter(({ kind }) => kind === 'surplus-row' || kind === 'lacking-row');
  return [{ edits: redrawn }, ...ofWholeRows.map(correctionOf)];
}

/** When a column of a drawn table grows or shrinks, every line moves. Wildcards would not survive that. */
function needsRedrawing({ text }: Expected, lines: LineComparison, options: CorrectionOptions): boolean {
  const { isDrawn, pairs, differences } = lines;
  const rule = pairs[1];
  if (!options.isForPage || !isDrawn || !rule || differences[0]?.kind === 'row-order') return false;
  const hasOtherWidths = rule.shown.text.replaceAll('\\', '').trim() !== rule.actual.trim();
  const hasPatterns = text.pieces.some(
    ({ inserted, at, length }) => inserted && /[^\s\\|+]/.test(text.text.slice(at, at + length)),
  );
  const hasWildcards = pairs.some(({ shown }) => /\.\.\.|…/.test(shown.text));
  return hasOtherWidths && !hasPatterns && !hasWildcards && !differences.some((one) => becomesWildcard(one, options));
}

function becomesWildcard(difference: LineDifference, options: CorrectionOptions): boolean {
  if (difference.kind !== 'cell' || difference.row === undefined) return false;
  return options.isWildcard([difference.column], jsonString(difference.actual));
}

function editsFor(
  difference: LineDifference,
  expected: Expected,
  isDrawn: boolean,
  options: CorrectionOptions,
): Edit[] {
  switch (difference.kind) {
    case 'cell': {
      const text = becomesWildcard(difference, options) ? '...' : difference.actual;
      return [cellEdit(difference.shown.range(), text, isDrawn ? 0 : 1)];
    }
    case 'line':
      return [{ ...difference.shown.range(), text: difference.actual.trimEnd() }];
    case 'surplus-row':
      return [lineRemoval(difference.shown.range())];
    case 'lacking-row': {
      const line = expected.block.margin + difference.actual.trimEnd();
      const above = difference.after?.range();
      if (above) return [insertion(above, endOfLine(above), `\n${line}`)];
      const top = expected.text.range();
      return [insertion(top, top.source.lineStart(top.source.lineAt(top.from)), `${line}\n`)];
    }
    case 'row-order': {
      const ranges = difference.rows.map((row) => row.range());
      return reordering(ranges, difference.partners);
    }
  }
}
