import { isWellFormedAnnotation, resemblesAnnotation } from '../syntax/annotations.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { Excerpt } from '../source/excerpt.js';
import type { Source } from '../source/source.js';
import type { Block, Markup } from './page.js';

const OPENER = { markdown: /^[\s>]*(?:%|<!--|\{\/\*)/, asciidoc: /^\s*\/\/(?!\/)/ };
const CLOSER = { markdown: /(?:-->|\*\/\})$/, asciidoc: /(?!)/ };
/** Lines that may stand between a block and its annotations. */
const FILLER = { markdown: /^[\s>]*(?:(?:-->|\*\/\})\s*)?$/, asciidoc: /^(?:\+|\/{4,})?\s*$/ };
const OTHER_MARKUP = { markdown: 'asciidoc', asciidoc: 'markdown' } as const;
/** A block in one of these shows annotations, and has none inside. */
const MARKUP_LANGUAGES = ['markdown', 'md', 'mdx', 'asciidoc', 'adoc', 'diff'];

/** Gives each annotation of a page to its block, and knows which are left over. */
export class Comments {
  private readonly isTaken: Uint8Array;

  constructor(
    private readonly source: Source,
    private readonly markup: Markup,
  ) {
    this.isTaken = new Uint8Array(source.lineCount + 2);
  }

  /** Marks lines as no prose, so that nothing in them is a stray annotation. */
  cover(first: number, last: number): void {
    this.isTaken.fill(1, first, last + 1);
  }

  /** Elastic's build also reads annotations before the closing delimiter. */
  inside(line: number, language: string): Excerpt | undefined {
    const comment = MARKUP_LANGUAGES.includes(language) ? undefined : this.at(line, this.markup);
    return comment && isWellFormedAnnotation(comment.text) ? comment : undefined;
  }

  after(closingLine: number): Pick<Block, 'annotations' | 'lastLine'> {
    const annotations: Excerpt[] = [];
    let lastLine = closingLine;
    for (let line = closingLine + 1; line <= this.source.lineCount; line++) {
      const comment = this.at(line, this.markup);
      if (comment ? /^(?:```|~~~|----)/.test(comment.text) : !FILLER[this.markup].test(this.source.line(line))) break;
      if (!comment || !resemblesAnnotation(comment.text)) continue;
      annotations.push(comment);
      lastLine = line;
    }
    this.cover(closingLine, lastLine);
    return { annotations, lastLine };
  }

  strays(): Diagnostic[] {
    const found: Diagnostic[] = [];
    let isInDeadBlock = false;
    for (let line = 1; line <= this.source.lineCount; line++) {
      if (this.isTaken[line]) continue;
      const own = this.at(line, this.markup);
      // A block that is commented out line by line takes its annotations with it.
      if (own) isInDeadBlock ||= /^(?:```|----)/.test(own.text);
      else isInDeadBlock &&= this.source.line(line).trim() === '';
      const comment = own ?? this.at(line, OTHER_MARKUP[this.markup]);
      if (!comment || isInDeadBlock || !resemblesAnnotation(comment.text)) continue;
      const hint = own
        ? 'Did you mean it for the block above? Move it up, to right after the end of that block.'
        : `Did you mean "${this.markup === 'markdown' ? '%' : '//'} ${comment.text}"?`;
      const cause = own
        ? 'follows no block'
        : `is not a comment in ${this.markup === 'markdown' ? 'Markdown' : 'AsciiDoc'}`;
      found.push(
        diagnostic('stray-annotation', comment.span(), `This annotation ${cause}, so it has no effect`, { hint }),
      );
    }
    return found;
  }

  private at(line: number, markup: Markup): Excerpt | undefined {
    const text = this.source.line(line);
    const opener = OPENER[markup].exec(text)?.[0];
    if (opener === undefined) return undefined;
    const end = Math.max(text.trimEnd().replace(CLOSER[markup], '').length, opener.length);
    const start = this.source.lineStart(line);
    return Excerpt.of(this.source, start + opener.length, start + end).trim();
  }
}
