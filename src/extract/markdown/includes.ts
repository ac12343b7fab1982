import { dirname, join, resolve, sep } from 'node:path';
import { Problem } from '../../diagnostics/diagnostic.js';
import { causeOf } from '../../diagnostics/errors.js';
import { LIMITS, megabytes } from '../../source/limits.js';
import type { Source, Span } from '../../source/source.js';
import type { Surroundings } from '../page.js';

/** An `{include}` or `{literalinclude}` of docs-builder. */
export interface IncludeDirective {
  target: string;
  span: Span;
  /** The file is shown as code, and not read as Markdown. */
  isLiteral: boolean;
  options: Map<string, string>;
  /** Its closing line, or its last option where it is not closed. */
  lastLine: number;
}

const DIRECTIVE = /^(?:[\s>]|[-*+:]\s|\d+[.)]\s)*(?::{3,}|`{3,}|~{3,})\s*\{(literal)?include\}(.*)$/;
const OPTION = /^[\s>]*:([\w-]+):(.*)$/;
const CLOSING = /^[\s>]*(?::{3,}|`{3,}|~{3,})\s*$/;
/** Small files that include each other twice would take long to reach the limit on bytes. */
const MOST_INCLUDES = 10_000;

/** docs-builder keeps the files that pages include in folders named `_snippets`. */
export function isSnippetFile(path: string, root: string): boolean {
  return path.slice(root.length).split(sep).includes('_snippets');
}

export function includeAt(source: Source, line: number): IncludeDirective | undefined {
  const text = source.line(line);
  const [, literal, target] = (text.includes('include}') ? DIRECTIVE.exec(text) : null) ?? [];
  if (target === undefined) return undefined;
  const options = new Map<string, string>();
  let lastLine = line;
  for (let next = line + 1; next <= source.lineCount; next++) {
    const following = source.line(next);
    if (following.trim() === '') continue;
    const [, name, value = ''] = OPTION.exec(following) ?? [];
    if (name !== undefined || CLOSING.test(following)) lastLine = next;
    if (name === undefined) break;
    options.set(name, value.trim());
  }
  const isLiteral = literal !== undefined || (options.has('literal') && options.get('literal') !== 'false');
  return { target: target.trim(), span: source.lineSpan(line), isLiteral, options, lastLine };
}

/** Opens the files that one page includes. */
export class Includes {
  /** Of every file that was asked for, found or not. */
  readonly paths = new Set<string>();
  count = 0;
  private length = 0;

  constructor(
    private readonly surroundings: Surroundings,
    /** Where a target that starts with a slash begins. */
    private readonly root: string,
  ) {}

  /** `chain` is the page, then each included file down to the one that holds the directive. Throws a `Problem`. */
  async open({ target, span, isLiteral }: IncludeDirective, chain: readonly Source[]): Promise<Source> {
    if (target === '') throw new Problem('missing-include', span, 'This include names no file');
    const folder = dirname(chain.at(-1)?.path ?? '');
    const path = target.startsWith('/') ? join(this.root, target) : resolve(folder, target);
    this.paths.add(path);
    const file = await this.surroundings.include(path).catch((error: unknown) => {
      throw new Problem('missing-include', span, `Cannot include ${target}: ${causeOf(error)}`);
    });
    if (file.text.includes('\0')) {
      throw new Problem('missing-include', span, `Cannot include ${target}: it is not a text file`);
    }
    const start = chain.findIndex((source) => source.path === path);
    if (start !== -1 && !isLiteral) {
      const cycle = [...chain.slice(start), file].map((source) => source.file).join(' → ');
      throw new Problem('missing-include', span, `${file.file} includes itself, in a cycle: ${cycle}`);
    }
    this.count++;
    this.length += file.text.length;
    if (this.length > LIMITS.fileBytes) throw new RangeError(`it includes more than ${megabytes(LIMITS.fileBytes)}`);
    if (this.count > MOST_INCLUDES) throw new RangeError(`it has more than ${MOST_INCLUDES} includes`);
    if (chain.length > LIMITS.nesting) throw new RangeError(`its includes are nested more than ${LIMITS.nesting} deep`);
    return file;
  }
}
