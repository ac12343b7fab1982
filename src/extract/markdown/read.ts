import { dirname, join } from 'node:path';
import { isResultHeader, isTableRule } from '../../syntax/table.js';
import { diagnostic } from '../../diagnostics/diagnostic.js';
import { Excerpt } from '../../source/excerpt.js';
import { ancestors } from '../../source/files.js';
import type { Source } from '../../source/source.js';
import { Comments } from '../comments.js';
import { joinLines, withAttributes } from '../content.js';
import type { Block, Page, Surroundings } from '../page.js';
import { Applicability } from './applies-to.js';
import { docsetVariables, readFrontMatter } from './front-matter.js';
import type { Fence } from './outline.js';
import { skeletonOf } from './skeleton.js';

export async function readMarkdown(source: Source, surroundings: Surroundings): Promise<Page> {
  const frontMatter = readFrontMatter(source);
  const skeleton = skeletonOf(source, frontMatter.lineCount);
  const outline = /```|~~~/.test(source.text)
    ? await surroundings.remember(source.text, async () => (await import('./outline.js')).outlineOf(skeleton))
    : [];
  const docset = /subs=["']?true/.test(source.text) ? await findDocset(source, surroundings) : undefined;
  const variables = { ...(docset && docsetVariables(docset)), ...surroundings.attributes, ...frontMatter.variables };
  const comments = new Comments(source, 'markdown');
  const applicability = new Applicability(frontMatter.since);
  const blocks: Block[] = [];

  let line = frontMatter.lineCount + 1;
  let awaitsTable = false;
  const readProse = (end: number): void => {
    for (; line < end; line++) {
      applicability.prose(source.line(line));
      const table = awaitsTable ? readTable(source, line, comments) : undefined;
      if (table) blocks.push(table);
      awaitsTable &&= !table;
    }
  };
  for (const item of outline) {
    readProse(item.line);
    awaitsTable = false;
    if (item.kind === 'heading') {
      applicability.heading(item.depth, source.line(item.line));
      continue;
    }
    const block = readFence(source, item, comments, variables);
    if (/\{applies[_-]to\}/.test(item.info)) applicability.block(block.content.text);
    else blocks.push({ ...block, since: applicability.since });
    awaitsTable = block.language === 'esql';
    line = item.lastLine + 1;
  }
  readProse(source.lineCount + 1);

  const diagnostics = [...frontMatter.diagnostics, ...comments.strays()];
  return {
    source,
    markup: 'markdown',
    blocks,
    mode: frontMatter.mode,
    since: frontMatter.since,
    includes: docset ? [docset.path] : [],
    diagnostics,
  };
}

function readFence(source: Source, fence: Fence, comments: Comments, variables: Record<string, string>): Block {
  const info = fence.info.replace(/^\{(?:code|code-block|sourcecode)\}\s*/, '');
  const language = /^[\w|+-]*/.exec(info)?.[0].toLowerCase().replace('es|ql', 'esql') ?? '';
  const inner: Excerpt[] = [];
  const lines: Excerpt[] = [];
  fence.margins.forEach((margin, index) => {
    const line = fence.line + 1 + index;
    const annotation = comments.inside(line, language);
    const isOption = info !== fence.info && lines.length === 0 && /^\s*:[\w-]+:/.test(source.line(line));
    if (annotation) inner.push(annotation);
    else if (!isOption) lines.push(Excerpt.line(source, line, margin));
  });
  const hasCallouts = !/\bcallouts=["']?false/.test(info);
  const content = joinLines(source, fence.line, lines, hasCallouts);
  comments.cover(fence.line, fence.lastLine);
  const { annotations, lastLine } = comments.after(fence.lastLine);
  const span = source.lineSpan(fence.line);
  const hint = 'End it with a fence as long as the one that opens it.';
  return {
    prose: [],
    headings: [],
    sections: [],
    tabs: [],
    language,
    span,
    lastLine,
    content: /\bsubs=["']?true/.test(info) ? withAttributes(content, /\{\{\s*([\w.-]+)\s*\}\}/g, variables) : content,
    margin: /^[^`~]*/.exec(source.line(fence.line))?.[0].replace(/[^\s>]/g, ' ') ?? '',
    annotations: [...inner, ...annotations],
    hasCommentCallouts: hasCallouts,
    diagnostics: fence.isClosed ? [] : [diagnostic('unclosed-block', span, 'This fence is never closed', { hint })],
  };
}

function readTable(source: Source, first: number, comments: Comments): Block | undefined {
  const marginOf = (line: number): string => /^[\s>]*/.exec(source.line(line))?.[0] ?? '';
  const text = (line: number): string => source.line(line).slice(marginOf(line).length);
  if (!text(first).includes('|') || !isResultHeader(text(first)) || !isTableRule(text(first + 1))) return undefined;
  const lines: Excerpt[] = [];
  for (let line = first; text(line).includes('|') && !/^(?:%|<!--|\{\/\*|```|~~~)/.test(text(line)); line++) {
    lines.push(Excerpt.line(source, line, marginOf(line).length));
  }
  if (lines.length === 0) return undefined;
  const content = joinLines(source, first - 1, lines, false);
  const span = source.lineSpan(first);
  return {
    prose: [],
    headings: [],
    sections: [],
    tabs: [],
    language: '',
    table: 'markdown',
    span,
    content,
    margin: marginOf(first),
    diagnostics: [],
    ...comments.after(first + lines.length - 1),
  };
}

async function findDocset(page: Source, surroundings: Surroundings): Promise<Source | undefined> {
  for (const folder of ancestors(dirname(page.path))) {
    const docset = await surroundings.include(join(folder, 'docset.yml')).catch(() => undefined);
    if (docset) return docset;
  }
  return undefined;
}
