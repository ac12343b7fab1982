import { JsonError } from '../../syntax/json-scanner.js';
import { get, membersOf, scalarOf, scalarsOf, type Json } from '../../syntax/json.js';
import { parseYaml } from '../../syntax/yaml.js';
import { diagnostic, type Diagnostic } from '../../diagnostics/diagnostic.js';
import type { Source } from '../../source/source.js';
import type { Page } from '../page.js';
import { oldestVersion } from './applies-to.js';

export interface FrontMatter extends Pick<Page, 'mode'> {
  lineCount: number;
  since?: string;
  variables: Record<string, string>;
  diagnostics: Diagnostic[];
}

export function readFrontMatter(source: Source): FrontMatter {
  const [whole, yaml = ''] = /^---[ \t]*\n((?:[\w#"'][^]*?\n)?)(?:---|\.\.\.)[ \t]*(?=\n|$)/.exec(source.text) ?? [];
  if (whole === undefined || /^```/m.test(yaml)) return { lineCount: 0, variables: {}, diagnostics: [] };
  const root = /^(?:applies_to|sub|doctest):/m.test(yaml) ? parseIfSound(yaml) : undefined;
  const mode = scalarOf(get(root, 'doctest', 'mode') ?? get(root, 'doctest'));
  const isKnown = mode === 'tutorial' || mode === 'isolated';
  const chosenAt = whole.search(/^doctest:/m);
  const message = 'Front matter takes "doctest: tutorial" or "doctest: isolated"';
  return {
    lineCount: source.lineAt(whole.length),
    mode: isKnown ? mode : undefined,
    since: oldestVersion(scalarsOf(get(root, 'applies_to', 'stack')).join(',')),
    variables: variablesOf(get(root, 'sub')),
    diagnostics:
      isKnown || chosenAt === -1
        ? []
        : [diagnostic('bad-annotation', source.lineSpan(source.lineAt(chosenAt)), message)],
  };
}

/** The `subs` of docs-builder's `docset.yml`. */
export function docsetVariables(docset: Source): Record<string, string> {
  return variablesOf(get(parseIfSound(docset.text), 'subs'));
}

function variablesOf(node: Json | undefined): Record<string, string> {
  return Object.fromEntries(membersOf(node).map(({ key, value }) => [key.value, scalarOf(value) ?? '']));
}

/** Faults in this YAML are for the site's builder to report. */
function parseIfSound(yaml: string): Json | undefined {
  try {
    return parseYaml(yaml);
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
}
