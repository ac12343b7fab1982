// Compares text line by line and cell by cell, as befits `format=txt`, CSV, TSV and the tables of the cat APIs.
import { Problem } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import { isEllipsis, jsonString, type Placed } from '../syntax/json.js';
import { isDrawnRule } from '../syntax/table.js';
import type { GeneratedId } from './comparison.js';
import { insertionPoints, pairByRank, pairInOrder } from './items.js';
import type { Distance, Rank } from './rows.js';
import { matchText } from './text.js';
import type { VaryingValues } from './varying.js';

/** `row` counts the page's rows. It is missing for the header. */
export type LineDifference =
  | { kind: 'cell'; row?: number; column: string; shown: Excerpt; actual: string }
  | { kind: 'line'; row?: number; shown: Excerpt; actual: string }
  | { kind: 'surplus-row'; row: number; shown: Excerpt }
  /** `row` counts the answer's rows here. The row belongs below the line `after`, or else at the top. */
  | { kind: 'lacking-row'; row: number; after?: Excerpt; actual: string }
  | { kind: 'row-order'; row: number; shown: Excerpt; rows: Excerpt[]; partners: number[] };

export interface LineRules {
  contentType: string;
  /** Whether the first line of the answer names the columns. */
  hasHeader: boolean;
  /** For the answer to a query. */
  query?: { rank: Rank; skipsRows: boolean };
  varying: VaryingValues;
}

export interface LinePair {
  shown: Excerpt;
  actual: string;
}

export interface LineComparison {
  differences: LineDifference[];
  generatedIds: GeneratedId[];
  /** Whether the answer has columns. Other text is compared in the same way, but is not reported by cell. */
  isTable: boolean;
  /** Whether pipes and a line of dashes draw the table. */
  isDrawn: boolean;
  /** Each line of the page that is held against a line of the answer, the header and the dashes included. */
  pairs: LinePair[];
  shownRowCount: number;
  actualRowCount: number;
}

type Separator = '|' | ',' | '\t' | ' ';

const CELLS: Record<Separator, RegExp> = {
  // A substitution may have put a backslash before each pipe, for Elastic's runner.
  '|': /(?<=^|\|)[^|]*?(?=\\?\||$)/g,
  ',': /(?<=^|,)(?:"(?:[^"]|"")*"(?=,|$)|[^,]*)/g,
  '\t': /(?<=^|\t)[^\t]*/g,
  ' ': /\S+/g,
};

export function compareLines(text: Excerpt, answer: string, rules: LineRules): LineComparison {
  const shownLines = text.lines().filter((line) => line.text.trim() !== '');
  const actualLines = answer.split(/\r?\n/).filter((line) => line.trim() !== '');
  const isDrawn = isDrawnRule(actualLines[1] ?? '') && !rules.contentType.includes('csv');
  const separator = separatorOf(actualLines, isDrawn, text.text, rules.contentType);
  const actualHeadLength = isDrawn ? 2 : Number(rules.hasHeader && actualLines.length > 0);
  const showsHead = isDrawn ? isShownRule(shownLines[1]) : !isEllipsis(shownLines[0]?.text.trim() ?? '');
  const headLength = showsHead ? actualHeadLength : 0;
  const names = actualHeadLength > 0 ? cellTexts(actualLines[0] ?? '', separator) : [];
  const cells = new CellComparer(separator, names, rules.varying);

  const head = shownLines.slice(0, headLength).map((shown, index) => ({ shown, actual: actualLines[index] ?? '' }));
  const skipsRows = rules.query?.skipsRows && showsHead;
  const rows = skipsRows ? [] : shownLines.slice(headLength);
  const actualRows = skipsRows ? [] : actualLines.slice(headLength);
  const body = compareRows(rows, actualRows, head.at(-1)?.shown, cells, showsHead ? rules.query : undefined);
  const isAligned = actualLines.every((line) => cellTexts(line, separator).length > 1);
  return {
    differences: [...(head[0] ? cells.differences(head[0]) : []), ...body.differences],
    generatedIds: body.pairs.flatMap((pair) => cells.generatedIds(pair)),
    isTable:
      actualLines.length > 0 && (actualHeadLength > 0 || separator !== ' ' || (isAligned && isEven(actualLines))),
    isDrawn,
    pairs: [...head, ...body.pairs],
    shownRowCount: rows.filter((row) => !isEllipsis(row.text.trim())).length,
    actualRowCount: actualRows.length,
  };
}

function isShownRule(line: Excerpt | undefined): boolean {
  return isDrawnRule(line?.text.replaceAll('\\', '') ?? '');
}

function isEven(lines: readonly string[]): boolean {
  return new Set(lines.map((line) => cellTexts(line, ' ').length)).size === 1;
}

function separatorOf(actualLines: readonly string[], isDrawn: boolean, shown: string, contentType: string): Separator {
  if (contentType.includes('csv')) return ',';
  // Editors often turn the tabs of a page into spaces.
  if (contentType.includes('tab-separated')) return shown.includes('\t') ? '\t' : ' ';
  // The later pages of a cursor are drawn without a header.
  return isDrawn || actualLines.every((line) => line.includes('|')) ? '|' : ' ';
}

