import { constants } from 'node:fs';
import { access, readFile } from 'node:fs/promises';
import { decode, encode, normalizeLineEnds, type Decoded } from '../source/encoding.js';
import { causeOf } from '../diagnostics/errors.js';
import { writeAtomically } from '../source/files.js';
import type { Source } from '../source/source.js';
import { Unmendable, type Edit } from './edit.js';

const CHANGED = 'the file changed after it was read';

/** Applies edits, whose offsets count `\n` line ends, to text that has its own. An edit that overlaps an earlier one is left out. */
export function applyEdits(raw: string, edits: readonly Edit[]): string {
  const lineEnd = /\r\n?|\n/.exec(raw)?.[0] ?? '\n';
  const parts: string[] = [];
  let [offset, at] = [0, 0];
  const advance = (to: number): string => {
    const start = at;
    for (; offset < to; offset++) at += raw.startsWith('\r\n', at) ? 2 : 1;
    return raw.slice(start, at);
  };
  for (const { from, to, text } of edits.toSorted((a, b) => a.from - b.from || a.to - b.to)) {
    if (to < offset || (from < offset && text !== '')) continue;
    parts.push(advance(from), text.replaceAll('\n', lineEnd));
    advance(to);
  }
  return parts.join('') + raw.slice(at);
}

/** A file with edits that are not yet written. */
export class Draft {
  private constructor(
    readonly source: Source,
    private readonly bytes: Buffer,
    private readonly decoded: Decoded,
  ) {}

  /** Throws `Unmendable`. */
  static async of(source: Source): Promise<Draft> {
    const bytes = await access(source.path, constants.W_OK)
      .then(() => readFile(source.path))
      .catch(unwritable);
    const decoded = decode(bytes);
    if (normalizeLineEnds(decoded.raw) !== source.text) throw new Unmendable(CHANGED);
    if (decoded.lossy) throw new Unmendable('the file is not valid UTF-8, and would lose characters');
    return new Draft(source, bytes, decoded);
  }

  get text(): string {
    return normalizeLineEnds(this.decoded.raw);
  }

  edited(edits: readonly Edit[]): Draft {
    return new Draft(this.source, this.bytes, { ...this.decoded, raw: applyEdits(this.decoded.raw, edits) });
  }

  /** Throws `Unmendable`. */
  async write(): Promise<void> {
    if (!this.bytes.equals(await readFile(this.source.path).catch(unwritable))) throw new Unmendable(CHANGED);
    await writeAtomically(this.source.path, encode(this.decoded)).catch(unwritable);
  }
}

function unwritable(error: unknown): never {
  throw new Unmendable(`the file cannot be written: ${causeOf(error)}`);
}
