import { dirname } from 'node:path';
import picomatch from 'picomatch';
import { diagnostic, type Diagnostic } from '../../diagnostics/diagnostic.js';
import { reportedName } from '../../source/files.js';
import type { Source } from '../../source/source.js';
import { parseSiteYaml, stringsOf, valueAt } from '../site-yaml.js';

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
  const docset = parsed.get(source) ?? parseDocset(source);
  parsed.set(source, docset);
  return docset;
}

function parseDocset(source: Source): Docset {
  const { value, error } = parseSiteYaml(source.text);
  const entries = [valueAt(value, 'exclude')].flat().filter((entry) => typeof entry === 'string');
  const isExcluded = matcherOf(entries.filter((entry) => !entry.startsWith('!')));
  const isTakenBack = matcherOf(entries.filter((entry) => entry.startsWith('!')).map((entry) => entry.slice(1)));
  const diagnostics: Diagnostic[] = [];
  if (error) {
    const span = source.span(error.offset, error.offset);
    const hint = 'Until it is valid YAML, its "exclude" and "subs" have no effect.';
    diagnostics.push(diagnostic('bad-yaml', span, `The docset cannot be read: ${error.message}`, { hint }));
  }
  return {
    path: source.path,
    variables: stringsOf(valueAt(value, 'subs')),
    excludes(path) {
      const name = reportedName(path, dirname(source.path));
      return isExcluded(name) && !isTakenBack(name);
    },
    diagnostics,
  };
}

/** A pattern that matches a folder matches all that is in it. */
function matcherOf(entries: readonly string[]): (name: string) => boolean {
  const globs = entries.map((entry) => entry.replace(/^\.?\/|\/$/g, '')).filter((glob) => glob !== '');
  return picomatch([...globs, ...globs.map((glob) => `${glob}/**`)], { dot: true });
}
