import { Block, load, LoggerManager, NullLogger, type Document } from '@asciidoctor/core';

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
  // Most lines of a skeleton are blank, and to Asciidoctor a third in a row means nothing.
  const kept = skeleton
    .split('\n')
    .flatMap((text, index, all) => (text || all[index - 1] || all[index - 2] ? [{ text, line: index + 1 }] : []));
  const document = await loadQuietly(kept.map(({ text }) => text).join('\n'));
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
      line: Number(marked ?? kept[Number(block.getLineNumber()) - 1]?.line),
      language: attribute('language').toLowerCase(),
      subs: attribute('subs'),
      format: attribute('format'),
      plain: isPlain ? { isParagraph: cloak === 'paragraph', lineCount: lines.length } : undefined,
    };
  });
  return listings.sort((a, b) => a.line - b.line);
}

let lastLoad: Promise<unknown> = Promise.resolve();

/** The `logger` option would turn async hooks on, and slow every promise of the process. So loads take turns at the global one. */
function loadQuietly(text: string): Promise<Document> {
  const loading = lastLoad.then(async () => {
    const logger: unknown = LoggerManager.logger;
    LoggerManager.logger = new NullLogger();
    try {
      // Making ids for equal titles takes the square of their number.
      return await load(text, { attributes: { 'sectids!': '' }, sourcemap: true, safe: 'secure' });
    } finally {
      LoggerManager.logger = logger;
    }
  });
  lastLoad = loading.catch(() => undefined);
  return loading;
}
