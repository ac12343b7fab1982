import { dirname } from 'node:path';
import picomatch from 'picomatch';
import { diagnostic, type Diagnostic } from '../../diagnostics/diagnostic.js';
import { reportedName } from '../../source/files.js';
import { getOrCompute } from '../../source/memo.js';
import type { Source } from '../../source/source.js';
import { isMapping, parseSiteYaml, stringsOf, valueAt, type SiteYaml } from '../site-yaml.js';

export const DOCSET_NAMES = ['docset.yml', '_docset.yml'];

/** What docs-builder's `docset.yml` says of the pages under it. */
export interface Docset {
  path: string;
  variables: Record<string, string>;
  excludes(path: string): boolean;
  diagnostics: Diagnostic[];
}

const parsed = new WeakMap<Source, Docset>();

export function docsetOf(source: Source): Docset {
  return getOrCompute(parsed, source, parseDocset);
}

function parseDocset(source: Source): Docset {
  const yaml = parseSiteYaml(source.text);
  const { value } = yaml;
  const entries = [valueAt(value, 'exclude')].flat().filter((entry) => typeof entry === 'string');
  const isExcluded = matcherOf(entries.filter((entry) => !entry.startsWith('!')));
  const isTakenBack = matcherOf(entries.filter((entry) => entry.startsWith('!')).map((entry) => entry.slice(1)));
  return {
    path: source.path,
    variables: stringsOf(valueAt(value, 'subs')),
    excludes(path) {
      const name = reportedName(path, dirname(source.path));
      return isExcluded(name) && !isTakenBack(name);
    },
    diagnostics: faultsOf(source, yaml),
  };
}

function faultsOf(source: Source, { value, error }: SiteYaml): Diagnostic[] {
  const unreadable = (offset: number, cause: string): Diagnostic[] => {
    const hint = 'Its "exclude" and "subs" decide which pages run, and what they send.';
    return [diagnostic('bad-yaml', source.span(offset, offset), `The docset cannot be read: ${cause}`, { hint })];
  };
  if (error) return unreadable(error.offset, error.message);
  if (value && !isMapping(value)) return unreadable(0, 'it is not a mapping of keys to values');
  const subs = valueAt(value, 'subs');
  if (subs && !isMapping(subs))
    return unreadable(source.text.indexOf('subs'), '"subs" is not a mapping of names to values');
  const garbled = source.lossy ? Object.values(stringsOf(subs)).find((text) => text.includes('\uFFFD')) : undefined;
  if (garbled === undefined) return [];
  const offset = Math.max(source.text.indexOf(garbled), 0);
  const hint = 'The file seems to be in a legacy code page, such as Windows-1252. Save it as UTF-8.';
  return [diagnostic('bad-encoding', source.span(offset, offset), 'This value is not valid UTF-8', { hint })];
}

/** A pattern that matches a folder matches all that is in it. */
function matcherOf(entries: readonly string[]): (name: string) => boolean {
  const globs = entries.map((entry) => entry.replace(/^\.?\/|\/$/g, '')).filter((glob) => glob !== '');
  return picomatch([...globs, ...globs.map((glob) => `${glob}/**`)], { dot: true });
}
