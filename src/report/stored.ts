import { z } from 'zod';
import { parseStored } from '../config/file.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { readSource, reportedName } from '../source/files.js';

const LARGEST_BYTES = 400 * 1024 * 1024;

/** Reads a JSON file that doctest wrote earlier. `noun` says what it should be. */
export async function readStored<T>(
  path: string,
  cwd: string,
  noun: string,
  version: number,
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
    // Ours is slower, but names the place.
    parseStored(source);
  }
  const found = z.object({ version: z.int() }).safeParse(value).data?.version;
  if (found !== undefined && found > version)
    throw new UsageError(`${name} is a ${noun} of version ${found}, from a newer doctest. Upgrade to read it.`);
  const result = schema.safeParse(value);
  const [issue] = result.error?.issues ?? [];
  if (!result.success)
    throw new UsageError(
      `${name} is not a doctest ${noun}: at "${issue?.path.join('.')}", ${issue?.message.toLowerCase()}.`,
    );
  return result.data;
}
