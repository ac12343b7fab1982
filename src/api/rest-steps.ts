import { Problem } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import { didYouMean } from '../diagnostics/wording.js';
import { quoteJava } from '../syntax/java-regex.js';
import { readJsonValue } from '../syntax/json-parser.js';
import { JsonError, Scanner } from '../syntax/json-scanner.js';
import { get, membersOf, scalarOf, scalarsOf, type Json, type JsonMember, type Placed } from '../syntax/json.js';
import { located } from '../syntax/located.js';
import type { Comparison, RequestStep, Step } from '../syntax/steps.js';
import { parseYaml } from '../syntax/yaml.js';
import { apiNames, isApiName, parameterIn, routesOf, withXpackPrefix, type Route } from './routes.js';

const COMPARISONS = ['match', 'length', 'gt', 'gte', 'lt', 'lte'];
const IGNORED = ['skip', 'requires'];
const STEP_NAMES = ['do', 'set', 'is_true', 'is_false', 'compare_analyzers', ...COMPARISONS, ...IGNORED];
const DO_OPTIONS = ['catch', 'headers', 'warnings', 'allowed_warnings', 'warnings_regex', 'allowed_warnings_regex'];

/** Reads a list of steps in the YAML of Elasticsearch's REST tests. Throws a `Problem` at the first fault. */
export function parseRestSteps(text: Excerpt): Step[] {
  const root = located('bad-yaml', text, () => parseYaml(text.text));
  if (root.type !== 'array') throw fault(text, root, 'Expected a list of steps, each beginning with "- "');
  return root.items.flatMap((item) => {
    const [step, second] = membersOf(item);
    if (!step || second) throw fault(text, item, 'A step has exactly one key, such as "do" or "set"');
    return readStep(step, text);
  });
}

function readStep(step: JsonMember, text: Excerpt): Step[] {
  const kind = step.key.value;
  const span = text.span(step.key.start, step.key.end);
  const scalar = (node: Json | undefined, what: string): string => {
    const found = scalarOf(node);
    if (found === undefined) throw fault(text, step.key, `"${kind}" needs ${what}`);
    return found;
  };
  if (IGNORED.includes(kind)) return [];
  if (kind === 'do') return [readRequest(step, text)];
  if (kind === 'is_true' || kind === 'is_false') return [{ kind, span, path: scalar(step.value, 'a path') }];
  if (kind === 'compare_analyzers') {
    const field = (name: string): string => scalar(get(step.value, name), `"${name}"`);
    return [{ kind, span, index: field('index'), first: field('first'), second: field('second') }];
  }
  if (!STEP_NAMES.includes(kind)) throw fault(text, step.key, `Unknown step "${kind}"`, didYouMean(kind, STEP_NAMES));
  if (membersOf(step.value).length === 0) throw fault(text, step.key, `"${kind}" needs a map from paths to values`);
  return membersOf(step.value).map(({ key, value }) =>
    kind === 'set'
      ? { kind, span, path: key.value, name: scalar(value, 'a name') }
      : { kind: kind as Comparison, span, path: key.value, value },
  );
}

function readRequest(step: JsonMember, text: Excerpt): RequestStep {
  const [call, second] = membersOf(step.value).filter(({ key }) => !DO_OPTIONS.includes(key.value));
  if (!call || second) throw fault(text, second?.key ?? step.key, '"do" names exactly one API');
  const parameters = new Map(membersOf(call.value).map(({ key, value }) => [key.value, scalarsOf(value).join(',')]));
  parameters.delete('body');
  const [method, path] = methodAndPath(call, parameters, text);
  const query = [...parameters].map(([name, value]) => `${name}=${encodePart(value)}`).join('&');
  const option = (name: string): string[] => scalarsOf(get(step.value, name));
  const headers = membersOf(get(step.value, 'headers'));
  return {
    kind: 'request',
    method,
    target: query === '' ? path : `${path}${path.includes('?') ? '&' : '?'}${query}`,
    body: readBody(get(call.value, 'body'), text),
    headers: Object.fromEntries(headers.map(({ key, value }) => [key.value.toLowerCase(), scalarOf(value) ?? ''])),
    span: text.span(call.key.start, call.key.end),
    catch: option('catch')[0],
    warnings: option('warnings'),
    allowedWarnings: [
      ...option('allowed_warnings').map(quoteJava),
      ...option('warnings_regex'),
      ...option('allowed_warnings_regex'),
    ],
  };
}

/** Gives method and path, and takes the parameters that went into them out of the map. */
function methodAndPath(call: JsonMember, parameters: Map<string, string>, text: Excerpt): [string, string] {
  const { key } = call;
  const take = (name: string): string => {
    const value = parameters.get(name);
    parameters.delete(name);
    if (value === undefined) throw fault(text, key, `"${key.value}" needs "${name}"`);
    return value;
  };
  if (key.value === 'raw') return [parameters.has('method') ? take('method').toUpperCase() : 'GET', take('path')];
  // 6.x names the APIs under /_xpack with a prefix, as in xpack.sql.query.
  const api = isApiName(key.value) ? key.value : key.value.replace(/^xpack\./, '');
  if (!isApiName(api)) {
    const hint = didYouMean(key.value, apiNames()) ?? 'Call it through "raw", with "method" and "path".';
    throw fault(text, key, `Unknown API "${key.value}"`, hint);
  }
  const { methods, segments } = bestRoute(routesOf(api), parameters);
  const filled = segments.map((segment) => {
    const name = parameterIn(segment);
    return name === undefined ? segment : encodePart(take(name));
  });
  const path = `/${filled.filter(Boolean).join('/')}`;
  const method = methods.find((one) => one !== 'GET') ?? 'GET';
  return [method, api === key.value ? path : withXpackPrefix(path)];
}

/** The route that lacks the fewest parameters and, of those, uses the most. */
function bestRoute(routes: readonly Route[], parameters: ReadonlyMap<string, string>): Route {
  const namesOf = ({ segments }: Route): string[] => segments.flatMap((segment) => parameterIn(segment) ?? []);
  const lacking = (route: Route): number => namesOf(route).filter((name) => !parameters.has(name)).length;
  return routes.reduce((best, route) => {
    const advantage = lacking(best) - lacking(route) || namesOf(route).length - namesOf(best).length;
    return advantage > 0 ? route : best;
  });
}

/** A reference to an earlier answer stays readable, since it is replaced when the request is sent. */
function encodePart(value: string): string {
  if (/^\$\w/.test(value)) return `\${${value.slice(1)}}`;
  return value.replace(/[%/?&#+;]/g, encodeURIComponent);
}

function readBody(body: Json | undefined, text: Excerpt): Json[] {
  if (body === undefined || body.type === 'null') return [];
  if (body.type === 'array') return body.items.flatMap((item) => readBody(item, text));
  if (body.type !== 'string') return [body];
  const scanner = new Scanner(body.value, 'escaped');
  const values: Json[] = [];
  try {
    for (scanner.skipBlank(); scanner.next !== undefined; scanner.skipBlank()) values.push(readJsonValue(scanner));
    return values;
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    const line = body.value.slice(0, error.offset).split('\n').length;
    throw fault(text, { start: body.start, end: body.start + 1 }, `${error.message}, in line ${line} of this body`);
  }
}

function fault(text: Excerpt, place: Placed, message: string, hint?: string): Problem {
  return new Problem('bad-setup', text.span(place.start, place.end), message, { hint });
}
