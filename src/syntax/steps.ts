import type { Excerpt } from '../source/excerpt.js';
import type { Span } from '../source/source.js';
import type { Json } from './json.js';

export const METHODS = ['GET', 'POST', 'PUT', 'DELETE', 'HEAD', 'PATCH', 'OPTIONS'];

export interface Request {
  method: string;
  /** Path and query, as the page spells them. */
  target: string;
  /** Several values make NDJSON. */
  body: Json[];
  /** Data that is not JSON, which is sent as it stands. `body` is then empty. */
  rawBody?: string;
  headers?: Record<string, string>;
}

export interface RequestStep extends Request {
  kind: 'request';
  /** The request line. */
  span: Span;
  /** What the offsets in `body` refer to, where they are known. */
  text?: Excerpt;
  /** The query as it is sent, where the page shows only the query and we made the request around it. */
  query?: Excerpt;
  /** An index that a tutorial creates here for the second time. It is dropped just before this request. */
  recreates?: string;
  /** Data from a file, in which `$name` is no reference. */
  isLiteral?: boolean;
  /** The status that the page shows for it, as in `HTTP/1.1 404 Not Found`. */
  shownStatus?: { value: number; span: Span };
  /** The prose around it says that it fails, so an error is only a warning. */
  isSaidToFail?: boolean;
  /** The error that must come: a name such as `missing`, or `/pattern/`. */
  catch?: string;
  warnings?: string[];
  /** Java patterns. */
  allowedWarnings?: string[];
}

export type Comparison = 'match' | 'length' | 'gt' | 'gte' | 'lt' | 'lte';

/** What snippets and setups alike come down to. */
export type Step =
  | RequestStep
  | { kind: 'set'; span: Span; path: string; name: string }
  | { kind: 'is_true' | 'is_false'; span: Span; path: string }
  | { kind: Comparison; span: Span; path: string; value: Json }
  | { kind: 'compare_analyzers'; span: Span; index: string; first: string; second: string };

export function requestsOf(steps: readonly Step[]): RequestStep[] {
  return steps.filter((step) => step.kind === 'request');
}

export const CATCH_STATUSES: Readonly<Record<string, number>> = {
  bad_request: 400,
  unauthorized: 401,
  forbidden: 403,
  missing: 404,
  request_timeout: 408,
  conflict: 409,
  gone: 410,
  unavailable: 503,
};

export const CATCH_NAMES = [...Object.keys(CATCH_STATUSES), 'request', 'param'];
