/** How a write that names nothing of others could still reach their data. */
import { bulkActions } from '../../api/body.js';
import { writesDocuments } from '../../api/indices.js';
import { dig } from '../../api/plain-json.js';
import { INDEX_NOUN } from '../../api/resources.js';
import type { Write } from '../../api/writes.js';
import { allMembers, get, membersOf, scalarsOf, type Json } from '../../syntax/json.js';
import { matchesWildcard } from '../../syntax/wildcard.js';
import { namesOf } from '../state/indices.js';
import type { Items } from '../state/kind.js';
import type { Others } from './guard.js';

/** The templates, pipelines and other definitions of others, by the noun of their kind. */
export type Definitions = Map<string, Items>;

const PIPELINE_KEY = /(?:^|\.)(?:default_|final_)?pipeline$/;

/** Processors that can set `_index`, either as their job or because the document says which fields they set. */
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

/** Says why a write must not be sent to a cluster that holds data. */
export function sideEffectOf(write: Write, others: Others, definitions: Definitions): string | undefined {
  const { request, api, parameters, noun } = write;
  const [body] = request.body;
  const pipelines = [parameters.get('pipeline') ?? '_none', ...valuesNamed(instructionsIn(write), PIPELINE_KEY)];
  const foreign = pipelines.find((name) => name !== '_none' && !others.isOurs('pipeline', name));
  if (foreign !== undefined) return `the pipeline ${foreign} is not this run's, and could send documents to any index`;
  if (api === 'reindex' && (get(body, 'script') ?? get(body, 'source', 'remote'))) {
    return 'a reindex with a script or a remote source could reach any index';
  }
  if (noun === 'pipeline' && body && couldReroute(body)) return 'this pipeline could send documents to any index';
  const ofDefinition = body && noun !== undefined ? definitionEffect(body, write, others, definitions) : undefined;
  return ofDefinition ?? templateEffect(write, others, definitions);
}

/** The parts of a body that tell the server what to do. The content of a document does not. */
function instructionsIn({ request, api }: Write): Json[] {
  if (api === 'bulk') return bulkActions(request.body).map(({ line }) => line);
  return writesDocuments(request) && api !== 'reindex' ? [] : request.body;
}

/** The values that a body gives to keys of this name, at any depth. */
function valuesNamed(body: readonly Json[], name: RegExp): string[] {
  const members = body.flatMap((node) => [...allMembers(node)]);
  return members.filter(({ key }) => name.test(key.value)).flatMap(({ value }) => scalarsOf(value));
}

function couldReroute(pipeline: Json): boolean {
  const mayBeIndex = (field: string): boolean => /(?<![\w@])_index\b|_ingest\.pipeline|\{\{/.test(field);
  const hasRerouter = [...allMembers(pipeline)].some(({ key }) => REROUTING_PROCESSORS.includes(key.value));
  return hasRerouter || valuesNamed([pipeline], /field/).some(mayBeIndex);
}

/** A new definition can apply to what is there: by a pattern, by an alias, or because its name is already in use. */
function definitionEffect(
  body: Json,
  { noun, names }: Write,
  others: Others,
  definitions: Definitions,
): string | undefined {
  const matched = noun?.endsWith('template') ? indexMatchedBy(body, others) : undefined;
  if (matched !== undefined) return `this template would apply to ${matched}, which this run did not create`;
  const components = definitions.get('component template');
  const borrowed = valuesNamed([body], /^composed_of$/).find(
    (name) => !others.isOurs('component template', name) && namesAliasOrPipeline(components?.get(name), definitions),
  );
  if (borrowed !== undefined) {
    return `the component template ${borrowed} would tie new indices to aliases or pipelines of others`;
  }
  const allDefinitions = JSON.stringify([...definitions.values()].map((items) => [...items.values()]));
  const isReferredTo = (name: string): boolean =>
    name.endsWith('@custom') ||
    others.indices.some(({ uses }) => uses.includes(name)) ||
    allDefinitions.includes(JSON.stringify(name));
  const wanted = names.find(isReferredTo);
  if (wanted === undefined) return undefined;
  return `the name ${wanted} is already referred to on this cluster, so a ${noun} of that name could take effect`;
}

function indexMatchedBy(template: Json, others: Others): string | undefined {
  const aliases = membersOf(get(template, 'aliases') ?? get(template, 'template', 'aliases'));
  const patterns = [
    ...valuesNamed([template], /^(?:index_patterns|template)$/),
    ...aliases.map(({ key }) => key.value.replace('{index}', '*')),
  ];
  return others.indices.flatMap(namesOf).find((name) => patterns.some((pattern) => matchesWildcard(pattern, name)));
}

/** A template of others can add a new index to their alias, or run their pipeline on it. */
function templateEffect({ indices }: Write, others: Others, definitions: Definitions): string | undefined {
  const overlap = (a: string, b: string): boolean => matchesWildcard(a, b) || matchesWildcard(b, a);
  const newIndices = indices.filter((index) => !others.isOurs(INDEX_NOUN, index));
  for (const noun of ['index template', 'legacy template']) {
    for (const [name, template] of definitions.get(noun) ?? []) {
      const patterns = [dig(template, 'index_patterns')].flat().map(String);
      const index = newIndices.find((one) => patterns.some((pattern) => overlap(pattern, one)));
      if (index !== undefined && namesAliasOrPipeline(template, definitions)) {
        return `the ${noun} ${name} would tie ${index} to aliases or pipelines of others`;
      }
    }
  }
  return undefined;
}

function namesAliasOrPipeline(template: unknown, definitions: Definitions): boolean {
  const componentNames = (dig(template, 'composed_of') ?? []) as string[];
  const components = componentNames.map((name) => definitions.get('component template')?.get(name));
  return /"aliases":\{"|(?:default|final)_pipeline":"(?!_none)/.test(JSON.stringify([template, ...components]));
}