/** White space is part of a value in CSV, and padding in the other formats. */
function cellPlaces(line: string, separator: Separator): Placed[] {
  const cells = separator === '\t' ? line.trimEnd() : line;
  return [...cells.matchAll(CELLS[separator])].map(({ 0: cell, index }) => {
    if (separator === ',') return { start: index, end: index + cell.length };
    const start = index + cell.length - cell.trimStart().length;
    return { start, end: start + cell.trim().length };
  });
}

function cellTexts(line: string, separator: Separator): string[] {
  return cellPlaces(line, separator).map(({ start, end }) => line.slice(start, end));
}

function compareRows(
  rows: readonly Excerpt[],
  actualRows: readonly string[],
  lineAbove: Excerpt | undefined,
  cells: CellComparer,
  query: LineRules['query'],
): { differences: LineDifference[]; pairs: LinePair[] } {
  const pairAt = (row: number, partner: number): LinePair => ({
    shown: rows[row] as Excerpt,
    actual: actualRows[partner] as string,
  });
  const distance: Distance = (row, partner) => cells.distance(pairAt(row, partner));
  const isGap = rows.map((row) => isEllipsis(row.text.trim()));
  const pairing = query
    ? pairByRank(isGap, actualRows.length, distance, query.rank)
    : pairInOrder(isGap, actualRows.length, distance);
  const differences = rows.flatMap((shown, row): LineDifference[] => {
    const partner = pairing.partners[row];
    if (partner !== undefined) return cells.differences(pairAt(row, partner), row);
    return isGap[row] ? [] : [{ kind: 'surplus-row', row, shown }];
  });
  for (const { actual: row, index } of isGap.includes(true) ? [] : insertionPoints(pairing))
    differences.push({ kind: 'lacking-row', row, after: rows[index - 1] ?? lineAbove, actual: actualRows[row] ?? '' });
  const misplaced = rows[pairing.misplaced ?? -1];
  if (misplaced && differences.length === 0) {
    const partners = pairing.partners.map((partner) => partner ?? -1);
    differences.push({ kind: 'row-order', row: pairing.misplaced ?? 0, shown: misplaced, rows: [...rows], partners });
  }
  const pairs = pairing.partners.flatMap((partner, row) => (partner === undefined ? [] : [pairAt(row, partner)]));
  return { differences, pairs };
}

interface CellPair extends LinePair {
  column: string;
}

/** Compares a line of the page with a line of the answer. */
class CellComparer {
  constructor(
    private readonly separator: Separator,
    private readonly names: readonly string[],
    private readonly varying: VaryingValues,
  ) {}

  differences(line: LinePair, row?: number): LineDifference[] {
    if (this.matches(line)) return [];
    const cells = this.cellsOf(line);
    if (!cells) return [{ kind: 'line', row, ...line }];
    const wrong = cells.filter((cell) => !this.matches(cell) && !(row !== undefined && this.isExcused(cell)));
    return wrong.map((cell) => ({ kind: 'cell', row, ...cell }));
  }

  /** A line with another number of cells is further away than one whose cells are all wrong. */
  distance(line: LinePair): number {
    const differences = this.differences(line, 0);
    return differences[0]?.kind === 'line' ? line.actual.length + 1 : differences.length;
  }

  generatedIds(line: LinePair): GeneratedId[] {
    const ids = (this.cellsOf(line) ?? []).filter(({ column, actual }) => this.varying.isGeneratedId([column], actual));
    const excused = ids.filter((cell) => !this.matches(cell) && this.isExcused(cell));
    return excused.map(({ shown, actual }) => ({ shown: shown.text, live: actual }));
  }

  /** Gives `undefined` if the two lines have different numbers of cells. */
  private cellsOf({ shown, actual }: LinePair): CellPair[] | undefined {
    const places = cellPlaces(shown.text, this.separator);
    const values = cellTexts(actual, this.separator);
    if (places.length !== values.length) return undefined;
    // The cat APIs print nothing for a missing value, so the names fit only a line that has every cell.
    const names = this.names.length === values.length ? this.names : [];
    return places.map(({ start, end }, index) => ({
      column: names[index] ?? String(index + 1),
      shown: shown.slice(start, end),
      actual: values[index] ?? '',
    }));
  }

  private matches({ shown, actual }: LinePair): boolean {
    if (isEllipsis(shown.text) || shown.text === actual) return true;
    if (shown.isOriginal()) return this.separator !== ',' && wordsOf(shown.text) === wordsOf(actual);
    try {
      return matchText(shown, actual) === 'whole';
    } catch (error) {
      // A pattern that spans several cells or lines cannot be used on one of them.
      if (error instanceof Problem && error.diagnostic.rule === 'bad-substitution') return false;
      throw error;
    }
  }

  private isExcused({ column, shown, actual }: CellPair): boolean {
    return this.varying.excuses([column], jsonString(shown.text), jsonString(actual));
  }
}

function wordsOf(text: string): string {
  return text.trim().replace(/\s+/g, ' ');
}
