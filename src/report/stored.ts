import * as z from 'zod';
import { parseStored } from '../config/file.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { readSource, reportedName } from '../source/files.js';

const LARGEST_BYTES = 400 * 1024 * 1024;

/** Reads a JSON file that doctest wrote earlier. `noun` says in messages what kind of file it should be. */
export async function readStored<T>(
  path: string,
  cwd: string,
  noun: string,
  newestVersion: number,
  schema: z.ZodType<T>,
): Promise<T> {
  const name = reportedName(path, cwd);
  const source = await readSource(path, cwd, LARGEST_BYTES).catch((error: unknown) => {
    throw new UsageError(`Cannot read the ${noun} ${name}: ${causeOf(error)}.`);
  });
  if (source.lossy) throw new UsageError(`${name} is not valid UTF-8. Save it again as UTF-8.`);
  let value: unknown;
  try {
    value = JSON.parse(source.text);
  } catch {
    // Our own parser is slower, but its error names the line and column.
    parseStored(source);
  }
  const version = z.object({ version: z.int() }).safeParse(value).data?.version;
  if (version !== undefined && version > newestVersion)
    throw new UsageError(`${name} is a ${noun} of version ${version}, from a newer doctest. Upgrade to read it.`);
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new UsageError(
    `${name} is not a doctest ${noun}: at "${issue?.path.join('.')}", ${issue?.message.toLowerCase()}.`,
  );
}
