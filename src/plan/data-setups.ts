import { bulkRequest, createIndexRequest } from '../api/requests.js';
import { bulkLinesOf, type NewDocument } from '../api/setup-requests.js';
import { Problem } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Span } from '../source/source.js';
import { readJsonValue } from '../syntax/json-parser.js';
import { Scanner } from '../syntax/json-scanner.js';
import { fromPlain, get, membersOf, scalarOf, withMembers, type Json } from '../syntax/json.js';
import { located } from '../syntax/located.js';
import type { RequestStep } from '../syntax/steps.js';
import { isAtLeast } from '../syntax/version.js';
import { readCsvDocuments } from './csv-documents.js';

/** The files that describe one index. At least one of the two is there. */
export interface DataFiles {
  data?: { format: 'csv' | 'ndjson'; text: Excerpt };
  mapping?: Excerpt;
}

/** An index with its documents, from which the requests for any version of Elasticsearch can be made. */
export interface IndexData {
  name: string;
  /** The body of the request that creates the index, and where its faults are shown. */
  definition: { body: Json; span: Span };
  /** The lines of a bulk request, where their faults are shown, and the text that their offsets refer to. */
  documents?: { lines: Json[]; span: Span; text?: Excerpt };
}

const INDEX_KEYS = ['settings', 'mappings', 'aliases'];
const BULK_ACTIONS = ['index', 'create'];

/** Throws a `Problem` at the first fault. */
export function readIndexData(name: string, { data, mapping }: DataFiles, span: Span): IndexData {
  const given = mapping ? readDefinition(mapping) : fromPlain({});
  const definition = { body: given, span: mapping?.span(0, 1) ?? span };
  if (!data) return { name, definition };
  const { format, text } = data;
  if (format === 'ndjson') return { name, definition, documents: { lines: readNdjson(text), span, text } };
  const { mappings, documents } = readCsvDocuments(text, get(given, 'mappings'));
  return {
    name,
    definition: { ...definition, body: withMembers(given, { mappings }) },
    documents: { lines: bulkLinesOf(documents), span, text },
  };
}

/** The steps that create and fill an index. No version stands for the newest. */
export function stepsOfIndex({ name, definition, documents }: IndexData, version?: string): RequestStep[] {
  // Before 7.0, mappings and documents need a type.
  const isTyped = version !== undefined && !isAtLeast(version, '7.0.0');
  const create = createIndexRequest(name, isTyped ? withMappingType(definition.body) : definition.body);
  const steps: RequestStep[] = [{ ...create, kind: 'request', span: definition.span, isLiteral: true }];
  if (documents && documents.lines.length > 0) {
    const fill = bulkRequest(name, documents.lines, isTyped);
    steps.push({ ...fill, kind: 'request', span: documents.span, text: documents.text, isLiteral: true });
  }
  return steps;
}

function withMappingType(body: Json): Json {
  const mappings = get(body, 'mappings');
  if (!mappings || get(mappings, '_doc')) return body;
  return withMembers(body, { mappings: withMembers(undefined, { _doc: mappings }) });
}

/** A mapping file holds the body of a request that creates an index, or only the mappings in it. */
function readDefinition(text: Excerpt): Json {
  const scanner = new Scanner(text.text, 'literal');
  const root = located('bad-setup', text, () => readJsonValue(scanner));
  scanner.skipBlank();
  if (root.type !== 'object' || scanner.next !== undefined) {
    throw new Problem('bad-setup', text.span(root.start, root.start + 1), 'A mapping file holds one JSON object');
  }
  const isWholeBody = root.members.some(({ key }) => INDEX_KEYS.includes(key.value));
  if (!isWholeBody && root.members.length > 0) return withMembers(undefined, { mappings: root });
  const stray = root.members.find(({ key }) => !INDEX_KEYS.includes(key.value))?.key;
  if (!stray) return root;
  throw new Problem('bad-setup', text.span(stray.start, stray.end), `"${stray.value}" cannot stand here`, {
    hint: 'Beside "settings" or "aliases", the fields go under "mappings".',
  });
}

/** Gives the lines of a bulk request. The file holds documents, or is such a request already. */
function readNdjson(text: Excerpt): Json[] {
  const scanner = new Scanner(text.text, 'literal');
  const values: Json[] = [];
  for (scanner.skipBlank(); scanner.next !== undefined; scanner.skipBlank()) {
    const value = located('bad-setup', text, () => readJsonValue(scanner));
    for (const item of value.type === 'array' ? value.items : [value]) {
      if (item.type !== 'object') throw fault(text, item, 'A document must be a JSON object');
      values.push(item);
    }
  }
  if (values.length === 0) throw new Problem('bad-setup', text.span(0, 0), 'This file holds no document');
  if (!isBulkAction(values[0])) return bulkLinesOf(values.map(documentOf));
  for (const [position, value] of values.entries()) {
    if (position % 2 === 1) continue;
    if (!isBulkAction(value)) throw fault(text, value, 'Expected an "index" or "create" action, as in the first line');
    if (position === values.length - 1) throw fault(text, value, 'No document follows this action');
  }
  return values;
}

/** An action holds only metadata, so a document whose one field is named `index` is not taken for one. */
function isBulkAction(value: Json | undefined): boolean {
  const [only, second] = membersOf(value);
  if (!only || second || !BULK_ACTIONS.includes(only.key.value) || only.value.type !== 'object') return false;
  return only.value.members.every(({ key }) => /^(?:_\w+|routing|pipeline|version\w*)$/.test(key.value));
}

/** A line is a document, which may have an `_id` among its fields, or a search hit as export tools write them. */
function documentOf(line: Json): NewDocument {
  const source = get(line, '_source') ?? withMembers(line, { _id: undefined });
  return { id: scalarOf(get(line, '_id')), source: { ...source, start: line.start, end: line.end } };
}

function fault(text: Excerpt, { start, end }: Json, message: string): Problem {
  return new Problem('bad-setup', text.span(start, end), message);
}
