import { get } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { parseTarget } from '../syntax/url.js';
import { DOCUMENT_WRITES, HARMLESS_WRITES, INDEX_CHANGES, INDEX_CREATIONS, INSPECTIONS, QUERIES } from './effects.js';
import { moduleOf } from './modules.js';
import { APIS, parameterIn, routesMatching, withoutXpackPrefix, type ApiName, type Route } from './routes.js';

/**
 * - `query` reads data or definitions, and gives the same answer whatever was read before.
 * - `inspect` changes nothing, but may see statistics or caches.
 * - `indices` can change indices and data streams only.
 * - `cluster` can change anything else. So can a write that we do not know.
 */
export type Effect = 'query' | 'inspect' | 'indices' | 'cluster';

export interface Description {
  /** Missing when no version of Elasticsearch that we know has this method and path. */
  api?: ApiName;
  /** The parameters in the path, decoded, by the names that the specification gives them, such as `index` and `id`. */
  path: Readonly<Partial<Record<string, string>>>;
  /** The parameters of the query string, decoded. */
  parameters: ReadonlyMap<string, string>;
  effect: Effect;
  isNdjson: boolean;
  /** The module that serves the API, unless it is part of the server itself. */
  module?: string;
}

const INDEX_WRITES = new Set([...HARMLESS_WRITES, ...DOCUMENT_WRITES, ...INDEX_CREATIONS, ...INDEX_CHANGES]);

/** The most request lines whose descriptions are remembered. */
const MOST_REMEMBERED = 10_000;
const remembered = new Map<string, Description>();

/** Says which API a request calls, and what it can do. This is the only place that matches a path. */
export function describe(request: Request): Description {
  const ofLine = rememberedFor(request);
  const [body] = request.body;
  // An asynchronous query keeps its result in a system index.
  const isStored = get(body, 'keep_on_completion') ?? get(body, 'wait_for_completion_timeout');
  return isStored && ofLine.api && QUERIES.includes(ofLine.api) ? { ...ofLine, effect: 'indices' } : ofLine;
}

export function isRead(request: Request): boolean {
  const { effect } = describe(request);
  return effect === 'query' || effect === 'inspect';
}

/** Each request is described a dozen times on its way through a run, so the result is remembered. */
function rememberedFor({ method, target }: Request): Description {
  const line = `${method} ${target}`;
  const known = remembered.get(line);
  if (known) return known;
  const found = describeLine(method, target);
  if (remembered.size === MOST_REMEMBERED) remembered.clear();
  remembered.set(line, found);
  return found;
}

function describeLine(method: string, target: string): Description {
  const { segments: spelled, parameters } = parseTarget(target);
  const segments = withoutXpackPrefix(spelled);
  const route = routesMatching(segments).find(({ methods }) => methods.includes(method));
  if (!route) return { path: {}, parameters, effect: isGet(method) ? 'inspect' : 'cluster', isNdjson: false };
  const { api } = route;
  const path = pathParameters(route, segments);
  const effect = effectOf(method, api, path);
  return { api, path, parameters, effect, isNdjson: APIS[api].isNdjson ?? false, module: moduleOf(api) };
}

function isGet(method: string): boolean {
  return method === 'GET' || method === 'HEAD';
}

function pathParameters(route: Route, segments: readonly string[]): Description['path'] {
  const path: Partial<Record<string, string>> = {};
  route.segments.forEach((part, position) => {
    const name = parameterIn(part);
    if (name !== undefined) path[name] = segments[position];
  });
  return path;
}

function effectOf(method: string, api: ApiName, path: Description['path']): Effect {
  if (INDEX_WRITES.has(api)) return 'indices';
  // This GET creates a token.
  if (api === 'security.enroll_kibana') return 'cluster';
  // From 8.0 on, `POST /logs/_doc/_search` is no search: it writes a document with the id `_search`.
  if (method === 'POST' && path.type === '_doc') return 'indices';
  if (!QUERIES.includes(api)) return isGet(method) || INSPECTIONS.includes(api) ? 'inspect' : 'cluster';
  // With no index in the path, definitions include those of the indices that other reads make, such as `.tasks`.
  const readsAllDefinitions = path.index === undefined && /^indices\.(?:get|exists)/.test(api);
  return readsAllDefinitions ? 'inspect' : 'query';
}
