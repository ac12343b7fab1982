import { endpointOf } from './endpoint.js';
import { get, scalarOf } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import type { Reply } from './reply.js';

export type TokenKind = 'scroll' | 'pit' | 'cursor' | 'async' | 'task';

/** An opaque handle that a server gives out, and that differs on every run. */
export interface Token {
  kind: TokenKind;
  /** The top-level key of the answer that holds it. */
  key: string;
  value: string;
  closeAt: string;
}

const ASYNC_APIS: [RegExp, string][] = [
  [/^_async_search/, '/_async_search'],
  [/^_query\b/, '/_query/async'],
  [/^_sql/, '/_sql/async/delete'],
  [/^_eql\/search/, '/_eql/search'],
];

/** `/_sql`, or `/_xpack/sql` where the request spells it so. */
export function sqlPath({ target }: Request): string {
  return /^\/*_xpack/.test(target) ? '/_xpack/sql' : '/_sql';
}

export function tokensIn(request: Request, reply: Reply): Token[] {
  const { api } = endpointOf(request);
  const token = (kind: TokenKind, key: string, closeAt: string | undefined, header?: string): Token[] => {
    const value = scalarOf(get(reply.json, key)) ?? header;
    return value && closeAt ? [{ kind, key, value, closeAt }] : [];
  };
  const asyncId = reply.header('x-elasticsearch-async-id') ?? reply.header('async-id');
  return [
    ...token('scroll', '_scroll_id', '/_search/scroll'),
    ...token('pit', api === '_pit' ? 'id' : 'pit_id', '/_pit'),
    ...token(
      'cursor',
      'cursor',
      api.startsWith('_sql') ? `${sqlPath(request)}/close` : undefined,
      reply.header('cursor'),
    ),
    ...token('async', 'id', ASYNC_APIS.find(([pattern]) => pattern.test(api))?.[1], asyncId),
    ...token('task', 'task', '/_tasks').filter(({ value }) => /^[\w-]+:\d+$/.test(value)),
  ];
}
