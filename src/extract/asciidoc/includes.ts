import { dirname, resolve } from 'node:path';
import { Problem } from '../../diagnostics/diagnostic.js';
import { causeOf } from '../../diagnostics/errors.js';
import { Excerpt } from '../../source/excerpt.js';
import { LIMITS, megabytes } from '../../source/limits.js';
import type { Source, Span } from '../../source/source.js';
import type { Surroundings } from '../page.js';
import { resourcePath, type Component } from './antora.js';

export type Attributes = ReadonlyMap<string, string>;

export const ATTRIBUTE_REFERENCE = /(?<!\\)\{([\w-]+)\}/g;
const INCLUDE = /^include::([^[]+)\[(.*)\]\s*$/;
const TAG_LINE = /\b(tag|end)::(\S+?)\[\](?=\s|$)/;

export function expandAttributes(text: string, attributes: Attributes): string {
  return text.replace(ATTRIBUTE_REFERENCE, (whole, name: string) => attributes.get(name) ?? whole);
}

/** Resolves the `include::` lines inside the blocks of one page. */
export class Includes {
  /** Of every file that was asked for, found or not. */
  readonly paths = new Set<string>();
  private length = 0;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly component: Component | undefined,
  ) {}

  /** The line itself, or the lines that it includes. `includers` are the files that led here. Throws a `Problem`. */
  async linesAt(source: Source, line: number, attributes: Attributes, includers: Source[] = []): Promise<Excerpt[]> {
    const [, spelled, options = ''] = INCLUDE.exec(source.line(line)) ?? [];
    if (spelled === undefined) return [Excerpt.line(source, line)];
    const span = source.lineSpan(line);
    const target = expandAttributes(spelled, attributes);
    const file = await this.open(target, source, span);
    const chain = [...includers, source];
    // A page may include a tagged part of itself once.
    if (chain.filter(({ path }) => path === file.path).length > 1) {
      throw new Problem('missing-include', span, `${target} includes itself`);
    }
    const lines: Excerpt[][] = [];
    for (const chosen of chooseLines(file, options, span)) {
      this.length += file.line(chosen).length + 1;
      if (this.length > LIMITS.fileBytes) {
        throw new Problem('missing-include', span, `This page includes more than ${megabytes(LIMITS.fileBytes)}`);
      }
      lines.push(await this.linesAt(file, chosen, attributes, chain));
    }
    return lines.flat();
  }

  private async open(target: string, from: Source, span: Span): Promise<Source> {
    const unknown = target.match(ATTRIBUTE_REFERENCE)?.[0];
    if (unknown) {
      const hint = 'Give it a value under "attributes" in the config.';
      throw new Problem('missing-include', span, `The attribute ${unknown} in this path has no value`, { hint });
    }
    try {
      const path = resourcePath(target, from.path, this.component) ?? resolve(dirname(from.path), target);
      this.paths.add(path);
      return await this.surroundings.include(path);
    } catch (error) {
      throw new Problem('missing-include', span, `Cannot include ${target}: ${causeOf(error)}`);
    }
  }
}

/** The numbers of the lines that the options `lines` and `tags` ask for. */
function chooseLines(file: Source, options: string, span: Span): number[] {
  const count = file.line(file.lineCount) === '' ? file.lineCount - 1 : file.lineCount;
  const all = Array.from({ length: count }, (_, index) => index + 1);
  const ranges = valuesOf('lines', options);
  if (ranges) return all.filter((line) => ranges.some((range) => isInRange(line, range)));
  const tags = valuesOf('tags?', options);
  return tags ? taggedLines(file, all, tags, span) : all;
}

function valuesOf(name: string, options: string): string[] | undefined {
  const [, quoted, bare] = new RegExp(`\\b${name}=(?:"([^"]*)"|([^,]*))`).exec(options) ?? [];
  return (quoted ?? bare)?.split(/[;,]/).map((value) => value.trim());
}

function isInRange(line: number, range: string): boolean {
  const [first, last = first] = range.split('..');
  const isOpenEnded = last === '' || last === '-1';
  return line >= Number(first) && (isOpenEnded || line <= Number(last));
}

function taggedLines(file: Source, all: readonly number[], tags: readonly string[], span: Span): number[] {
  const unwanted = tags.filter((tag) => tag.startsWith('!')).map((tag) => tag.slice(1));
  const wanted = tags.filter((tag) => !tag.startsWith('!'));
  const wantsAll = wanted.length === 0 || wanted.includes('**');
  const missing = new Set(wanted.filter((tag) => tag !== '*' && tag !== '**'));
  const open = new Set<string>();
  const chosen: number[] = [];
  for (const line of all) {
    const [, kind, name = ''] = TAG_LINE.exec(file.line(line)) ?? [];
    if (kind === 'tag') {
      open.add(name);
      missing.delete(name);
    } else if (kind === 'end') open.delete(name);
    else {
      const isWanted = wantsAll || wanted.some((tag) => open.has(tag) || (tag === '*' && open.size > 0));
      if (isWanted && !unwanted.some((tag) => open.has(tag))) chosen.push(line);
    }
  }
  const [firstMissing] = missing;
  if (firstMissing !== undefined)
    throw new Problem('missing-include', span, `${file.file} has no tag "${firstMissing}"`);
  return chosen;
}
