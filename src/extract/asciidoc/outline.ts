import { Block, load, LoggerManager, NullLogger, type Document } from '@asciidoctor/core';

/** What Asciidoctor makes of one listing or literal block. */
export interface Listing {
  line: number;
  language: string;
  subs: string;
  /** The format of a table, which the skeleton turned into a listing. */
  format: string;
  /** For a block with no delimiters that the skeleton knows. */
  undelimited?: { form: 'paragraph' | 'open block' | 'indented'; lineCount: number };
}

export async function listingsOf(skeleton: string): Promise<Listing[]> {
  // Most lines of a skeleton are blank, and Asciidoctor makes nothing of more than two in a row.
  const kept = skeleton
    .split('\n')
    .flatMap((text, index, all) => (text || all[index - 1] || all[index - 2] ? [{ text, line: index + 1 }] : []));
  const document = await loadQuietly(kept.map(({ text }) => text).join('\n'));
  const found = ['listing', 'literal'].flatMap((context) => document.findBy({ context }));
  const blocks = found.filter((block) => block instanceof Block);
  const listings = blocks.map((block): Listing => {
    const attributes = block.getAttributes() as Record<string, string | undefined>;
    const lines = block.getSourceLines();
    const markedLine = /^#(\d+)$/.exec(lines[0] ?? '')?.[1];
    const start = kept[Number(block.getLineNumber()) - 1];
    const form = markedLine === undefined ? formOf(attributes['cloaked-context'], start?.text ?? '') : undefined;
    return {
      line: Number(markedLine ?? start?.line),
      language: attributes.language?.toLowerCase() ?? '',
      subs: attributes.subs ?? '',
      format: attributes.format ?? '',
      undelimited: form && { form, lineCount: lines.length },
    };
  });
  return listings.sort((a, b) => a.line - b.line);
}

function formOf(
  context: string | undefined,
  firstLine: string,
): NonNullable<Listing['undelimited']>['form'] | undefined {
  if (context === 'paragraph') return 'paragraph';
  if (context === 'open') return 'open block';
  return /^\s+\S/.test(firstLine) ? 'indented' : undefined;
}

/** The text of each paragraph that is left once Asciidoctor has resolved the conditions. */
export async function paragraphsOf(text: string): Promise<string[]> {
  const paragraphs = (await loadQuietly(text)).findBy({ context: 'paragraph' });
  return paragraphs.filter((block) => block instanceof Block).map((block) => block.getSourceLines().join('\n'));
}

let lastLoad: Promise<unknown> = Promise.resolve();

/**
 * Asciidoctor's `logger` option would turn async hooks on, which slows every promise of the process. So the global
 * logger is replaced instead, and one load waits for the other.
 */
function loadQuietly(text: string): Promise<Document> {
  const loading = lastLoad.then(async () => {
    const logger: unknown = LoggerManager.logger;
    LoggerManager.logger = new NullLogger();
    try {
      // Section ids are off, since the time to make them grows with the square of the number of equal titles.
      return await load(text, { attributes: { 'sectids!': '' }, sourcemap: true, safe: 'secure' });
    } finally {
      LoggerManager.logger = logger;
    }
  });
  lastLoad = loading.catch(() => undefined);
  return loading;
}
