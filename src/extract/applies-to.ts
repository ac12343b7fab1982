import { compareVersions, isAtLeast } from '../syntax/version.js';

const DEPLOYMENTS = ['self', 'ess', 'ece', 'eck'] as const;
/** The kinds of Serverless project. */
const PROJECTS = ['elasticsearch', 'observability', 'security', 'vectordb'] as const;

/** Where a server runs: self-managed, on Elastic Cloud Hosted, on ECE or ECK, or on Serverless. */
export type Deployment = (typeof DEPLOYMENTS)[number] | 'serverless';

export interface Server {
  version: string;
  deployment: Deployment;
}

/** One item of a value such as `preview 9.0-9.1, ga 9.2+`. */
export interface Lifecycle {
  /** `preview`, `beta`, `ga` and the like are all `available`. */
  state: 'available' | 'deprecated' | 'removed' | 'unavailable';
  from?: string;
  /** The last version. Without a patch number, it stands for every patch of that minor. */
  to?: string;
}

/** What one `applies_to` of docs-builder says of the servers that a part of a page is for. */
export interface AppliesTo {
  /** As the page spells it, on one line. */
  text: string;
  /** One in a line of prose tags only what it names. The others also rule out what they leave out. */
  place: 'page' | 'section' | 'line';
  lifecycles: Partial<Record<'stack' | Deployment, Lifecycle[]>>;
}

const KEY = /["']?\b([a-z][\w-]*)["']?[ \t]*:/;
const VERSIONS = /(=)?\s*(\d+\.\d+)(\.\d+)?(!)?(?:\s*-\s*(\d+\.\d+)(\.\d+)?(!)?)?/;

/**
 * Reads the YAML of an `applies_to`, in block or flow style. No key occurs at two depths, so the nesting is ignored.
 * Gives nothing when it speaks only of other products.
 */
export function parseAppliesTo(yaml: string, place: AppliesTo['place']): AppliesTo | undefined {
  const text = yaml.replace(/(^|\s)#.*/g, '$1').trim();
  const values = new Map<string, string>();
  const parts = text.split(KEY);
  for (let index = 1; index < parts.length; index += 2) values.set(parts[index] ?? '', parts[index + 1] ?? '');

  const lifecycles: AppliesTo['lifecycles'] = {};
  for (const key of ['stack', 'serverless', ...DEPLOYMENTS] as const) {
    const value = values.get(key) ?? (key === 'ess' ? values.get('ech') : undefined);
    if (value !== undefined) lifecycles[key] = parseLifecycles(value);
  }
  // A server does not tell its kind of project, so the first kind that the page names stands for all.
  const ofProject = PROJECTS.map((project) => values.get(project)).find((value) => value !== undefined);
  if (ofProject !== undefined) lifecycles.serverless = parseLifecycles(ofProject);
  if (Object.keys(lifecycles).length === 0) return undefined;
  return { text: text.replace(/(:?)[ \t]*\n\s*/g, (_, colon) => (colon ? ': ' : ', ')), place, lifecycles };
}

export function joinAppliesTo(first: AppliesTo, second: AppliesTo): AppliesTo {
  const lifecycles = { ...first.lifecycles, ...second.lifecycles };
  return { text: `${first.text}, ${second.text}`, place: first.place, lifecycles };
}

function parseLifecycles(value: string): Lifecycle[] {
  const items = value.split(/[,\n]/).filter((item) => /\w/.test(item));
  return items.length > 0 ? items.map(parseLifecycle) : [{ state: 'available' }];
}

function parseLifecycle(item: string): Lifecycle {
  const word = /deprecated|removed|unavailable|discontinued/.exec(item.toLowerCase())?.[0] ?? 'available';
  const state = (word === 'discontinued' ? 'removed' : word) as Lifecycle['state'];
  const [, exact, minor, patch = '', isPatchMeant, lastMinor, lastPatch = '', isLastPatchMeant] =
    VERSIONS.exec(item) ?? [];
  if (minor === undefined) return { state };
  const from = minor + patch;
  // What was removed does not come back after the versions named.
  if (state === 'removed') return { state, from };
  if (exact) return { state, from, to: isPatchMeant ? from : minor };
  if (lastMinor === undefined) return { state, from };
  return { state, from, to: isLastPatchMeant ? lastMinor + lastPatch : lastMinor };
}

/** The innermost `applies_to` that rules out the server, if any does. The list is outermost first. */
export function rulingOut(all: readonly AppliesTo[], server: Server): AppliesTo | undefined {
  let isNamedFurtherIn = false;
  for (const appliesTo of all.toReversed()) {
    const own = lifecyclesFor(appliesTo, server.deployment);
    if (own.some((lifecycles) => !isAvailable(lifecycles, server))) return appliesTo;
    if (own.length > 0) isNamedFurtherIn = true;
    else if (!isNamedFurtherIn && isOnlyForOthers(appliesTo)) return appliesTo;
  }
  return undefined;
}

/** The version from which on it holds, where the server is ruled out only for being older than that. */
export function firstVersionAfter(appliesTo: AppliesTo, server: Server): string | undefined {
  const starts = lifecyclesFor(appliesTo, server.deployment)
    .flat()
    .flatMap(({ from }) => from ?? []);
  return starts
    .sort(compareVersions)
    .find((version) => !isAtLeast(server.version, version) && !rulingOut([appliesTo], { ...server, version }));
}

function lifecyclesFor({ lifecycles }: AppliesTo, deployment: Deployment): Lifecycle[][] {
  const lists = deployment === 'serverless' ? [lifecycles.serverless] : [lifecycles.stack, lifecycles[deployment]];
  return lists.filter((list) => list !== undefined);
}

/** `serverless: ga` alone is for Serverless only, while `serverless: unavailable` says nothing against the stack. */
function isOnlyForOthers({ place, lifecycles }: AppliesTo): boolean {
  return place !== 'line' && Object.values(lifecycles).some((list) => list.some(({ state }) => state === 'available'));
}

function isAvailable(lifecycles: readonly Lifecycle[], { version, deployment }: Server): boolean {
  const isUsable = ({ state }: Lifecycle): boolean => state === 'available' || state === 'deprecated';
  // Serverless has no versions.
  if (deployment === 'serverless') return lifecycles.every(isUsable);
  if (lifecycles.some((lifecycle) => lifecycle.from === undefined && !isUsable(lifecycle))) return false;

  const sorted = lifecycles.toSorted((a, b) => compareVersions(a.from ?? '0', b.from ?? '0'));
  const current = sorted.findLast((lifecycle) => covers(lifecycle, version));
  if (current) return isUsable(current);
  // A feature that is deprecated or removed in some version was there before it.
  const [first] = sorted;
  if (first && !isAtLeast(version, first.from ?? '0')) return first.state !== 'available';
  return sorted.every(({ state }) => state === 'unavailable');
}

function covers({ from = '0', to }: Lifecycle, version: string): boolean {
  if (!isAtLeast(version, from)) return false;
  if (to === undefined) return true;
  const asPrecise = version.split('.', to.split('.').length).join('.');
  return isAtLeast(to, asPrecise);
}
