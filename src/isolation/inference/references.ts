// Finds the inference endpoints that a request's body names or takes by default, and puts other ids in their place.
import {
  allMembers,
  get,
  itemsOf,
  jsonString,
  membersOf,
  scalarOf,
  withMembers,
  type Json,
} from '../../syntax/json.js';
import { codeOf } from '../../syntax/query.js';
import type { Task } from './service.js';

export interface Reference {
  id: string;
  task: Task;
  /** The place would take an endpoint of another task too, so `task` is only what to create if there is none. */
  isTaskGuessed?: boolean;
  /** A `semantic_text` field records the length of its endpoint's vectors, which then must not change. */
  isOfField?: boolean;
}

/** Gives the id that the request is to use. */
export type Resolver = (reference: Reference) => string;

const DEFAULT_SPARSE = '.elser-2-elasticsearch';
const DEFAULT_DENSE = '.jina-embeddings-v5-text-small';
const DEFAULT_RERANK = '.rerank-v1-elasticsearch';

/** The endpoints and models that Elasticsearch brings along, as far as we know them. */
export const BUILT_IN_IDS = [
  DEFAULT_SPARSE,
  DEFAULT_DENSE,
  DEFAULT_RERANK,
  '.elser-2-elastic',
  '.elser_model_1',
  '.elser_model_2',
  '.elser_model_2_linux-x86_64',
  '.jina-embeddings-v3',
  '.jina-embeddings-v5-text-nano',
  '.jina-reranker-v3',
  '.multilingual-e5-small',
  '.multilingual-e5-small-elasticsearch',
  '.multilingual-e5-small_linux-x86_64',
  '.rerank-v1',
];

/** The task that an endpoint's name suggests. */
export function guessedTask(id: string): Task {
  if (/elser|sparse|splade/i.test(id)) return 'sparse_embedding';
  if (/rerank/i.test(id)) return 'rerank';
  return /complet|chat|llm|gpt/i.test(id) ? 'completion' : 'text_embedding';
}

/** Rewrites a search, a mapping, a template or a pipeline. */
export function withResolvedReferences(body: Json, resolve: Resolver): Json {
  const setting = [...allMembers(body)].find(({ key }) => isDefaultSetting(key.value));
  return new BodyRewriter(resolve, scalarOf(setting?.value)).rewrite(body);
}

/** The index setting `index.semantic_text.default_inference_id`, spelt with dots or as nested objects. */
function isDefaultSetting(key: string): boolean {
  return /(?:^|\.)default_inference_id$/.test(key);
}

class BodyRewriter {
  constructor(
    private readonly resolve: Resolver,
    /** The endpoint that the body's own settings make the default for its fields. */
    private readonly defaultId: string | undefined,
  ) {}

  rewrite(node: Json, key = ''): Json {
    if (node.type === 'array') return { ...node, items: node.items.map((item) => this.rewrite(item)) };
    if (node.type === 'string' && isDefaultSetting(key)) {
      return jsonString(
        this.resolve({ id: node.value, task: guessedTask(node.value), isTaskGuessed: true, isOfField: true }),
      );
    }
    if (node.type !== 'object') return node;
    const members = node.members.map((member) => ({
      key: member.key,
      value: this.rewrite(member.value, member.key.value),
    }));
    return this.withOwnReferences({ ...node, members }, key);
  }

  private withOwnReferences(node: Json, key: string): Json {
    if (scalarOf(get(node, 'type')) === 'semantic_text') return this.semanticField(node);
    switch (key) {
      case 'sparse_vector':
        return this.withId(node, 'inference_id', { task: 'sparse_embedding' });
      case 'text_expansion': {
        const fields = membersOf(node).map(
          ({ key: field, value }) =>
            [field.value, this.withId(value, 'model_id', { task: 'sparse_embedding' })] as const,
        );
        return withMembers(node, Object.fromEntries(fields));
      }
      case 'text_embedding':
        return this.withId(node, 'model_id', { task: 'text_embedding' });
      case 'text_similarity_reranker':
        return this.withId(node, 'inference_id', { task: 'rerank' }, DEFAULT_RERANK);
      case 'inference': {
        // Without `input_output`, a processor wants a trained model, for which no endpoint can stand in.
        const task = guessedTask(scalarOf(get(node, 'model_id')) ?? '');
        return get(node, 'input_output') ? this.withId(node, 'model_id', { task, isTaskGuessed: true }) : node;
      }
      default:
        return node;
    }
  }

