import { extname } from 'node:path';

/** What the code that all markups share must know of one. Its reader is listed in `read.ts`. */
export interface MarkupSyntax {
  name: string;
  extensions: readonly string[];
  /** The mark that hints recommend for an annotation. */
  commentMark: string;
  commentStart: RegExp;
  commentEnd?: RegExp;
  /** Matches the lines that may stand between a block and its annotations. */
  filler: RegExp;
  /** Matches the first line of a block, which may be its header or title. */
  blockStart: RegExp;
}

export const MARKUPS = {
  markdown: {
    name: 'Markdown',
    extensions: ['.md', '.markdown', '.mdx'],
    commentMark: '%',
    commentStart: /^[\s>]*(?:%|<!--|\{\/\*)/,
    commentEnd: /(?:-->|\*\/\})$/,
    // Liquid tags and kramdown's attribute lists often stand right after a fence.
    filler: /^[\s>]*(?:(?:-->|\*\/\}|\{%-? *(?:include|end(?:raw|highlight))\b.*%\}|\{:.*\})\s*)?$/,
    blockStart: /^[\s>]*(?:```|~~~)\s*[\w{]/,
  },
  asciidoc: {
    name: 'AsciiDoc',
    extensions: ['.asciidoc', '.adoc', '.asc'],
    commentMark: '//',
    commentStart: /^\s*\/\/(?!\/)/,
    filler: /^(?:\+|\/{4,})?\s*$/,
    blockStart: /^(?:\[(?:"?source\b|,).*\]|```\w.*|\.[^\s.].*)$/,
  },
} as const satisfies Record<string, MarkupSyntax>;

export type Markup = keyof typeof MARKUPS;

export const MARKUP_IDS = Object.keys(MARKUPS) as Markup[];
export const PAGE_EXTENSIONS: readonly string[] = MARKUP_IDS.flatMap((markup) => MARKUPS[markup].extensions);

/** The markup of a page, by its file name. Any other file has none. */
export function markupOf(path: string): Markup | undefined {
  const extension = extname(path).toLowerCase();
  return MARKUP_IDS.find((markup) => MARKUPS[markup].extensions.some((known) => known === extension));
}
