import type { Source } from '../../source/source.js';
import { parseAppliesTo, type AppliesTo } from '../applies-to.js';
import type { ContextTracker } from '../context.js';
import { MARKUPS } from '../markups.js';
import { Containers } from './containers.js';

const HEADING = /^(#{1,6})(?:\s+(.*))?$/;
const SETEXT_UNDERLINE = /^ {0,3}(?:={2,}|-{2,})\s*$/;
/** docs-builder's anchor, Pandoc's attributes, or closing hashes. */
const HEADING_SUFFIX = /\s(?:\[[\w.-]+\]|\{[#.:][^{}]*\}|#+)$/;
const LIST_MARK = /^(?:[-*+]|\d{1,9}[.)])\s/;
const APPLIES_ROLE = /\{(applies_to|preview)\}`([^`]*)`/g;

/** Reads the lines of one Markdown file that are in no block, and tells the tracker what they are. */
export class Prose {
  private readonly containers: Containers;
  private isInComment = false;
  /** What the paragraph that was read last says of the block that it leads to. */
  private ofParagraph: AppliesTo | undefined;

  constructor(
    private readonly source: Source,
    private readonly tracker: ContextTracker,
  ) {
    this.containers = new Containers(tracker);
  }

  /** Whether the line that was started last is in an HTML comment. */
  get isHidden(): boolean {
    return this.isInComment;
  }

  /** Call it for the first line of each block, and for each line of prose before `read`. */
  startLine(line: string): void {
    if (/^[\s>]*<!--/.test(line)) this.isInComment = true;
    if (!this.isInComment) this.containers.closeByIndentation(line);
  }

  /** Call it for the last line of each block, and for each line of prose after `read`. */
  endLine(line: string): void {
    if (this.isInComment && line.includes('-->')) this.isInComment = false;
  }

  /** Reads a line that is not blank. Gives the last line that it used, since a heading may have an underline. */
  read(lineNumber: number, startsParagraph: boolean): number {
    const line = this.source.line(lineNumber);
    if (this.isInComment || MARKUPS.markdown.commentStart.test(line)) return lineNumber;
    const text = line.replace(/^[\s>]+/, '').trimEnd();
    if (startsParagraph) this.ofParagraph = undefined;
    if (this.containers.read(line, text)) return lineNumber;

    const heading = HEADING.exec(text);
    const next = this.source.line(lineNumber + 1);
    if (heading) this.readHeading(heading[1]?.length ?? 1, heading[2] ?? '');
    else if (startsParagraph && SETEXT_UNDERLINE.test(next) && !LIST_MARK.test(text)) {
      this.readHeading(next.includes('=') ? 1 : 2, text);
      return lineNumber + 1;
    } else this.readText(lineNumber, text);
    return lineNumber;
  }

  /** What the paragraph right above a block or an include says of it. */
  takeAppliesTo(): AppliesTo | undefined {
    const appliesTo = this.ofParagraph;
    this.ofParagraph = undefined;
    return appliesTo;
  }

  endFile(): void {
    this.containers.closeAll();
  }

  private readHeading(depth: number, text: string): void {
    const title = text.replace(APPLIES_ROLE, '').trim().replace(HEADING_SUFFIX, '').trim();
    this.tracker.heading(depth, title, rolesIn(text, 'section'));
    this.ofParagraph = undefined;
  }

  private readText(lineNumber: number, text: string): void {
    const appliesTo = rolesIn(text, 'line');
    if (!appliesTo) return this.tracker.prose(text);
    const rest = text.replace(APPLIES_ROLE, '').trim();
    if (rest === '' && this.tracker.followsHeading) {
      return this.tracker.applyToRest({ ...appliesTo, place: 'section' });
    }
    const isTerm = [1, 2].some((distance) => /^\s*:\s/.test(this.source.line(lineNumber + distance)));
    if (isTerm || LIST_MARK.test(text)) this.containers.openIndented(this.source.line(lineNumber), { appliesTo });
    // A role in the middle of a sentence tags only the words next to it.
    else if (/^\{(?:applies_to|preview)\}|\{(?:applies_to|preview)\}`[^`]*`:?$/.test(text))
      this.ofParagraph = appliesTo;
    if (rest !== '') this.tracker.prose(text);
  }
}

/** What the roles such as {applies_to}`stack: ga 9.1` in a line say together. */
function rolesIn(text: string, place: AppliesTo['place']): AppliesTo | undefined {
  if (!text.includes('}`')) return undefined;
  const roles = [...text.matchAll(APPLIES_ROLE)];
  const lines = roles.map(([, name, value = '']) => (name === 'preview' ? `stack: preview ${value}` : value));
  return parseAppliesTo(lines.join('\n'), place);
}