  private semanticField(field: Json): Json {
    const hasDenseOptions = get(field, 'index_options', 'dense_vector') !== undefined;
    const defaultId = this.defaultId ?? (hasDenseOptions ? DEFAULT_DENSE : DEFAULT_SPARSE);
    const id = scalarOf(get(field, 'inference_id')) ?? defaultId;
    const hasSparseOptions = get(field, 'index_options', 'sparse_vector') !== undefined;
    const isSparse = hasSparseOptions || (!hasDenseOptions && guessedTask(id) === 'sparse_embedding');
    const use = {
      task: isSparse ? 'sparse_embedding' : 'text_embedding',
      isTaskGuessed: true,
      isOfField: true,
    } as const;
    return this.withId(this.withId(field, 'inference_id', use, defaultId), 'search_inference_id', use);
  }

  private withId(node: Json, key: string, use: Omit<Reference, 'id'>, defaultId?: string): Json {
    const spelled = scalarOf(get(node, key));
    const id = spelled ?? defaultId;
    if (id === undefined || node.type !== 'object') return node;
    const resolved = this.resolve({ id, ...use });
    return resolved === spelled ? node : withMembers(node, { [key]: jsonString(resolved) });
  }
}

/** Whether each part of a dotted name stands in a text as a word. */
export function mentions(text: string, name: string): boolean {
  const words = new Set(text.split(/[^\p{L}\p{N}_@-]+/u));
  return name.split('.').every((part) => words.has(part));
}

/** The fields that a pipeline's inference processors write. */
export function outputFieldsIn(body: Json): string[] {
  return [...allMembers(body)]
    .filter(({ key }) => key.value === 'input_output')
    .flatMap(({ value }) => [value, ...itemsOf(value)])
    .flatMap((pair) => scalarOf(get(pair, 'output_field')) ?? []);
}

/** The name and length of each `dense_vector` field in a mapping. */
export function vectorFieldsIn(body: Json): [name: string, dimensions: number][] {
  return [...allMembers(body)]
    .filter(({ value }) => scalarOf(get(value, 'type')) === 'dense_vector' && get(value, 'dims'))
    .map(({ key, value }) => [key.value, Number(scalarOf(get(value, 'dims')))]);
}

/** Rewrites the RERANK and COMPLETION commands and the TEXT_EMBEDDING calls of an ES|QL query. */
export function withResolvedEsql(query: string, resolve: Resolver): string {
  const code = codeOf(query, 'esql');
  const edits: { start: number; end: number; text: string }[] = [];
  /** `start` is where a string literal with an id begins. */
  const replaceId = (start: number, task: Task): void => {
    const id = /^"([^"\\]+)"/.exec(query.slice(start))?.[1];
    if (id !== undefined) edits.push({ start: start + 1, end: start + 1 + id.length, text: resolve({ id, task }) });
  };
  for (const { 0: opening, index } of code.matchAll(/\bTEXT_EMBEDDING\s*\(/gi)) {
    const comma = endOfPart(code, index + opening.length, ',');
    if (code[comma] === ',') replaceId(comma + 1 + code.slice(comma + 1).search(/\S|$/), 'text_embedding');
  }
  for (const { 0: opening, 1: name = '', index } of code.matchAll(/[|(]\s*(RERANK|COMPLETION)\s/gi)) {
    const task = name.toUpperCase() === 'RERANK' ? 'rerank' : 'completion';
    const start = index + opening.length;
    const command = code.slice(start, endOfPart(code, start, '|')).trimEnd();
    const end = start + command.length;
    const options = /\bWITH\s*(\{\s*)?/i.exec(command);
    const optionsAt = options ? start + options.index + options[0].length : end;
    const idKey = /"inference_id"\s*:\s*/.exec(query.slice(optionsAt, end));
    if (idKey) replaceId(optionsAt + idKey.index + idKey[0].length, task);
    if (idKey || task === 'completion' || (options && options[1] === undefined)) continue;
    const entry = `"inference_id": "${resolve({ id: DEFAULT_RERANK, task })}"`;
    const separator = code[optionsAt] === '}' ? '' : ', ';
    edits.push({ start: optionsAt, end: optionsAt, text: options ? entry + separator : ` WITH { ${entry} }` });
  }
  const lastFirst = edits.sort((a, b) => b.start - a.start);
  return lastFirst.reduce((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), query);
}

/** The offset of the next `separator` outside brackets, or of the bracket that closes the part, or of the end. */
function endOfPart(code: string, start: number, separator: string): number {
  let depth = 0;
  for (let at = start; at < code.length; at++) {
    const character = code.charAt(at);
    if ('([{'.includes(character)) depth++;
    if (')]}'.includes(character)) depth--;
    if (depth < 0 || (depth === 0 && character === separator)) return at;
  }
  return code.length;
}
