import { dirname } from 'node:path';
import { Problem, type Diagnostic } from '../../diagnostics/diagnostic.js';
import { Excerpt } from '../../source/excerpt.js';
import type { Source, Span } from '../../source/source.js';
import { parseAppliesTo } from '../applies-to.js';
import { Comments } from '../comments.js';
import { ContextTracker } from '../context.js';
import type { BareBlock, Block, Page, Surroundings } from '../page.js';
import { DOCSET_NAMES, docsetOf } from './docset.js';
import { findFences, readFence, type FencedLines } from './fences.js';
import { readFrontMatter, type FrontMatter } from './front-matter.js';
import { includeAt, Includes, isSnippetFile, type IncludeDirective } from './includes.js';
import { readIndentedCode } from './indented-code.js';
import { languageNamed } from './info.js';
import { Prose } from './prose.js';
import { readTable } from './tables.js';
import { TaggedCode } from './tagged-code.js';
import type { Variables } from './variables.js';

/** What a page and the files that it includes share while they are read. */
interface PageState {
  surroundings: Surroundings;
  tracker: ContextTracker;
  includes: Includes;
  /** Where two define a name, the earlier one wins. */
  variables: Variables[];
  blocks: Block[];
  parts: Set<Source>;
  diagnostics: Diagnostic[];
}

export async function readMarkdown(source: Source, surroundings: Surroundings): Promise<Page> {
  const frontMatter = readFrontMatter(source);
  const docsetFile = await surroundings.findAbove(dirname(source.path), DOCSET_NAMES);
  const docset = docsetFile && docsetOf(docsetFile);
  const page: PageState = {
    surroundings,
    tracker: new ContextTracker(frontMatter.appliesTo),
    includes: new Includes(surroundings, docset ? dirname(docset.path) : surroundings.root),
    variables: [frontMatter.variables, surroundings.attributes, docset?.variables ?? {}],
    blocks: [],
    parts: new Set(),
    diagnostics: [...(docset?.diagnostics ?? []), ...frontMatter.diagnostics],
  };
  await new FileReader(page, source, frontMatter, [], []).read();
  return {
    source,
    markup: 'markdown',
    blocks: page.blocks,
    mode: frontMatter.mode,
    continues: frontMatter.continues,
    includes: [...(docset ? [docset.path] : []), ...page.includes.paths],
    parts: [...page.parts],
    diagnostics: page.diagnostics,
  };
}

/** Reads one file from top to bottom: the page itself, or a file that it includes. */
class FileReader {
  private readonly comments: Comments;
  private readonly prose: Prose;
  private readonly taggedCode: TaggedCode;

  constructor(
    private readonly page: PageState,
    private readonly source: Source,
    private readonly frontMatter: FrontMatter,
    /** The files that include this one, and their directives, from the page down. */
    private readonly includers: readonly Source[],
    private readonly directives: readonly Span[],
  ) {
    this.comments = new Comments(source, 'markdown');
    this.prose = new Prose(source, page.tracker);
    this.taggedCode = new TaggedCode(source, this.comments);
  }

  async read(): Promise<void> {
    const { source, prose } = this;
    const firstLine = this.frontMatter.lineCount + 1;
    const fences = await findFences(source, firstLine, this.page.surroundings);
    let fenceIndex = 0;
    let lineAbove = '';
    let followsBlankLine = true;
    for (let line = firstLine; line <= source.lineCount; line++) {
      const text = source.line(line);
      if (/^[\s>]*$/.test(text)) {
        followsBlankLine = true;
        continue;
      }
      prose.startLine(text);
      const fence = fences[fenceIndex];
      const include = prose.isHidden ? undefined : includeAt(source, line);
      let lastLine: number;
      if (fence && fence.line <= line) {
        fenceIndex++;
        lastLine = this.readFence(fence);
      } else if (include) {
        await this.readInclude(include);
        lastLine = include.lastLine;
      } else {
        const limit = fence?.line ?? source.lineCount + 1;
        const block = this.blockAt(line, limit, followsBlankLine ? lineAbove : undefined);
        if (block) this.add(block);
        lastLine = block?.lastLine ?? prose.read(line, followsBlankLine);
      }
      prose.endLine(source.line(lastLine));
      lineAbove = text;
      followsBlankLine = false;
      line = lastLine;
    }
    prose.endFile();
    for (const found of this.comments.diagnostics()) this.page.diagnostics.push(found);
  }

  /** Gives the last line of the fence. */
  private readFence(fence: FencedLines): number {
    const block = readFence(this.source, fence, this.comments, [...this.page.variables, this.frontMatter.variables]);
    if (/\{applies[_-]to\}/.test(fence.info)) {
      const appliesTo = parseAppliesTo(block.content.text, 'section');
      if (appliesTo && !this.prose.isHidden) this.page.tracker.applyToRest(appliesTo);
    } else this.add(block);
    return fence.lastLine;
  }

  /** A table, or code that is in no fence. `lineAbove` is given when a blank line parts it from this one. */
  private blockAt(line: number, limit: number, lineAbove: string | undefined): BareBlock | undefined {
    const { source, comments } = this;
    const text = source.line(line);
    if (!this.prose.isHidden) {
      // MDX has no indented code.
      const mayBeIndented = lineAbove !== undefined && /^(?: {4}| *\t)/.test(text) && !/\.mdx$/i.test(source.path);
      const indented = mayBeIndented ? readIndentedCode(source, line, lineAbove, limit, comments) : undefined;
      const code = indented ?? (/^\s*[<{]/.test(text) ? this.taggedCode.read(line, limit) : undefined);
      if (code) return code;
    }
    return this.page.blocks.length > 0 && text.includes('|') ? readTable(source, line, comments) : undefined;
  }

  private add(block: BareBlock): void {
    const context = this.page.tracker.takeBlock(block.title);
    const ofParagraph = this.prose.takeAppliesTo();
    if (ofParagraph) context.appliesTo = [...(context.appliesTo ?? []), ofParagraph];
    this.page.blocks.push(Object.assign(context, block));
  }

  private async readInclude(directive: IncludeDirective): Promise<void> {
    const chain = [...this.includers, this.source];
    let file: Source;
    try {
      file = await this.page.includes.open(directive, chain);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      // docs-builder never reads a snippet file that no page includes, so a fault in one reaches no reader.
      const isUnused = isSnippetFile((chain[0] ?? this.source).path, this.page.surroundings.root);
      this.page.diagnostics.push(isUnused ? { ...error.diagnostic, severity: 'warning' } : error.diagnostic);
      return;
    }
    if (directive.isLiteral) return this.add(this.literalBlock(directive, file));

    const frontMatter = readFrontMatter(file);
    const directives = [...this.directives, directive.span];
    const inclusion = { number: this.page.includes.count, directives };
    const appliesTo = frontMatter.appliesTo ?? this.prose.takeAppliesTo();
    this.page.parts.add(file);
    this.page.tracker.open({ inclusion, appliesTo });
    await new FileReader(this.page, file, frontMatter, chain, directives).read();
    this.page.tracker.close();
  }

  private literalBlock({ span, options, lastLine }: IncludeDirective, file: Source): BareBlock {
    return {
      language: languageNamed(options.get('language') ?? options.get('lang') ?? options.get('code') ?? ''),
      title: options.get('caption'),
      span,
      content: Excerpt.of(file),
      margin: '',
      diagnostics: [],
      ...this.comments.after(lastLine),
    };
  }
}
