import { diagnostic } from '../diagnostics/diagnostic.js';
import { causeOf } from '../diagnostics/errors.js';
import type { Source } from '../source/source.js';
import { readAsciidoc } from './asciidoc/read.js';
import { readMarkdown } from './markdown/read.js';
import { markupOf, type Markup } from './markups.js';
import type { Page, Surroundings } from './page.js';

const READERS: Record<Markup, (source: Source, surroundings: Surroundings) => Promise<Page>> = {
  markdown: readMarkdown,
  asciidoc: readAsciidoc,
};

/** Never throws, since one bad page must not stop the others. */
export async function readPage(source: Source, surroundings: Surroundings): Promise<Page> {
  if (source.text.includes('\0')) return unreadablePage(source, 'it is not a text file');
  try {
    return await READERS[markupOf(source.path) ?? 'markdown'](source, surroundings);
  } catch (error) {
    return unreadablePage(source, causeOf(error));
  }
}

export function unreadablePage(source: Source, cause: string): Page {
  return {
    source,
    markup: markupOf(source.path) ?? 'markdown',
    blocks: [],
    includes: [],
    parts: [],
    diagnostics: [diagnostic('unreadable-page', source.span(0, 0), `This page cannot be read: ${cause}`)],
  };
}
