// Says whose fault a failure is: the page's, or that of something which the page never claims to make.
import { indicesRead, isSearch } from '../api/indices.js';
import type { Lack } from '../api/missing.js';
import type { Target } from '../config/target.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { missingText } from '../diagnostics/wording.js';
import type { Scenario, Snippet } from '../plan/model.js';
import type { Span } from '../source/source.js';
import type { Request } from '../syntax/steps.js';
import { matchesWildcard } from '../syntax/wildcard.js';
import { fillsAny, madeByPage, nameMeant, type Made } from './page-names.js';

/** Where a request stands. `snippet` is missing for the request of a setup. */
export interface Place {
  scenario: Scenario;
  snippet?: Snippet;
}

const MODULE_NAMES: Record<string, string> = {
  'x-pack-sql': 'SQL',
  'x-pack-esql': 'ES|QL',
  'lang-painless': 'Painless',
};

/** Gives `failure`, which blames the page, its true rule and a hint, once it is known what the server lacks. */
export function blameFor(failure: Diagnostic, lack: Lack, place: Place, version: string): Diagnostic {
  const hint = lack.rule === 'missing-module' ? undefined : pageFaultHint(lack, place);
  return hint === undefined ? missingDiagnostic(lack, failure, place, version) : { ...failure, hint };
}

export function missingDiagnostic(lack: Lack, span: Span, { scenario, snippet }: Place, version: string): Diagnostic {
  const { rule, kind, name } = lack;
  const severity = snippet?.isGuessed ? 'warning' : 'error';
  const details = { severity, missing: { kind, name } } as const;
  const thing = missingText(lack);
  switch (rule) {
    case 'missing-module': {
      const module = MODULE_NAMES[name] ? `the ${MODULE_NAMES[name]} module, ${name}` : thing;
      const hint =
        'The page may well be right. Run it on a server that has this: with Docker, --distribution official or --url.';
      return diagnostic(rule, span, `This needs ${module}, which Elasticsearch ${version} here lacks`, {
        ...details,
        hint,
      });
    }
    case 'missing-service': {
      const hint = serviceHint(kind, scenario.settings.target);
      return diagnostic(rule, span, `This needs ${thing}, which the server lacks`, {
        ...details,
        hint,
        actual: lack.evidence,
      });
    }
    case 'missing-data':
      return diagnostic(rule, span, `This needs ${thing}, which the page does not make`, {
        ...details,
        hint: dataHint(lack, snippet),
      });
  }
}

function serviceHint(kind: string, target: Target): string {
  if (target.kind === 'own') {
    const isInference = ['inference endpoint', 'inference service', 'model'].includes(kind);
    if (isInference && target.inference !== 'stand-in')
      return 'To run it with no model, set "inference": "stand-in" in the config.';
    if (kind === 'security') return 'Set "security": true in the config.';
    if (kind === 'licence') return 'Set "settings": { "xpack.license.self_generated.type": "trial" } in the config.';
  }
  return 'The page may well be right. Run it on a cluster that has this, with --url.';
}

function dataHint({ kind, name }: Lack, snippet: Snippet | undefined): string {
  if (kind === 'file') return 'Put the file into a folder, and name that as "configDir" in the config.';
  const takesSetupByName = snippet?.language === 'esql' || snippet?.language === 'sql';
  if (takesSetupByName && kind === 'index' && /^[\w.-]+$/.test(name))
    return `Make it in an earlier snippet, or put ${name}.csv, ${name}.ndjson or ${name}.console into the setups folder.`;
  return 'Make it in an earlier snippet, or ask for a setup with TEST[setup:name].';
}

/** What to change, if the page does make the missing thing, or something of nearly that name. */
function pageFaultHint({ rule, kind, name }: Lack, place: Place): string | undefined {
  const candidates = madeByPage(place.scenario).filter((made) => isOfKind(made, kind));
  const names = name.split(',').map((one) => one.trim());
  const same = candidates.find((made) => names.some((wanted) => matchesWildcard(wanted, made.name)));
  // A page can name a service that it cannot start, such as a model.
  if (same) return rule === 'missing-data' && names.length === 1 ? orderHint(same, place) : undefined;
  const known = candidates.map((made) => made.name);
  const meant = names.map((wanted) => nameMeant(wanted, known)).find(Boolean);
  return meant && `Did you mean "${meant}"?`;
}

/** The server's words and the API table's do not always name a kind alike, and a name of one kind may stand for another. */
function isOfKind(made: Made, kind: string): boolean {
  const family = (noun: string): string => (/^(?:index|alias|view|data stream)$/.test(noun) ? 'index' : noun);
  if (kind === 'resource') return made.kind !== 'document' && family(made.kind) !== 'index';
  return family(made.kind).endsWith(family(kind));
}

function orderHint({ name, snippet: maker }: Made, { scenario, snippet }: Place): string {
  const { pageSnippets, snippets, isolatedBy } = scenario;
  if (!maker || !snippet) return `A setup makes ${name}, but it is gone by then.`;
  const { line } = maker.block.span;
  if (pageSnippets.indexOf(maker) >= pageSnippets.indexOf(snippet))
    return `The page makes ${name} only later, at line ${line}. Move that up.`;
  if (snippets.includes(maker)) return `Line ${line} makes ${name}, but it is gone by then.`;
  const cause = `Line ${line} makes ${name}, but in another scenario`;
  if (!isolatedBy) return `${cause}. Add TEST[continued], or ask for a setup with TEST[setup:name].`;
  return (
    `${cause}: the annotation at line ${isolatedBy.line} makes each snippet start afresh. ` +
    'Put "doctest: tutorial" into the front matter to run the page from top to bottom, or add TEST[continued].'
  );
}

/** A pattern that matches no index is no error to the server. It finds nothing, or knows none of the query's columns. */
export function lackOfIndices(request: Request, { scenario, snippet }: Place): Lack | undefined {
  const { target } = scenario.settings;
  const patterns = isSearch(request) ? indicesRead(request) : [];
  if (patterns.length === 0 || (target.kind === 'url' && target.allowExisting)) return undefined;
  const made = madeByPage(scenario);
  const lack = { rule: 'missing-data', name: patterns.join(','), evidence: '', isParsed: true } as const;
  const isMade = made.some((one) => isOfKind(one, 'index') && patterns.some((name) => matchesWildcard(name, one.name)));
  if (!isMade && !patterns.includes('*')) return { ...lack, kind: 'index' };
  // Other people's tutorials often load their documents with a tool, outside the requests that they show.
  return snippet?.isGuessed && !fillsAny(made, patterns) ? { ...lack, kind: 'documents of' } : undefined;
}
