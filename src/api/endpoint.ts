import { describe, type Effect } from './describe.js';
import type { Request } from '../syntax/steps.js';
import { parseTarget } from '../syntax/url.js';

export interface Endpoint {
  /** The index expression that the path begins with, if any. */
  index?: string;
  /** The rest of the path, without a leading slash. The `_xpack/sql` of 6.x is `_sql`, and so on. */
  api: string;
  parameters: Map<string, string>;
}

export function endpointOf({ target }: Pick<Request, 'target'>): Endpoint {
  const { segments, parameters } = parseTarget(target);
  const [first] = segments;
  const index = first !== undefined && (first === '_all' || !/^_\w*$/.test(first)) ? first : undefined;
  // A slash inside a name must not look like one of the path.
  const rest = segments.slice(index === undefined ? 0 : 1).map((segment) => segment.replaceAll('/', '%2F'));
  return { index, api: rest.join('/').replace(/^_xpack\/_?/, '_'), parameters };
}

export function effectOf(request: Request): Effect {
  return describe(request).effect;
}

export { isRead } from './describe.js';
export { bodyText } from './body.js';
export { indicesWritten, leavesUnrefreshed, writesDocuments } from './indices.js';
