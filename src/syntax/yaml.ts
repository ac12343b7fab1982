import { isAlias, isMap, isScalar, isSeq, parseDocument, type Node, type Scalar } from 'yaml';
import { LIMITS } from '../source/limits.js';
import { JsonError } from './json-scanner.js';
import { isEllipsis, jsonString, type Json, type JsonObject, type Placed } from './json.js';

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** Reads YAML into lossless JSON nodes. In a response that a page shows, a plain `...` is a wildcard. */
export function parseYaml(text: string, isShown = false): Json {
  const document = parseDocument(text, { intAsBigInt: true, prettyErrors: false, logLevel: 'error' });
  const [error] = document.errors;
  if (error) throw new JsonError(error.message, error.pos[0]);

  const convert = (node: unknown, around: Placed, depth: number): Json => {
    const range = (node as Node | null)?.range;
    const place = range ? { start: range[0], end: range[0] + text.slice(range[0], range[1]).trimEnd().length } : around;
    if (depth > LIMITS.nesting) throw new JsonError(`This is nested more than ${LIMITS.nesting} deep`, place.start);
    if (isAlias(node)) throw new JsonError('YAML aliases are not supported', place.start, 'Write the value out.');
    if (isSeq(node))
      return { type: 'array', items: node.items.map((item) => convert(item, place, depth + 1)), ...place };
    if (isMap(node)) {
      const object: JsonObject = { type: 'object', members: [], ...place };
      for (const pair of node.items) {
        const key = convert(pair.key, place, depth + 1);
        const name = key.type === 'string' ? key.value : text.slice(key.start, key.end);
        if (key.type === 'ellipsis') object.open = true;
        else object.members.push({ key: jsonString(name, key), value: convert(pair.value, key, depth + 1) });
      }
      return object;
    }
    return isScalar(node) ? convertScalar(node, place, isShown) : { type: 'null', ...place };
  };
  return convert(document.contents, { start: 0, end: 0 }, 0);
}

function convertScalar({ value, source = '', type }: Scalar, place: Placed, isShown: boolean): Json {
  if (isShown && type === 'PLAIN' && typeof value === 'string' && isEllipsis(value))
    return { type: 'ellipsis', ...place };
  if (typeof value === 'bigint' || (typeof value === 'number' && Number.isFinite(value))) {
    return { type: 'number', text: JSON_NUMBER.test(source) ? source : String(value), ...place };
  }
  if (typeof value === 'boolean') return { type: 'boolean', value, ...place };
  return value === null ? { type: 'null', ...place } : jsonString(typeof value === 'string' ? value : source, place);
}
