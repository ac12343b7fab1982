import { Block, load, MemoryLogger } from '@asciidoctor/core';

/** What Asciidoctor makes of one listing or literal block. */
export interface Listing {
  line: number;
  language: string;
  subs: string;
  /** Of a table, which the skeleton passes off as a listing. */
  format: string;
  /** For a block with no delimiters of ours: a styled paragraph, or an open block. */
  plain?: { isParagraph: boolean; lineCount: number };
}

export async function outlineOf(skeleton: string): Promise<Listing[]> {
  // Making ids for equal titles takes the square of their number.
  const attributes = { 'sectids!': '' };
  const document = await load(skeleton, { attributes, sourcemap: true, safe: 'secure', logger: new MemoryLogger() });
  const found = ['listing', 'literal'].flatMap((context) => document.findBy({ context }));
  const blocks = found.filter((block) => block instanceof Block);
  const listings = blocks.map((block): Listing => {
    const attribute = (name: string): string =>
      (block.getAttributes() as Record<string, string | undefined>)[name] ?? '';
    const lines = block.getSourceLines();
    const marked = /^#(\d+)$/.exec(lines[0] ?? '')?.[1];
    const cloak = attribute('cloaked-context');
    const isPlain = marked === undefined && (cloak === 'paragraph' || cloak === 'open');
    return {
      line: Number(marked ?? block.getLineNumber()),
      language: attribute('language').toLowerCase(),
      subs: attribute('subs'),
      format: attribute('format'),
      plain: isPlain ? { isParagraph: cloak === 'paragraph', lineCount: lines.length } : undefined,
    };
  });
  return listings.sort((a, b) => a.line - b.line);
}
