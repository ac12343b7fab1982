import { dirname, resolve } from 'node:path';
import { diagnostic, Problem, type Diagnostic } from '../../diagnostics/diagnostic.js';
import { Excerpt } from '../../source/excerpt.js';
import { lastAtOrBefore, type Source } from '../../source/source.js';
import { Comments } from '../comments.js';
import { joinLines } from '../content.js';
import type { BareBlock, Block, Page, Surroundings } from '../page.js';
import { ANTORA_NAMES, componentOf } from './antora.js';
import { conditionsAt, directiveOn, falseConditions, type Condition } from './conditions.js';
import { ATTRIBUTE_REFERENCE, expandAttributes, Includes } from './includes.js';
import type { Listing } from './outline.js';
import { Prose } from './prose.js';
import { skeletonOf, type AttributeEntry, type Delimited, type Skeleton } from './skeleton.js';

/** What the blocks of a page share while they are read. */
interface PageState {
  source: Source;
  comments: Comments;
  includes: Includes;
  /** As they are at the block that is being read. */
  attributes: Map<string, string>;
  /** The conditions that do not hold. */
  unmet: Condition[];
}

/** Attributes that refer to each other could double in length with every line. */
const LONGEST_ATTRIBUTE = 4096;
const INDENTED_REQUEST = /^[ \t]+(?:\$ )?(?:GET|POST|PUT|DELETE|HEAD|curl) /im;

export async function readAsciidoc(source: Source, surroundings: Surroundings): Promise<Page> {
  const skeleton = skeletonOf(source);
  const listings = await findListings(skeleton, surroundings);
  const descriptor = await surroundings.findAbove(dirname(source.path), ANTORA_NAMES);
  const component = descriptor && componentOf(descriptor);
  const given = { docdir: dirname(source.path), ...component?.attributes, ...surroundings.attributes };
  const entries = [
    ...Object.entries(given).map(([name, value]) => ({ line: 0, name, value })),
    // As on Asciidoctor's command line, a value from the config wins over the page's own.
    ...skeleton.attributeEntries.filter(({ name }) => !Object.hasOwn(surroundings.attributes, name)),
  ];
  const page: PageState = {
    source,
    comments: new Comments(source, 'asciidoc'),
    includes: new Includes(surroundings, component),
    attributes: new Map(),
    unmet: listings.length > 0 ? await falseConditions(source, entries, surroundings) : [],
  };
  const blocks = await readBlocks(page, skeleton, listings, entries);
  markExcluded(blocks, page.unmet);
  for (const { line, lastLine } of skeleton.delimited.values()) page.comments.markBlock(line, lastLine);
  return {
    source,
    markup: 'asciidoc',
    blocks,
    ...readOwnAttributes(source, skeleton.attributeEntries),
    includes: [...(component ? [component.path] : []), ...page.includes.paths],
    parts: [],
    diagnostics: [...unreadHeaders(source, skeleton.headers, blocks), ...page.comments.diagnostics()],
  };
}

async function findListings({ text, delimited, headers }: Skeleton, surroundings: Surroundings): Promise<Listing[]> {
  const hasCode = headers.length > 0 || [...delimited.values()].some(({ isTable }) => !isTable);
  if (!hasCode && !INDENTED_REQUEST.test(text)) return [];
  return surroundings.remember(text, async () => {
    const { listingsOf } = await import('./outline.js');
    return listingsOf(text);
  });
}

function readOwnAttributes(source: Source, entries: readonly AttributeEntry[]): Pick<Page, 'mode' | 'continues'> {
  const mode = entries.find(({ name }) => name === 'doctest')?.value;
  const earlier = entries.find(({ name }) => name === 'doctest-continues');
  return {
    mode: mode === 'tutorial' || mode === 'isolated' ? mode : undefined,
    continues: earlier?.value
      ? { path: resolve(dirname(source.path), earlier.value), span: source.lineSpan(earlier.line) }
      : undefined,
  };
}

async function readBlocks(
  page: PageState,
  skeleton: Skeleton,
  listings: readonly Listing[],
  entries: readonly AttributeEntry[],
): Promise<Block[]> {
  const prose = new Prose(page.source);
  const blocks: Block[] = [];
  const entriesLeft = entries.toReversed();
  for (const listing of listings) {
    while ((entriesLeft.at(-1)?.line ?? Infinity) < listing.line) assign(page, entriesLeft.pop() as AttributeEntry);
    const extent = skeleton.delimited.get(listing.line) ?? extentOfUndelimited(page.source, listing);
    if (!extent || (extent.isTable && blocks.length === 0)) continue;
    const block = await readBlock(page, listing, extent);
    const isParagraph = listing.undelimited && listing.undelimited.form !== 'open block';
    blocks.push({ ...block, ...prose.takeBlock(listing.line, isParagraph ? extent.lastLine - 1 : extent.lastLine) });
  }
  return blocks;
}

function assign({ attributes, unmet }: PageState, { line, name, value }: AttributeEntry): void {
  // A value under a false condition still serves where there is no other, since a hidden block may need it.
  if (conditionsAt(unmet, line).length > 0 && attributes.has(name)) return;
  if (value === undefined) attributes.delete(name);
  else attributes.set(name, expandAttributes(value, attributes).slice(0, LONGEST_ATTRIBUTE));
}

