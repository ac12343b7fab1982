import { Excerpt } from '../../source/excerpt.js';
import type { Source } from '../../source/source.js';
import type { Comments } from '../comments.js';
import { joinLines } from '../content.js';
import type { BareBlock } from '../page.js';
import { columnsOf, lengthOfColumns } from './indentation.js';

/** Where the content of a list item, a definition, a footnote, or a tab or admonition of MkDocs begins. */
const ITEM_MARK = /^[ \t]*(?:(?:[-*+:]|\d{1,9}[.)])[ \t]{1,4})+/;
const INDENTING_MARK = /^[ \t]*(?:===|!!!|\?\?\?|\[\^[^\]]+\]:)/;
/** Indented text that starts like this is nested markup, which many doc systems allow, and not code. */
const NESTED_MARKUP = /^\s*(?:<[a-zA-Z/!]|\{\{|\{%|\{:|%|:::|===|!!!|\?\?\?|\||[-*+] |\d+[.)] |!\[)/;
const CODE_INDENT = 4;

/** The indented code that starts on this line, which follows a blank one. It must end before the line `limit`. */
export function readIndentedCode(
  source: Source,
  first: number,
  lineAbove: string,
  limit: number,
  comments: Comments,
): BareBlock | undefined {
  const least = contentColumnOf(lineAbove) + CODE_INDENT;
  const columns = columnsOf(source.line(first));
  if (columns < least || NESTED_MARKUP.test(source.line(first))) return undefined;
  let last = first;
  for (let line = first + 1; line <= source.lineCount; line++) {
    const text = source.line(line);
    if (text.trim() === '') continue;
    if (columnsOf(text) < least) break;
    // Indented text that leads up to an indented fence or include is prose.
    if (line >= limit || /^\s*:::/.test(text)) return undefined;
    last = line;
  }
  const innerAnnotations: Excerpt[] = [];
  const lines: Excerpt[] = [];
  for (let line = first; line <= last; line++) {
    const annotation = comments.inside(line, '');
    if (annotation) innerAnnotations.push(annotation);
    else lines.push(Excerpt.line(source, line, lengthOfColumns(source.line(line), columns)));
  }
  comments.markBlock(first, last);
  const { annotations, lastLine } = comments.after(last);
  return {
    language: '',
    isUnfenced: true,
    span: source.lineSpan(first),
    lastLine,
    content: joinLines(source, first - 1, lines, false),
    margin: source.line(first).slice(0, lengthOfColumns(source.line(first), columns)),
    annotations: [...innerAnnotations, ...annotations],
    diagnostics: [],
  };
}

/** The column at which a paragraph would stand that goes on from this line. */
function contentColumnOf(line: string): number {
  if (INDENTING_MARK.test(line)) return columnsOf(line) + CODE_INDENT;
  const mark = ITEM_MARK.exec(line)?.[0];
  return columnsOf(mark === undefined ? line : mark.replace(/\S/g, ' '));
}
