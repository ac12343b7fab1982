import { Excerpt } from '../../source/excerpt.js';
import type { Source } from '../../source/source.js';
import type { Comments } from '../comments.js';
import { joinLines } from '../content.js';
import type { BareBlock } from '../page.js';

const RULE = /^[\s>|:]*-[\s|:-]*$/;
/** A comment or a fence ends a table even when it holds a pipe. */
const NOT_A_ROW = /^[\s>]*(?:%|<!--|\{\/\*|```|~~~)/;

/** The pipe table whose header is on this line, if there is one. */
export function readTable(source: Source, first: number, comments: Comments): BareBlock | undefined {
  const marginOf = (line: number): string => /^[\s>]*/.exec(source.line(line))?.[0] ?? '';
  const isRow = (line: number): boolean => source.line(line).includes('|') && !NOT_A_ROW.test(source.line(line));
  if (!isRow(first + 1) || !RULE.test(source.line(first + 1)) || !isRow(first)) return undefined;

  const rows: Excerpt[] = [];
  for (let line = first; isRow(line); line++) rows.push(Excerpt.line(source, line, marginOf(line).length));
  const { annotations, lastLine } = comments.after(first + rows.length - 1);
  return {
    language: '',
    table: 'markdown',
    span: source.lineSpan(first),
    content: joinLines(source, first - 1, rows, false),
    margin: marginOf(first),
    diagnostics: [],
    annotations,
    lastLine,
  };
}
