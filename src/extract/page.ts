import type { TableStyle } from '../syntax/table.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Source, Span } from '../source/source.js';

export type Markup = 'markdown' | 'asciidoc';

/** A code block or result table. */
export interface Block {
  /** In lower case. Empty for a table, and for a block that names none. */
  language: string;
  table?: TableStyle;
  /** The opening fence or delimiter. */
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
  /** The oldest stack version that the text around the block applies to. */
  since?: string;
  diagnostics: Diagnostic[];
}

export interface Page {
  source: Source;
  markup: Markup;
  blocks: Block[];
  /** What its front matter or header chooses. */
  mode?: 'tutorial' | 'isolated';
  /** The oldest stack version that its front matter names. */
  since?: string;
  /** The paths of the files that its blocks include, found or not. */
  includes: string[];
  /** Those that belong to no block. */
  diagnostics: Diagnostic[];
}

/** All that reading a page needs from outside. */
export interface Surroundings {
  attributes: Record<string, string>;
  /** Throws when the file is missing or outside the project. */
  include(path: string): Promise<Source>;
  /** Gives a parser's earlier answer for the same text, where one is kept. */
  remember<T>(text: string, parse: () => Promise<T>): Promise<T>;
}

export function markupOf(path: string): Markup | undefined {
  if (/\.(?:md|markdown|mdx)$/i.test(path)) return 'markdown';
  return /\.(?:asciidoc|adoc|asc)$/i.test(path) ? 'asciidoc' : undefined;
}
