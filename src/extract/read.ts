import { diagnostic } from '../diagnostics/diagnostic.js';
import { causeOf } from '../diagnostics/errors.js';
import type { Source } from '../source/source.js';
import { readAsciidoc } from './asciidoc/read.js';
import { readMarkdown } from './markdown/read.js';
import { markupOf, type Page, type Surroundings } from './page.js';

/** Never throws, since one bad page must not stop the others. */
export async function readPage(source: Source, surroundings: Surroundings): Promise<Page> {
  const read = markupOf(source.path) === 'asciidoc' ? readAsciidoc : readMarkdown;
  if (source.text.includes('\0')) return unreadablePage(source, 'it is not a text file');
  return read(source, surroundings).catch((error: unknown) => unreadablePage(source, causeOf(error)));
}

export function unreadablePage(source: Source, cause: string): Page {
  const found = diagnostic('unreadable-page', source.span(0, 0), `This page cannot be read: ${cause}`);
  return { source, markup: markupOf(source.path) ?? 'markdown', blocks: [], includes: [], diagnostics: [found] };
}
