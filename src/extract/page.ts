import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Source, Span } from '../source/source.js';
import type { TableStyle } from '../syntax/table.js';
import type { AppliesTo } from './applies-to.js';
import type { Markup } from './markups.js';

/** One of several alternatives, of which a reader follows one. */
export interface Tab {
  /** The same for the tabs of one set, and unique in the page. */
  set: number;
  /** Its place in the set, from 0. */
  index: number;
  label: string;
}

/** How a block of another file came into a page. */
export interface Inclusion {
  /** Counts the page's includes from 1. It tells apart two includes of one file, and stays when lines move. */
  number: number;
  /** The directives that led to the file, with the page's own first. */
  directives: Span[];
}

/** Where a block stands, as its reader sees it. */
export interface Context {
  /** The lines between the block before and this one, trimmed, without blank lines, headings, comments and directives. */
  prose: string[];
  /** The text of the headings between the block before and this one. */
  headings: string[];
  /** The text of the headings that it stands under, outermost first. */
  sections: string[];
  /** The tabs that it stands in, outermost first. */
  tabs: Tab[];
  /** The summary of the `<details>`, dropdown or collapsible block that it stands in. It may be empty. */
  details?: string;
  /** Missing for a block of the page's own file. */
  inclusion?: Inclusion;
  /** What `applies_to` says of it, outermost first. Missing when the page says nothing of it. */
  appliesTo?: AppliesTo[];
}

/** What a block is by itself, wherever it stands. */
export interface BareBlock {
  /** In lower case. Empty for a table, and for a block that names none. */
  language: string;
  table?: TableStyle;
  /** Its title or caption. */
  title?: string;
  /** It is indented text, or stands in a tag or a component. */
  isUnfenced?: boolean;
  /** The opening fence or delimiter. For an included block, this and all its lines are in the included file. */
  span: Span;
  /** The last line of the block or of its annotations. */
  lastLine: number;
  /** With includes resolved and callouts left out. */
  content: Excerpt;
  /** What stands before each line of the content: the indentation of a list, or the mark of a quote. */
  margin: string;
  /** Comments that are annotations or resemble them, without their comment marks. */
  annotations: Excerpt[];
  /** Whether a trailing ` # text` is a callout, as in docs-builder. */
  hasCommentCallouts?: boolean;
  /** The AsciiDoc condition, such as `ifdef::legacy[]`, that keeps it from the reader. */
  excludedBy?: string;
  diagnostics: Diagnostic[];
}

/** A code block, or a table that comes after one. */
export interface Block extends BareBlock, Context {}

export interface Page {
  source: Source;
  markup: Markup;
  blocks: Block[];
  /** What its front matter or header chooses. */
  mode?: 'tutorial' | 'isolated';
  /** The page that this one goes on from, and the line that says so. */
  continues?: { path: string; span: Span };
  /** The paths of all other files that reading it depends on, found or not. */
  includes: string[];
  /** The Markdown files that `{include}` made a part of it, each once. */
  parts: Source[];
  /** Those that belong to no block. */
  diagnostics: Diagnostic[];
}

/** All that reading a page needs from outside. */
export interface Surroundings {
  /** The project's folder. */
  root: string;
  attributes: Record<string, string>;
  /** Throws when the file is missing or outside the project. */
  include(path: string): Promise<Source>;
  /** The nearest file with one of these names, in the folder or above it within the project. */
  findAbove(folder: string, names: readonly string[]): Promise<Source | undefined>;
  /** Gives a parser's earlier answer for the same text, where one is kept. */
  remember<T>(text: string, parse: () => Promise<T>): Promise<T>;
}

/** The place in the page's own file at which a reader meets a block: its opening line, or its include. */
export function spanInPage({ inclusion, span }: Block): Span {
  return inclusion?.directives[0] ?? span;
}
