import { diagnostic, Problem, type Diagnostic } from '../../diagnostics/diagnostic.js';
import type { Excerpt } from '../../source/excerpt.js';
import { lastAtOrBefore, type Source } from '../../source/source.js';
import { Comments } from '../comments.js';
import { joinLines, withAttributes } from '../content.js';
import type { Block, Page, Surroundings } from '../page.js';
import { ATTRIBUTE_REFERENCE, expandAttributes, Includes } from './includes.js';
import type { Listing } from './outline.js';
import { skeletonOf, type Delimited } from './skeleton.js';

export async function readAsciidoc(source: Source, surroundings: Surroundings): Promise<Page> {
  const { text, delimited, headers, attributeEntries } = skeletonOf(source);
  const listings =
    delimited.size + headers.length > 0
      ? await surroundings.remember(text, async () => (await import('./outline.js')).outlineOf(text))
      : [];
  const comments = new Comments(source, 'asciidoc');
  const includes = new Includes(surroundings);
  const attributes = { ...surroundings.attributes };
  const blocks: Block[] = [];
  let entry = 0;
  for (const listing of listings) {
    for (let next = attributeEntries[entry]; next && next.line < listing.line; next = attributeEntries[++entry]) {
      if (!Object.hasOwn(surroundings.attributes, next.name))
        attributes[next.name] = expandAttributes(next.value, attributes).slice(0, 4096);
    }
    const extent = delimited.get(listing.line) ?? plainExtent(source, listing);
    if (extent) blocks.push(await readBlock({ source, comments, includes, attributes }, listing, extent));
  }
  for (const { line, lastLine } of delimited.values()) comments.cover(line, lastLine);
  const mode = attributeEntries.find(({ name }) => name === 'doctest')?.value;
  return {
    source,
    markup: 'asciidoc',
    blocks,
    mode: mode === 'tutorial' || mode === 'isolated' ? mode : undefined,
    includes: [...includes.paths],
    diagnostics: [...unreadHeaders(source, headers, blocks), ...comments.strays()],
  };
}

interface Reading {
  source: Source;
  comments: Comments;
  includes: Includes;
  attributes: Record<string, string>;
}

/** A paragraph has no delimiters, so its header stands for the opening one. */
function plainExtent(source: Source, { line, plain }: Listing): Delimited | undefined {
  if (!plain) return undefined;
  if (!plain.isParagraph) return { line, lastLine: line + plain.lineCount + 1, closing: 'even', isTable: false };
  let lastLine = line;
  while (source.line(lastLine + 1).trim() !== '') lastLine++;
  return { line: line - 1, lastLine: lastLine + 1, closing: 'even', isTable: false };
}

async function readBlock(
  { source, comments, includes, attributes }: Reading,
  listing: Listing,
  extent: Delimited,
): Promise<Block> {
  const language = extent.isTable ? '' : listing.language;
  const diagnostics = delimiterFaults(source, extent);
  const inner: Excerpt[] = [];
  const lines: Excerpt[][] = [];
  for (let line = extent.line + 1; line < extent.lastLine + (extent.closing === 'none' ? 1 : 0); line++) {
    const annotation = comments.inside(line, language);
    if (annotation) inner.push(annotation);
    else {
      try {
        lines.push(await includes.linesAt(source, line, attributes));
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        diagnostics.push(error.diagnostic);
      }
    }
  }
  const content = joinLines(source, extent.line, lines.flat(), !extent.isTable);
  comments.cover(extent.line, extent.lastLine);
  const { annotations, lastLine } = comments.after(extent.lastLine);
  return {
    prose: [],
    headings: [],
    sections: [],
    tabs: [],
    language,
    table: extent.isTable ? (listing.format === 'dsv' ? 'dsv' : 'psv') : undefined,
    span: source.lineSpan(extent.line),
    lastLine,
    content: /(?<!-)\b(?:attributes|normal|a)\b/.test(listing.subs)
      ? withAttributes(content, ATTRIBUTE_REFERENCE, attributes)
      : content,
    margin: '',
    annotations: [...inner, ...annotations],
    diagnostics,
  };
}

function delimiterFaults(source: Source, { line, lastLine, closing }: Delimited): Diagnostic[] {
  if (closing === 'even') return [];
  if (closing === 'none') return [diagnostic('unclosed-block', source.lineSpan(line), 'This block is never closed')];
  const hint = 'Asciidoctor does not end the block here. Give both delimiters the same length.';
  return [
    diagnostic(
      'uneven-delimiters',
      source.lineSpan(lastLine),
      `This delimiter is not as long as the one on line ${line}`,
      { hint },
    ),
  ];
}

/** No block may be lost in silence: each header in the raw text must have a block before the next header. */
function unreadHeaders(source: Source, headers: readonly number[], blocks: readonly Block[]): Diagnostic[] {
  return headers.flatMap((line, index) => {
    const next = headers[index + 1] ?? Infinity;
    const last = blocks[lastAtOrBefore(blocks, next - 1, (block) => block.span.line)]?.span.line ?? 0;
    if ((last >= line && last < next) || !/console|esql|js/i.test(source.line(line))) return [];
    const hint = 'Put a line of four dashes right below the header, and another after the content.';
    return [
      diagnostic('unread-block', source.lineSpan(line), 'No block follows this header, so nothing is tested', { hint }),
    ];
  });
}
