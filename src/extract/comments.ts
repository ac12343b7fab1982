import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { Excerpt } from '../source/excerpt.js';
import type { Source } from '../source/source.js';
import { isWellFormedAnnotation, resemblesAnnotation } from '../syntax/annotations.js';
import { MARKUP_IDS, MARKUPS, type Markup, type MarkupSyntax } from './markups.js';
import type { Block } from './page.js';

/** An annotation inside a block of one of these languages is an example, and has no effect. */
const MARKUP_LANGUAGES = ['markdown', 'md', 'mdx', 'asciidoc', 'adoc', 'diff'];
const FENCE = /^(?:```|~~~|----)/;

/** Finds the annotations among the comments of one file, and warns of those that stand in the wrong place. */
export class Comments {
  private readonly syntax: MarkupSyntax;
  /** By line number: 1 where the line belongs to a block or to its annotations. */
  private readonly isOfBlock: Uint8Array;
  private readonly misplaced: Diagnostic[] = [];

  constructor(
    private readonly source: Source,
    private readonly markup: Markup,
  ) {
    this.syntax = MARKUPS[markup];
    this.isOfBlock = new Uint8Array(source.lineCount + 2);
  }

  /** Marks lines as a block's, so that nothing in them counts as a stray annotation. */
  markBlock(first: number, last: number): void {
    this.isOfBlock.fill(1, first, last + 1);
  }

  /** The annotation on a line inside a block. Elastic's build reads those too. */
  inside(line: number, language: string): Excerpt | undefined {
    const comment = MARKUP_LANGUAGES.includes(language) ? undefined : this.commentAt(line, this.syntax);
    return comment && isWellFormedAnnotation(comment.text) ? comment : undefined;
  }

  /** The annotations that follow a block, and the line of the last one. */
  after(closingLine: number): Pick<Block, 'annotations' | 'lastLine'> {
    const annotations: Excerpt[] = [];
    let lastLine = closingLine;
    let followsBlankLine = false;
    let firstApart: Excerpt | undefined;
    for (let line = closingLine + 1; line <= this.source.lineCount; line++) {
      const comment = this.commentAt(line, this.syntax);
      const text = this.source.line(line);
      if (comment ? FENCE.test(comment.text) : !this.syntax.filler.test(text)) break;
      if (/^[\s>]*$/.test(text)) followsBlankLine = true;
      if (!comment || !resemblesAnnotation(comment.text)) continue;
      if (followsBlankLine) firstApart = comment;
      followsBlankLine = false;
      annotations.push(comment);
      lastLine = line;
    }
    if (firstApart && this.touchesBlockBelow(lastLine)) this.warnOfMisplaced(firstApart);
    this.markBlock(closingLine, lastLine);
    return { annotations, lastLine };
  }

  /** Call it once every block of the file has been read. */
  diagnostics(): Diagnostic[] {
    const found = [...this.misplaced];
    const others = MARKUP_IDS.filter((markup) => markup !== this.markup).map((markup) => MARKUPS[markup]);
    // A block that is commented out line by line takes its annotations with it.
    let isCommentedOut = false;
    for (let line = 1; line <= this.source.lineCount; line++) {
      if (this.isOfBlock[line]) continue;
      const own = this.commentAt(line, this.syntax);
      if (own) isCommentedOut ||= FENCE.test(own.text);
      else isCommentedOut &&= this.source.line(line).trim() === '';
      if (isCommentedOut) continue;
      if (own && resemblesAnnotation(own.text)) found.push(this.followsNoBlock(own, line));
      for (const syntax of own ? [] : others) {
        const foreign = this.commentAt(line, syntax);
        if (foreign && resemblesAnnotation(foreign.text)) found.push(this.isNoComment(foreign));
      }
    }
    return found;
  }

  private touchesBlockBelow(line: number): boolean {
    let next = line + 1;
    while (this.commentAt(next, this.syntax)) next++;
    return this.syntax.blockStart.test(this.source.line(next));
  }

  private warnOfMisplaced(annotation: Excerpt): void {
    const message = 'This annotation touches the block below, but applies to the block above';
    const hint = 'An annotation follows its block. Move it to right after the end of the block that it is meant for.';
    this.misplaced.push(diagnostic('misplaced-annotation', annotation.span(), message, { hint }));
  }

  private followsNoBlock(annotation: Excerpt, line: number): Diagnostic {
    const hint = this.touchesBlockBelow(line)
      ? 'Did you mean it for the block below? Move it down, to right after the end of that block.'
      : 'Did you mean it for the block above? Move it up, to right after the end of that block.';
    const message = 'This annotation follows no block, so it has no effect';
    return diagnostic('stray-annotation', annotation.span(), message, { hint });
  }

  private isNoComment(annotation: Excerpt): Diagnostic {
    const message = `This annotation is not a comment in ${this.syntax.name}, so it has no effect`;
    const hint = `Did you mean "${this.syntax.commentMark} ${annotation.text}"?`;
    return diagnostic('stray-annotation', annotation.span(), message, { hint });
  }

  /** The text of the comment that a line holds, without its marks. */
  private commentAt(line: number, { commentStart, commentEnd }: MarkupSyntax): Excerpt | undefined {
    const text = this.source.line(line).trimEnd();
    const opener = commentStart.exec(text)?.[0];
    if (opener === undefined) return undefined;
    const end = commentEnd ? text.replace(commentEnd, '').length : text.length;
    const start = this.source.lineStart(line);
    return Excerpt.of(this.source, start + opener.length, start + Math.max(end, opener.length)).trim();
  }
}
