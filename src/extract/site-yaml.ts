import { parseDocument } from 'yaml';
import { causeOf } from '../diagnostics/errors.js';

export interface SiteYaml {
  /** Every scalar in it is a string, so that a version such as 9.10 keeps its spelling. */
  value: unknown;
  error?: { message: string; offset: number };
}

/** Reads YAML that was written for a site's builder: front matter, `docset.yml` or `antora.yml`. */
export function parseSiteYaml(text: string): SiteYaml {
  const document = parseDocument(text, {
    schema: 'failsafe',
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
  });
  const [error] = document.errors;
  if (error) return { value: undefined, error: { message: error.message, offset: error.pos[0] } };
  try {
    return { value: document.toJS() };
  } catch (thrown) {
    // An alias that is unknown, or expands without bounds, shows only here.
    return { value: undefined, error: { message: causeOf(thrown), offset: 0 } };
  }
}

export function valueAt(value: unknown, ...keys: string[]): unknown {
  return keys.reduce((found, key) => (isMapping(found) && Object.hasOwn(found, key) ? found[key] : undefined), value);
}

export function stringAt(value: unknown, ...keys: string[]): string | undefined {
  const found = valueAt(value, ...keys);
  return typeof found === 'string' ? found : undefined;
}

/** The members of a mapping whose values are scalars. */
export function stringsOf(value: unknown): Record<string, string> {
  const entries = isMapping(value) ? Object.entries(value) : [];
  return Object.fromEntries(entries.filter((entry): entry is [string, string] => typeof entry[1] === 'string'));
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
