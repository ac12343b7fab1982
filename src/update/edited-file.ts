import { constants } from 'node:fs';
import { access, readFile } from 'node:fs/promises';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { withoutOverlaps, type Edit } from '../compare/corrections/edit.js';
import { causeOf } from '../diagnostics/errors.js';
import type { NoUpdate } from '../report/not-updated.js';
import { decode, encode, normalizeLineEnds, type Decoded } from '../source/encoding.js';
import { writeAtomically } from '../source/files.js';
import type { Source } from '../source/source.js';

/** Applies edits, whose offsets count each line end as one character, to text that may have `\r\n`. */
export function applyEdits(raw: string, edits: readonly Edit[]): string {
  const lineEnd = /\r\n?|\n/.exec(raw)?.[0] ?? '\n';
  const parts: string[] = [];
  let offset = 0;
  let rawOffset = 0;
  const readUpTo = (end: number): string => {
    const start = rawOffset;
    for (; offset < end; offset++) rawOffset += raw.startsWith('\r\n', rawOffset) ? 2 : 1;
    return raw.slice(start, rawOffset);
  };
  for (const { from, to, text } of withoutOverlaps(edits)) {
    parts.push(readUpTo(from), text.replaceAll('\n', lineEnd));
    readUpTo(to);
  }
  return parts.join('') + raw.slice(rawOffset);
}

/** A file with edits that are not yet written. It keeps the file's encoding and line ends. */
export class EditedFile {
  private constructor(
    /** The file as it was read. */
    readonly source: Source,
    private readonly originalBytes: Buffer,
    private readonly decoded: Decoded,
  ) {}

  /** With `isDryRun`, the file need not be writable. */
  static async open(source: Source, isDryRun: boolean): Promise<EditedFile | NoUpdate> {
    try {
      if (!isDryRun) await access(source.path, constants.W_OK);
      const bytes = await readFile(source.path);
      const decoded = decode(bytes);
      if (normalizeLineEnds(decoded.raw) !== source.text) return { kind: 'file-changed' };
      return decoded.lossy ? { kind: 'bad-encoding' } : new EditedFile(source, bytes, decoded);
    } catch (error) {
      return { kind: 'unwritable', cause: causeOf(error) };
    }
  }

  get text(): string {
    return normalizeLineEnds(this.decoded.raw);
  }

  with(edits: readonly Edit[]): EditedFile {
    return new EditedFile(this.source, this.originalBytes, {
      ...this.decoded,
      raw: applyEdits(this.decoded.raw, edits),
    });
  }

  /** A unified diff, which `git apply` and `patch -p1` accept. */
  diff(): string {
    const { file } = this.source;
    const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
    const original = decode(this.originalBytes).raw;
    return createTwoFilesPatch(`a/${file}`, `b/${file}`, original, this.decoded.raw, undefined, undefined, options);
  }

  /** Gives the reason if the file was not written. */
  async write(): Promise<NoUpdate | undefined> {
    try {
      if (!this.originalBytes.equals(await readFile(this.source.path))) return { kind: 'file-changed' };
      await writeAtomically(this.source.path, encode(this.decoded));
      return undefined;
    } catch (error) {
      return { kind: 'unwritable', cause: causeOf(error) };
    }
  }
}
