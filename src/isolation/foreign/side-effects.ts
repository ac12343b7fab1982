import { bulkActions } from '../../api/body.js';
import { endpointOf, writesDocuments } from '../../api/endpoint.js';
import { allMembers, get, membersOf, type Json } from '../../syntax/json.js';
import type { Request } from '../../syntax/steps.js';
import { matchesWildcard } from '../../syntax/wildcard.js';
import { namesOf } from '../state/catalog.js';
import { dig } from '../state/kind.js';
import type { Others } from './guard.js';
import { valuesNamed, type Intent } from './intent.js';

const PIPELINE_KEY = /(?:^|\.)(?:default_|final_)?pipeline$/;
const REROUTING_PROCESSORS = [
  'script',
  'reroute',
  'date_index_name',
  'pipeline',
  'json',
  'kv',
  'dissect',
  'grok',
  'dot_expander',
];

/** How a write that names nothing of others' could still reach their data. */
export function sideEffectOf(request: Request, intent: Intent, others: Others): string | undefined {
  const { api, parameters } = endpointOf(request);
  const [body] = request.body;
  const isBulk = api.endsWith('_bulk');
  // The content of a document is no instruction.
  const instructions = isBulk
    ? bulkActions(request.body).flatMap(({ options }) => options ?? [])
    : writesDocuments(request) && api !== '_reindex'
      ? []
      : request.body;
  const pipelines = [parameters.get('pipeline') ?? '_none', ...valuesNamed(instructions, PIPELINE_KEY)];
  const foreign = pipelines.find((name) => name !== '_none' && !others.isOurs('pipeline', name));
  if (foreign !== undefined) return `the pipeline ${foreign} is not this run's, and could send documents to any index`;
  if (api === '_reindex' && (get(body, 'script') ?? get(body, 'source', 'remote')))
    return 'a reindex with a script or a remote source could reach any index';
  if (intent.kind?.noun === 'pipeline' && body && couldReroute(body))
    return 'this pipeline could send documents to any index';
  return (body && definitionEffect(body, intent, others)) ?? templateEffect(intent, others);
}

function couldReroute(pipeline: Json): boolean {
  const namesIndex = (text: string): boolean => /(?<![\w@])_index\b|_ingest\.pipeline/.test(text);
  const parsesFields = [...allMembers(pipeline)].some(({ key }) => REROUTING_PROCESSORS.includes(key.value));
  return parsesFields || valuesNamed([pipeline], /field/).some((field) => namesIndex(field) || field.includes('{{'));
}

/** A new definition can take hold of what is there: by a pattern, by an alias, or because its name is already in use. */
function definitionEffect(body: Json, { kind, names }: Intent, others: Others): string | undefined {
  if (!kind) return undefined;
  const taken = others.stores.flatMap(namesOf);
  const patterns = valuesNamed([body], /^(?:index_patterns|template)$/);
  const aliases = membersOf(get(body, 'aliases') ?? get(body, 'template', 'aliases')).map(({ key }) =>
    key.value.replace('{index}', '*'),
  );
  const matched = kind.noun.includes('template')
    ? taken.find((name) => [...patterns, ...aliases].some((pattern) => matchesWildcard(pattern, name)))
    : undefined;
  if (matched !== undefined) return `this template would apply to ${matched}, which this run did not create`;
  const borrowed = valuesNamed([body], /^composed_of$/).find(
    (name) =>
      !others.isOurs('component template', name) &&
      reachesOut(others.definitions.get('component template')?.get(name), others),
  );
  if (borrowed !== undefined)
    return `the component template ${borrowed} would tie new indices to aliases or pipelines of others`;
  const definitions = JSON.stringify([...others.definitions.values()].map((items) => [...items.values()]));
  const wanted = names.find(
    (name) =>
      name.endsWith('@custom') ||
      others.stores.some(({ uses }) => uses.includes(name)) ||
      definitions.includes(JSON.stringify(name)),
  );
  return wanted === undefined
    ? undefined
    : `the name ${wanted} is already referred to on this cluster, so a ${kind.noun} of that name could take effect`;
}

/** A template of others' can add a new index to their alias, or run their pipeline on it. */
function templateEffect({ stores }: Intent, others: Others): string | undefined {
  for (const noun of ['index template', 'legacy template']) {
    for (const [name, template] of others.definitions.get(noun) ?? []) {
      const patterns = [dig(template, 'index_patterns')].flat().map(String);
      const overlaps = (pattern: string, store: string): boolean =>
        matchesWildcard(pattern, store) || (store.includes('*') && matchesWildcard(store, pattern));
      const store = stores.find(
        (one) => !others.isOurs('index', one) && patterns.some((pattern) => overlaps(pattern, one)),
      );
      if (store !== undefined && reachesOut(template, others))
        return `the ${noun} ${name} would tie ${store} to aliases or pipelines of others`;
    }
  }
  return undefined;
}

function reachesOut(template: unknown, others: Others): boolean {
  const parts = ((dig(template, 'composed_of') ?? []) as string[]).map((name) =>
    others.definitions.get('component template')?.get(name),
  );
  return /"aliases":\{"|(?:default|final)_pipeline":"(?!_none)/.test(JSON.stringify([template, ...parts]));
}
