import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createEnrichPolicyRequests, createViewRequests } from '../../api/setup-requests.js';
import { causeOf } from '../../diagnostics/errors.js';
import { ancestors } from '../../source/files.js';
import { parseJson } from '../../syntax/json-parser.js';
import { get, jsonString, prettyJson, withMembers, type Json } from '../../syntax/json.js';
import type { Request } from '../../syntax/steps.js';
import type { Imported, ImportedSetup } from './imported.js';

const FIXTURES = 'x-pack/plugin/esql/qa/testFixtures/src/main';
const LOADER = 'java/org/elasticsearch/xpack/esql/CsvTestsDataLoader.java';
/** Newer checkouts sort the resources into folders, and older ones keep most of them at the top. */
const RESOURCE_FOLDERS = ['data', 'index/mappings', 'index/settings', 'enrich/policy', 'views', ''];

const DECLARATION = /\bnew\s+(Tests?Dataset|EnrichConfig|ViewConfig)(?=\(\s*")/g;
const STRING_OR_COMMENT = /"(?:\\.|[^"\\])*"|\/\/.*|\/\*[^]*?\*\//g;

/** A call of a constructor or method in the loader's source, with the string literals among its arguments. */
interface Call {
  name: string;
  strings: string[];
  /** The arguments as they are written. */
  text: string;
}

interface DataSet {
  index: string;
  mappingFile: string;
  dataFile?: string;
  settingsFile?: string;
  /** New types for fields of the mapping. A field with none is taken out of it. */
  types: Map<string, string | undefined>;
  dynamic?: string;
}

/** The folder of Elastic's ES|QL test data, if a folder lies in a checkout of Elasticsearch. */
export function findDataSets(folder: string): string | undefined {
  return ancestors(folder)
    .map((above) => join(above, FIXTURES))
    .find((fixtures) => existsSync(join(fixtures, LOADER)));
}

/**
 * Gives the data sets, enrich policies and views that the ES|QL pages take their examples from. Only Elastic's loader
 * says which files make up each of them, so its declarations are read. It is not run.
 */
export function setupsInDataSets(fixtures: string): Imported {
  const source = readFileSync(join(fixtures, LOADER), 'utf8');
  const code = source.replace(STRING_OR_COMMENT, (found) => (found.startsWith('"') ? found : ' '));
  const resource = (file: string): Buffer => {
    const path = RESOURCE_FOLDERS.map((folder) => join(fixtures, 'resources', folder, basename(file))).find(existsSync);
    if (path === undefined) throw new Error(`its file ${file} is missing`);
    return readFileSync(path);
  };
  const imported: Imported = { setups: [], leftOut: [] };
  for (const match of code.matchAll(DECLARATION)) {
    const calls = callsAt(`.${match[1]}${code.slice(match.index + match[0].length)}`);
    try {
      imported.setups.push(setupOf(calls, resource));
    } catch (error) {
      const named = calls.findLast(({ name }) => name === 'withIndex') ?? calls[0];
      imported.leftOut.push({ name: named?.strings[0] ?? '', reason: causeOf(error) });
    }
  }
  return imported;
}

/** Reads a chain such as `.a("x").b(c("y"))` from the start of Java code that has no comments. */
function callsAt(code: string): Call[] {
  const opening = /^\s*\.(\w+)\(/.exec(code);
  if (!opening) return [];
  const rest = code.slice(opening[0].length);
  const strings: string[] = [];
  let depth = 1;
  for (const { 0: token, index } of rest.matchAll(/"(?:\\.|[^"\\])*"|[()]/g)) {
    if (token === '(') depth++;
    else if (token === ')') depth--;
    else strings.push(token.slice(1, -1));
    if (depth > 0) continue;
    return [{ name: opening[1] ?? '', strings, text: rest.slice(0, index) }, ...callsAt(rest.slice(index + 1))];
  }
  return [];
}

function setupOf([constructor, ...methods]: Call[], resource: (file: string) => Buffer): ImportedSetup {
  const [name = '', second = ''] = constructor?.strings ?? [];
  const json = (file: string): Json => parseJson(resource(file).toString());
  if (constructor?.name === 'EnrichConfig') return consoleSetup(name, createEnrichPolicyRequests(name, json(second)));
  if (constructor?.name === 'ViewConfig') {
    // A pattern in a page's query would take such a view along, and fail on any server that lacks the feature.
    if (constructor.text.includes(',')) throw new Error('such a view needs a feature that a server may lack');
    return consoleSetup(name, createViewRequests(name, resource(`${name}.esql`).toString().trim()));
  }
  const { index, mappingFile, dataFile, settingsFile, types, dynamic } = dataSetOf(constructor?.strings ?? [], methods);
  let mappings = json(mappingFile);
  for (const [field, type] of types) mappings = withFieldType(mappings, field.split('.'), type);
  if (dynamic !== undefined) mappings = withMembers(mappings, { dynamic: jsonString(dynamic) });
  const definition = withMembers(undefined, { settings: settingsFile ? json(settingsFile) : undefined, mappings });
  const files: ImportedSetup['files'] = { 'mapping.json': `${prettyJson(definition)}\n` };
  if (dataFile !== undefined) files.csv = resource(dataFile);
  return { name: index, files };
}

function dataSetOf([index = '', mappingFile, dataFile, settingsFile]: string[], methods: readonly Call[]): DataSet {
  const set: DataSet = {
    index,
    mappingFile: mappingFile ?? `mapping-${index}.json`,
    dataFile: dataFile ?? `${index}.csv`,
    settingsFile,
    types: new Map(),
  };
  for (const call of methods) {
    const [first = ''] = call.strings;
    if (call.name === 'withIndex') set.index = first;
    if (call.name === 'withData') set.dataFile = first;
    if (call.name === 'noData') set.dataFile = undefined;
    if (call.name === 'withSetting') set.settingsFile = first;
    if (call.name === 'withDynamic') set.dynamic = first;
    if (call.name === 'withTypeMapping') set.types = typesIn(call);
  }
  return set;
}

/** The argument is `removeFields("a", "b")`, or a map such as `Map.of("a", "keyword", "b", "long")`. */
function typesIn({ text, strings }: Call): DataSet['types'] {
  if (text.includes('removeFields')) return new Map(strings.map((field) => [field, undefined]));
  const fields = strings.filter((_, position) => position % 2 === 0);
  return new Map(fields.map((field, position) => [field, strings[2 * position + 1]]));
}

function withFieldType(parent: Json, [name = '', ...below]: string[], type: string | undefined): Json {
  const properties = get(parent, 'properties');
  const field = get(properties, name);
  if (!field) return parent;
  let changed: Json | undefined;
  if (below.length > 0) changed = withFieldType(field, below, type);
  else if (type !== undefined) changed = withMembers(field, { type: jsonString(type) });
  return withMembers(parent, { properties: withMembers(properties, { [name]: changed }) });
}

function consoleSetup(name: string, requests: readonly Request[]): ImportedSetup {
  const texts = requests.map(({ method, target, body }) => {
    const lines = [`${method} ${target}`, ...body.map((value) => prettyJson(value))];
    return `${lines.join('\n')}\n`;
  });
  return { name, files: { console: texts.join('\n') } };
}
