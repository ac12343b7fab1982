export interface Target {
  /** Decoded, without empty ones. */
  segments: string[];
  /** Decoded. A flag such as `?v` has an empty value. */
  parameters: Map<string, string>;
}

function splitAtQuery(target: string): [string, string | undefined] {
  const mark = target.indexOf('?');
  return mark === -1 ? [target, undefined] : [target.slice(0, mark), target.slice(mark + 1)];
}

function encodeMatches(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (characters) =>
    [...Buffer.from(characters)].map((byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`).join(''),
  );
}

/** Makes a page's path and query fit for the wire: valid escapes are kept, and the rest is encoded once. */
export function encodeTarget(target: string): string {
  const [path, query] = splitAtQuery(target);
  // The slash of date math, as in <logs-{now/d}>, belongs to the name.
  const named = path.replace(/<[^<>]*>/g, (name) => name.replaceAll('/', '%2F').replaceAll('+', '%2B'));
  const encodedPath = encodeMatches(named, /%(?![\da-f]{2})|[^\w\-.~!$&'()*+,;=:@/%]+/giu).replace(/^\/*/, '/');
  if (query === undefined) return encodedPath;
  return `${encodedPath}?${encodeMatches(query, /%(?![\da-f]{2})|[^\w\-.~!$&'()*+,=:@/?%]+/giu)}`;
}

function decodePart(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

/** Reads a target as the server will. */
export function parseTarget(target: string): Target {
  const [path, query = ''] = splitAtQuery(encodeTarget(target));
  return { segments: path.split('/').filter(Boolean).map(decodePart), parameters: new Map(new URLSearchParams(query)) };
}

/** Sets parameters, or removes those that are `undefined`. The others keep their spelling. */
export function withParameters(target: string, changes: Record<string, string | undefined>): string {
  const [path, query = ''] = splitAtQuery(target);
  const kept = query.split('&').filter((pair) => pair !== '' && !Object.hasOwn(changes, pair.split('=', 1)[0] ?? ''));
  const added = Object.entries(changes).flatMap(([name, value]) =>
    value === undefined ? [] : [`${name}=${encodeURIComponent(value)}`],
  );
  return kept.length + added.length === 0 ? path : `${path}?${[...kept, ...added].join('&')}`;
}

/** Where a page sends a request. Only the target is used: the request goes to the test server. */
export interface Address {
  /** With its port, and without scheme and credentials. Empty when the page names none. */
  host: string;
  target: string;
}

/** A variable such as `${ES_URL}` may end with its own slash, so a name can follow it at once. */
const VARIABLE_HOST = /^(?:\$\{[^{}]*\}|\{\{[^{}]*\}\})(?=[A-Za-z_])/;
const HOST = /^(?:\$\{[^{}]*\}|\$\([^()]*\)|<[^<>]*>|[^/?#])*/;

/** Splits a URL whose scheme may be missing, and whose host may be a variable or a placeholder. */
export function splitUrl(url: string): Address {
  const rest = url.replace(/^[^/?]*:\/\//, '');
  const authority = (VARIABLE_HOST.exec(rest) ?? HOST.exec(rest))?.[0] ?? '';
  const target = rest.slice(authority.length).replace(/#.*/s, '');
  return { host: authority.replace(/^.*@/s, ''), target: target.startsWith('/') ? target : `/${target}` };
}
