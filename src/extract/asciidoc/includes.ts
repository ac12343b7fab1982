import { dirname, resolve } from 'node:path';
import { Problem } from '../../diagnostics/diagnostic.js';
import { causeOf } from '../../diagnostics/errors.js';
import { Excerpt } from '../../source/excerpt.js';
import { LIMITS, megabytes } from '../../source/limits.js';
import type { Source, Span } from '../../source/source.js';
import type { Surroundings } from '../page.js';

export const ATTRIBUTE_REFERENCE = /(?<!\\)\{([\w-]+)\}/g;
const INCLUDE = /^include::([^[]+)\[(.*)\]\s*$/;
const TAG_LINE = /\b(tag|end)::(\S+?)\[\](?=\s|$)/;

export function expandAttributes(text: string, attributes: Record<string, string>): string {
  return text.replace(ATTRIBUTE_REFERENCE, (whole, name: string) =>
    Object.hasOwn(attributes, name) ? (attributes[name] ?? '') : whole,
  );
}

/** Resolves the `include::` lines inside the blocks of one page. */
export class Includes {
  readonly paths = new Set<string>();
  private length = 0;

  constructor(private readonly surroundings: Surroundings) {}

  /** The line itself, or the lines that it includes. Throws a `Problem`. */
  async linesAt(
    source: Source,
    line: number,
    attributes: Record<string, string>,
    above: Source[] = [],
  ): Promise<Excerpt[]> {
    const [, spelled, options = ''] = INCLUDE.exec(source.line(line)) ?? [];
    if (spelled === undefined) return [Excerpt.line(source, line)];
    const span = source.lineSpan(line);
    const target = expandAttributes(spelled, { docdir: dirname((above[0] ?? source).path), ...attributes });
    const unknown = target.match(ATTRIBUTE_REFERENCE)?.[0];
    if (unknown) {
      const hint = 'Give it a value under "attributes" in the config.';
      throw new Problem('missing-include', span, `The attribute ${unknown} in this path has no value`, { hint });
    }
    const path = resolve(dirname(source.path), target);
    this.paths.add(path);
    const file = await this.surroundings.include(path).catch((error: unknown) => {
      throw new Problem('missing-include', span, `Cannot include ${target}: ${causeOf(error)}`);
    });
    if ([...above, source].filter((one) => one.path === file.path).length > 1) {
      throw new Problem('missing-include', span, `${target} includes itself`);
    }
    const lines: Excerpt[][] = [];
    for (const chosen of chooseLines(file, options, span)) {
      this.length += file.line(chosen).length + 1;
      if (this.length > LIMITS.fileBytes) {
        throw new Problem('missing-include', span, `This page includes more than ${megabytes(LIMITS.fileBytes)}`);
      }
      lines.push(await this.linesAt(file, chosen, attributes, [...above, source]));
    }
    return lines.flat();
  }
}

function chooseLines(file: Source, options: string, span: Span): number[] {
  const values = (name: string): string[] | undefined => {
    const [, quoted, bare] = new RegExp(`\\b${name}=(?:"([^"]*)"|([^,]*))`).exec(options) ?? [];
    return (quoted ?? bare)?.split(/[;,]/).map((value) => value.trim());
  };
  const all = Array.from(
    { length: file.lineCount - (file.line(file.lineCount) === '' ? 1 : 0) },
    (_, index) => index + 1,
  );
  const ranges = values('lines')?.map((range) => range.split('..'));
  if (ranges) {
    const end = (text: string | undefined): number => (text === '' || text === '-1' ? Infinity : Number(text));
    return all.filter((line) => ranges.some(([first, last = first]) => line >= Number(first) && line <= end(last)));
  }
  const tags = values('tags?');
  if (!tags) return all;
  const open = new Set<string>();
  const seen = new Set(['*', '**']);
  const takesAll = tags.includes('**') || tags.every((tag) => tag.startsWith('!'));
  const chosen = all.filter((line) => {
    const [, kind, name = ''] = TAG_LINE.exec(file.line(line)) ?? [];
    if (kind === 'tag') [open, seen].forEach((set) => set.add(name));
    if (kind === 'end') open.delete(name);
    if (kind || tags.some((tag) => tag.startsWith('!') && open.has(tag.slice(1)))) return false;
    return takesAll || tags.some((tag) => open.has(tag) || (tag === '*' && open.size > 0));
  });
  const missing = tags.find((tag) => !tag.startsWith('!') && !seen.has(tag));
  if (missing !== undefined) throw new Problem('missing-include', span, `${file.file} has no tag "${missing}"`);
  return chosen;
}
