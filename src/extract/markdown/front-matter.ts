import { dirname, resolve } from 'node:path';
import { diagnostic, type Diagnostic } from '../../diagnostics/diagnostic.js';
import type { Source } from '../../source/source.js';
import { parseAppliesTo, type AppliesTo } from '../applies-to.js';
import type { Page } from '../page.js';
import { parseSiteYaml, stringAt, stringsOf, valueAt } from '../site-yaml.js';

export interface FrontMatter extends Pick<Page, 'mode' | 'continues'> {
  lineCount: number;
  appliesTo?: AppliesTo;
  variables: Record<string, string>;
  diagnostics: Diagnostic[];
}

const YAML_FRONT_MATTER = /^---[ \t]*\n((?:\n*[\w#"'][^]*?\n)?)(?:---|\.\.\.)[ \t]*(?=\n|$)/;
/** Hugo's. Nothing in it is for us, but its comments would pass for headings. */
const TOML_FRONT_MATTER = /^\+\+\+[ \t]*\n[^]*?\n\+\+\+[ \t]*(?=\n|$)/;

export function readFrontMatter(source: Source): FrontMatter {
  const [whole = '', yaml = ''] = YAML_FRONT_MATTER.exec(source.text) ?? TOML_FRONT_MATTER.exec(source.text) ?? [];
  // A page may also begin with a thematic break, and have another further down.
  if (whole === '' || /^```/m.test(whole)) return { lineCount: 0, variables: {}, diagnostics: [] };
  const subs = entryOf('sub', yaml);
  return {
    lineCount: source.lineAt(whole.length),
    appliesTo: parseAppliesTo(entryOf('applies_to', yaml)?.slice('applies_to:'.length) ?? '', 'page'),
    variables: subs === undefined ? {} : stringsOf(valueAt(parseSiteYaml(subs).value, 'sub')),
    ...readOwnKey(source, entryOf('doctest', yaml)),
  };
}

/** The text of one top-level key with its value. Reading it alone is quick, and a fault elsewhere does not spoil it. */
function entryOf(key: string, yaml: string): string | undefined {
  if (!yaml.includes(key)) return undefined;
  return new RegExp(`^${key}[ \\t]*:.*(?:\\n(?![\\w"']).*)*`, 'm').exec(yaml)?.[0];
}

function readOwnKey(
  source: Source,
  entry: string | undefined,
): Pick<FrontMatter, 'mode' | 'continues' | 'diagnostics'> {
  if (entry === undefined) return { diagnostics: [] };
  const span = source.lineSpan(source.lineAt(source.text.indexOf(`\n${entry}`) + 1));
  const value = valueAt(parseSiteYaml(entry).value, 'doctest');
  const mode = stringAt(value) ?? stringAt(value, 'mode');
  const earlier = stringAt(value, 'continues');
  const continues = earlier ? { path: resolve(dirname(source.path), earlier), span } : undefined;
  if (mode === 'tutorial' || mode === 'isolated') return { mode, continues, diagnostics: [] };
  if (mode === undefined && continues) return { continues, diagnostics: [] };
  const message = 'Front matter takes "doctest: tutorial" or "doctest: isolated"';
  const hint = 'To go on from another page, write "doctest: { continues: other.md }".';
  return { continues, diagnostics: [diagnostic('bad-annotation', span, message, { hint })] };
}
