import type * as z from 'zod';
import { UsageError } from '../diagnostics/errors.js';
import { RULES } from '../diagnostics/rules.js';
import { didYouMean } from '../diagnostics/wording.js';
import { configSchema, type Config } from './schema.js';

/** `place` names where a key stands, for the message. */
export function validateConfig(value: unknown, place: (path: PropertyKey[]) => string): Config {
  const result = configSchema.safeParse(value);
  if (result.success) return result.data;
  throw new UsageError(result.error.issues.flatMap((issue) => explain(issue, place)).join('\n'));
}

function explain(issue: z.core.$ZodIssue, place: (path: PropertyKey[]) => string): string[] {
  if (issue.code !== 'unrecognized_keys') {
    const subject = issue.path.length > 0 ? `"${issue.path.join('.')}"` : 'the configuration';
    return [`${place(issue.path)}: ${subject} is not valid. ${issue.message.replace(/^Invalid \w+: e/, 'E')}.`];
  }
  const isRule = issue.path.at(-1) === 'rules';
  const known = Object.keys(isRule ? RULES : configSchema.shape);
  return issue.keys.map((key) => {
    const at = place([...issue.path, key]);
    if (!known.includes(key))
      return `${at}: unknown ${isRule ? 'rule' : 'key'} "${key}". ${didYouMean(key, known) ?? ''}`.trim();
    if (isRule) return `${at}: "${key}" says that a page is wrong, so it is always an error. Use a baseline.`;
    return `${at}: "${key}" holds for a whole run, so it cannot stand in "overrides".`;
  });
}
