import { Excerpt } from '../../source/excerpt.js';
import type { Source } from '../../source/source.js';
import type { Comments } from '../comments.js';
import { joinLines } from '../content.js';
import type { BareBlock } from '../page.js';

const RULE = /^[\s|:]*-[\s|:-]*$/;
/** A comment or a fence ends a table even when it holds a pipe. */
const NOT_A_ROW = /^(?:%|<!--|\{\/\*|```|~~~)/;

/** The pipe table whose header is on this line, if there is one. */
export function readTable(source: Source, first: number, comments: Comments): BareBlock | undefined {
  const marginOf = (line: number): string => /^[\s>]*/.exec(source.line(line))?.[0] ?? '';
  const textOf = (line: number): string => source.line(line).slice(marginOf(line).length);
  const isRow = (line: number): boolean => textOf(line).includes('|') && !NOT_A_ROW.test(textOf(line));
  if (!isRow(first) || !isRow(first + 1) || !RULE.test(textOf(first + 1))) return undefined;

  const rows: Excerpt[] = [];
  for (let line = first; isRow(line); line++) rows.push(Excerpt.line(source, line, marginOf(line).length));
  return {
    language: '',
    table: 'markdown',
    span: source.lineSpan(first),
    content: joinLines(source, first - 1, rows, false),
    margin: marginOf(first),
    diagnostics: [],
    ...comments.after(first + rows.length - 1),
  };
}
