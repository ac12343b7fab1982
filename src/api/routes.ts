import { getOrCompute } from '../source/memo.js';
import { ADDED_APIS, ADDED_ROUTES, ROUTES_BEFORE_8 } from './additions.js';
import { SPECIFICATION } from './specification.js';

/** The name of an API, as Elastic's clients and YAML tests spell it. */
export type ApiName = keyof typeof SPECIFICATION | keyof typeof ADDED_APIS;

export interface ApiRow {
  /** Such as `GET,POST /_search | GET,POST /{index}/_search`. */
  routes: string;
  /** The first version that has it. */
  since?: string;
  /** The first version that no longer has it. */
  until?: string;
  /** The query parameters, with spaces between them. One that came later than its API is written `name@version`. */
  parameters?: string;
  isNdjson?: boolean;
}

export const APIS: Readonly<Record<ApiName, ApiRow>> = { ...SPECIFICATION, ...ADDED_APIS };

/** One path of an API. A segment in braces is a path parameter. */
export interface Route {
  api: ApiName;
  methods: string[];
  segments: string[];
  /** The first version that no longer has it. */
  until?: string;
}

interface Branch {
  routes: Route[];
  literals: Map<string, Branch>;
  parameter?: Branch;
}

const MORE_ROUTES: Partial<Record<ApiName, string>> = ADDED_ROUTES;
const OLD_ROUTES: Partial<Record<ApiName, string>> = ROUTES_BEFORE_8;

/** The groups of APIs that 6.x serves under `/_xpack`, as in `/_xpack/sql` for `/_sql`. 7.x takes both spellings. */
const UNDER_XPACK = ['license', 'migration', 'ml', 'monitoring', 'rollup', 'security', 'sql', 'ssl', 'watcher'];

/** By the first segment of the paths in them. Each is built on first use, since a run calls few of the APIs. */
const trees = new Map<string, Branch>();

export function isApiName(name: string): name is ApiName {
  return Object.hasOwn(APIS, name);
}

export function apiNames(): ApiName[] {
  return Object.keys(APIS) as ApiName[];
}

/** `indices` for `indices.create`. An API with no group is its own. */
export function groupOf(api: ApiName): string {
  return api.split('.', 1)[0] ?? api;
}

/** The name of the path parameter that a segment of a route stands for. */
export function parameterIn(segment: string): string | undefined {
  return segment.startsWith('{') ? segment.slice(1, -1) : undefined;
}

/** All routes of an API, those of the specification first. */
export function routesOf(api: ApiName): Route[] {
  const { routes, until } = APIS[api];
  return [
    ...parseRoutes(api, routes, until),
    ...parseRoutes(api, MORE_ROUTES[api], until),
    ...parseRoutes(api, OLD_ROUTES[api], '8.0.0'),
  ];
}

function parseRoutes(api: ApiName, text: string | undefined, until: string | undefined): Route[] {
  return (text?.split(' | ') ?? []).map((route) => {
    const [methods = '', path = ''] = route.split(' ');
    return { api, methods: methods.split(','), segments: path.split('/').filter(Boolean), until };
  });
}

/** A path as 6.x spells it. */
export function withXpackPrefix(path: string): string {
  const group = /^\/_([a-z]+)(?=[/?]|$)/.exec(path)?.[1];
  return group !== undefined && UNDER_XPACK.includes(group) ? `/_xpack/${path.slice(2)}` : path;
}

/** The segments of a path as 7.0 and later spell it. Gives the same array if that is how it is spelled. */
export function withoutXpackPrefix(segments: string[]): string[] {
  const [first, second = '', ...rest] = segments;
  const group = second.replace(/^_/, '');
  return first === '_xpack' && UNDER_XPACK.includes(group) ? [`_${group}`, ...rest] : segments;
}

/** The routes that fit a path, whatever their methods. As on a server, a literal segment goes before a parameter. */
export function routesMatching(segments: readonly string[]): Route[] {
  const [first = ''] = segments;
  const start = first !== '' && isIndexExpression(first) ? '{' : first;
  let branches = [getOrCompute(trees, start, buildTree)];
  for (const segment of segments) {
    const next: (Branch | undefined)[] = [];
    for (const { literals, parameter } of branches) next.push(literals.get(segment), parameter);
    branches = next.filter((branch) => branch !== undefined);
  }
  const fits = (route: Route): boolean => route.segments.every((part, at) => canStandFor(part, segments[at] ?? '', at));
  return branches.flatMap(({ routes }) => routes).filter(fits);
}

/** A word with a leading underscore is meant as an API, and is not taken for the name of an index or a type. */
export function canStandFor(part: string, segment: string, position: number): boolean {
  if (part === '{type}') return !segment.startsWith('_') || /^_(?:doc|all|default_)(?:,|$)/.test(segment);
  if (position === 0 && parameterIn(part) !== undefined) return isIndexExpression(segment);
  return true;
}

function isIndexExpression(segment: string): boolean {
  return segment === '_all' || !/^_\w*$/.test(segment);
}

/** A tree that holds at least the routes whose path begins with `/start`. */
function buildTree(start: string): Branch {
  const tree = newBranch();
  const hasSuchRoute = (api: ApiName): boolean =>
    [APIS[api].routes, MORE_ROUTES[api], OLD_ROUTES[api]].some((routes) => routes?.includes(` /${start}`));
  for (const route of apiNames().filter(hasSuchRoute).flatMap(routesOf)) {
    addRoute(tree, route.segments, route);
    // Without this, `/logs/_doc/_bulk` would be the document with the id `_bulk`.
    if (route.segments[1] === '{type}') addRoute(tree, route.segments.with(1, '_doc'), route);
  }
  return tree;
}

function addRoute(tree: Branch, segments: readonly string[], route: Route): void {
  let branch = tree;
  for (const segment of segments) {
    if (parameterIn(segment) === undefined) {
      branch = getOrCompute(branch.literals, segment, newBranch);
    } else {
      branch = branch.parameter ??= newBranch();
    }
  }
  branch.routes.push(route);
}

function newBranch(): Branch {
  return { routes: [], literals: new Map() };
}