/** The lines above and below a paragraph stand in for its delimiters. */
function extentOfUndelimited(source: Source, { line, undelimited }: Listing): Delimited | undefined {
  if (!undelimited) return undefined;
  const { form, lineCount } = undelimited;
  if (form === 'open block') return { line, lastLine: line + lineCount + 1, closing: 'even', isTable: false };
  let last = line;
  if (form === 'indented') last += lineCount - 1;
  else while (source.line(last + 1).trim() !== '') last++;
  return { line: line - 1, lastLine: last + 1, closing: 'even', isTable: false };
}

async function readBlock(page: PageState, listing: Listing, extent: Delimited): Promise<BareBlock> {
  const { source, comments, attributes } = page;
  const isIndented = listing.undelimited?.form === 'indented';
  const margin = isIndented ? (/^\s*/.exec(source.line(listing.line))?.[0] ?? '') : '';
  const language = extent.isTable ? '' : listing.language;
  const diagnostics = delimiterFaults(source, extent);
  const innerAnnotations: Excerpt[] = [];
  const lines: Excerpt[][] = [];
  const unmetInside = page.unmet.filter(({ line }) => extent.line < line && line < extent.lastLine);
  const end = extent.closing === 'none' ? extent.lastLine + 1 : extent.lastLine;
  for (let line = extent.line + 1; line < end; line++) {
    if (conditionsAt(unmetInside, line).length > 0) continue;
    const annotation = comments.inside(line, language);
    if (annotation) innerAnnotations.push(annotation);
    else if (isIndented)
      lines.push([Excerpt.line(source, line, source.line(line).startsWith(margin) ? margin.length : 0)]);
    else lines.push(await contentAt(page, line, diagnostics));
  }
  const content = joinLines(source, extent.line, lines.flat(), !extent.isTable);
  const takesAttributes = /(?<!-)\b(?:attributes|normal|a)\b/.test(listing.subs);
  const tableStyle = listing.format === 'dsv' ? 'dsv' : 'psv';
  comments.markBlock(extent.line, extent.lastLine);
  const { annotations, lastLine } = comments.after(extent.lastLine);
  return {
    language,
    table: extent.isTable ? tableStyle : undefined,
    isUnfenced: isIndented || undefined,
    span: source.lineSpan(isIndented ? listing.line : extent.line),
    lastLine,
    content: takesAttributes ? content.replace(ATTRIBUTE_REFERENCE, ([, name = '']) => attributes.get(name)) : content,
    margin,
    annotations: [...innerAnnotations, ...annotations],
    diagnostics,
  };
}

/** What a line of a block gives once its directive, if it has one, is resolved. */
async function contentAt(page: PageState, line: number, diagnostics: Diagnostic[]): Promise<Excerpt[]> {
  const text = page.source.line(line);
  const directive = directiveOn(text);
  if (directive) {
    if (directive.contentStart === undefined) return [];
    const whole = Excerpt.line(page.source, line);
    return [whole.slice(directive.contentStart, text.lastIndexOf(']')).concat([whole.slice(text.length)])];
  }
  try {
    return await page.includes.linesAt(page.source, line, page.attributes);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    diagnostics.push(error.diagnostic);
    return [];
  }
}

/**
 * Elastic's build ignores conditions, and pages written for it hide their setups in false ones. So the blocks under
 * a false condition still run if one of them is annotated, or if a block after them is `continued`.
 */
function markExcluded(blocks: readonly Block[], unmet: readonly Condition[]): void {
  const indexAfter = (line: number): number => {
    const index = lastAtOrBefore(blocks, line, ({ span }) => span.line);
    return (blocks[index]?.span.line ?? Infinity) <= line ? index + 1 : index;
  };
  for (const { directive, line, lastLine } of unmet) {
    const inside = blocks.slice(indexAfter(line), indexAfter(lastLine));
    const next = blocks[indexAfter(lastLine)];
    const isAnnotated = inside.some(({ annotations }) => annotations.length > 0);
    const isContinued = next?.annotations.some(({ text }) => /^TEST\[.*\bcontinued\b/.test(text)) ?? false;
    if (isAnnotated || isContinued) continue;
    for (const block of inside) block.excludedBy ??= directive;
  }
}

function delimiterFaults(source: Source, { line, lastLine, closing }: Delimited): Diagnostic[] {
  if (closing === 'even') return [];
  if (closing === 'none') return [diagnostic('unclosed-block', source.lineSpan(line), 'This block is never closed')];
  const message = `This delimiter is not as long as the one on line ${line}`;
  const hint = 'Asciidoctor does not end the block here. Give both delimiters the same length.';
  return [diagnostic('uneven-delimiters', source.lineSpan(lastLine), message, { hint })];
}

/** No block may be lost in silence: each header in the raw text must have a block before the next header. */
function unreadHeaders(source: Source, headers: readonly number[], blocks: readonly Block[]): Diagnostic[] {
  const code = blocks.filter(({ table, isUnfenced }) => !table && !isUnfenced);
  return headers.flatMap((line, index) => {
    const nextHeader = headers[index + 1] ?? Infinity;
    const lastBlock = code[lastAtOrBefore(code, nextHeader - 1, (block) => block.span.line)]?.span.line ?? 0;
    const hasBlock = line <= lastBlock && lastBlock < nextHeader;
    if (hasBlock || !/console|esql|js/i.test(source.line(line))) return [];
    const message = 'No block follows this header, so nothing is tested';
    const hint = 'Put a line of four dashes right below the header, and another after the content.';
    return [diagnostic('unread-block', source.lineSpan(line), message, { hint })];
  });
}
