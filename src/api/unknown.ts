import { closest } from '../diagnostics/wording.js';
import { getOrCompute } from '../source/memo.js';
import type { Request } from '../syntax/steps.js';
import { parseTarget } from '../syntax/url.js';
import { isAtLeast } from '../syntax/version.js';
import { ADDED_PARAMETERS, COMMON_PARAMETERS, PARAMETERS_BEFORE_9 } from './additions.js';
import type { Reply } from './reply.js';
import {
  apiNames,
  APIS,
  canStandFor,
  groupOf,
  parameterIn,
  routesMatching,
  routesOf,
  withoutXpackPrefix,
  withXpackPrefix,
  type ApiName,
  type Route,
} from './routes.js';

/** A part of a request that a version of Elasticsearch does not have. */
export interface UnknownPart {
  kind: 'endpoint' | 'method' | 'parameter';
  /** The path, the method or the name of the parameter. */
  name: string;
  /** What the page may have meant, in the same form as `name`. For a method, those that the path takes, joined by "or". */
  suggestion?: string;
  /** The later version that brought it. */
  since?: string;
  /** The earlier version that removed it. */
  until?: string;
}

/** What Serverless answers for an API that it does not offer. */
const GONE = 410;

const parametersByApi = new Map<ApiName, Map<string, string | undefined>>();

/** Whether the server turned a request down because it has no such API. Such a request changed nothing. */
export function isUnknownApi({ status, text }: Pick<Reply, 'status' | 'text'>): boolean {
  const saysSo =
    /no handler found|Incorrect HTTP method|Invalid index name \[_|failed to find action|can't start with '_'/;
  return status === GONE || (status >= 400 && saysSo.test(text));
}

/** Whether some version has an API at this path, for any method. Any word is the path of an index, so `/users` is one. */
export function isKnownPath(target: string): boolean {
  return routesMatching(withoutXpackPrefix(parseTarget(target).segments)).length > 0;
}

/** The parts of a request that a version lacks. With no version, those that every version lacks. */
export function unknownToVersion(request: Request, version: string | undefined): UnknownPart[] {
  const { segments: spelled, parameters } = parseTarget(request.target);
  const segments = withoutXpackPrefix(spelled);
  // A variable may come to any path.
  if (segments.some((segment) => /\$[{\w]|\{\{/.test(segment))) return [];
  const path = `/${spelled.join('/')}`;
  const routes = routesMatching(segments);
  const route = routes.find(({ methods }) => methods.includes(request.method));
  if (!route) {
    const methods = new Set(routes.filter((one) => isIn(one, version)).flatMap((one) => one.methods));
    if (methods.size > 0) return [{ kind: 'method', name: request.method, suggestion: [...methods].join(' or ') }];
    return [{ kind: 'endpoint', name: path, suggestion: similarPath(request.method, segments, version) }];
  }
  if (version !== undefined && !isIn(route, version)) {
    const { since } = APIS[route.api];
    if (since !== undefined && !isAtLeast(version, since)) return [{ kind: 'endpoint', name: path, since }];
    const suggestion = similarPath(request.method, segments, version) ?? withoutType(route, segments);
    return [{ kind: 'endpoint', name: path, until: route.until, suggestion }];
  }
  const wrongPrefix = version === undefined ? undefined : prefixFault(path, `/${segments.join('/')}`, version);
  return wrongPrefix ? [wrongPrefix] : unknownParameters(route.api, [...parameters.keys()], version);
}

function isIn({ api, until }: Route, version: string | undefined): boolean {
  if (version === undefined) return true;
  return isAtLeast(version, APIS[api].since ?? '0') && (until === undefined || !isAtLeast(version, until));
}

/** 6.x wants the prefix `/_xpack`, except for security, and 8.0 no longer takes it. */
function prefixFault(path: string, plainPath: string, version: string): UnknownPart | undefined {
  if (path !== plainPath) {
    return isAtLeast(version, '8.0.0')
      ? { kind: 'endpoint', name: path, until: '8.0.0', suggestion: plainPath }
      : undefined;
  }
  const prefixed = withXpackPrefix(path);
  const needsPrefix = !isAtLeast(version, '7.0.0') && prefixed !== path && !path.startsWith('/_security');
  return needsPrefix ? { kind: 'endpoint', name: path, since: '7.0.0', suggestion: prefixed } : undefined;
}

/** The same call on the route that has no mapping type. */
function withoutType(typed: Route, segments: readonly string[]): string | undefined {
  const namesIn = (route: Route): string =>
    route.segments.filter((part) => part !== '{type}' && parameterIn(part)).join();
  const untyped = routesOf(typed.api).find((route) => !route.until && namesIn(route) === namesIn(typed));
  const filled = untyped?.segments.map((part) => (parameterIn(part) ? segments[typed.segments.indexOf(part)] : part));
  return filled && `/${filled.join('/')}`;
}

/** A path that the version has, and that differs from this one by a slip in one segment. */
function similarPath(method: string, segments: readonly string[], version: string | undefined): string | undefined {
  const routes = apiNames()
    .flatMap(routesOf)
    .filter(
      (route) => route.segments.length === segments.length && route.methods.includes(method) && isIn(route, version),
    );
  for (const [position, segment] of segments.entries()) {
    const fitsElsewhere = (route: Route): boolean =>
      route.segments.every((part, at) => at === position || fitsSegment(part, segments[at] ?? '', at));
    const words = routes.filter(fitsElsewhere).flatMap((route) => route.segments[position] ?? []);
    const meant = closest(
      segment,
      words.filter((word) => word !== segment && !parameterIn(word)),
    );
    if (meant !== undefined) return `/${segments.with(position, meant).join('/')}`;
  }
  return undefined;
}

function fitsSegment(part: string, segment: string, position: number): boolean {
  return parameterIn(part) ? canStandFor(part, segment, position) : part === segment;
}

function unknownParameters(api: ApiName, names: readonly string[], version: string | undefined): UnknownPart[] {
  // We do not know the parameters of an API that the specification has dropped.
  if (names.length === 0 || APIS[api].until !== undefined) return [];
  const known = getOrCompute(parametersByApi, api, parametersOf);
  const former = version !== undefined && isAtLeast(version, '9.0.0') ? [] : PARAMETERS_BEFORE_9.split(' ');
  return names.flatMap((name): UnknownPart[] => {
    if (former.includes(name) || /[${]/.test(name)) return [];
    if (!known.has(name)) return [{ kind: 'parameter', name, suggestion: closest(name, known.keys()) }];
    const since = known.get(name);
    const isTooNew = since !== undefined && version !== undefined && !isAtLeast(version, since);
    return isTooNew ? [{ kind: 'parameter', name, since }] : [];
  });
}

/** Each query parameter of an API, with the version that brought it if that came later. */
function parametersOf(api: ApiName): Map<string, string | undefined> {
  const lists = [APIS[api].parameters, ADDED_PARAMETERS[api], ADDED_PARAMETERS[groupOf(api)], COMMON_PARAMETERS];
  const entries = lists.flatMap((list) => list?.split(' ') ?? []).map((entry) => entry.split('@'));
  return new Map(entries.map(([name = '', since]) => [name, since]));
}
