import type { Token, TokenKind } from '../api/tokens.js';
import { endpointOf } from '../api/endpoint.js';
import { get, jsonString, scalarOf, withMembers, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { withParameters } from '../syntax/url.js';

const IN_PATH: [TokenKind, RegExp][] = [
  ['scroll', /(?<=_search\/scroll\/)(?!_all)[^/?]+/],
  [
    'async',
    /(?<=(?:_async_search|_sql\/async|_query\/async|_eql\/search)\/(?:status\/|delete\/)?)(?!status\/|delete\/)[^/?]+/,
  ],
  ['task', /(?<=\/)[\w-]+:\d+(?=[/?]|$)/],
];

/** Knows which live token a page means by one that it made up. */
export class LiveTokens {
  private readonly live = new Set<string>();
  private readonly latest = new Map<TokenKind, string>();
  /** From a token that a response shows to the live one, and from that to the one that its next page gave. */
  private readonly successors = new Map<string, string>();
  private sent: string | undefined;

  learn(tokens: readonly Token[], shown: readonly Json[]): void {
    for (const { kind, key, value } of tokens) {
      if (this.sent !== undefined && !this.live.has(value)) this.successors.set(this.sent, value);
      this.live.add(value);
      this.latest.set(kind, value);
      for (const madeUp of shown.flatMap((response) => scalarOf(get(response, key)) ?? [])) {
        if (!this.live.has(madeUp)) this.successors.set(madeUp, value);
      }
    }
  }

  /** A request that must fail keeps a token that no response has shown: it is meant to be a bad one. */
  apply(request: Request, expectsError: boolean): Request {
    this.sent = undefined;
    if (this.live.size === 0) return request;
    const meant = (kind: TokenKind, spelled: string): string => {
      let token = this.live.has(spelled) ? spelled : this.successors.get(spelled);
      while (token !== undefined && token !== spelled && this.successors.has(token)) token = this.successors.get(token);
      return (this.sent = token ?? (expectsError || kind === 'task' ? undefined : this.latest.get(kind))) ?? spelled;
    };
    const { api, parameters } = endpointOf(request);
    let { target } = request;
    for (const [kind, pattern] of IN_PATH) {
      target = target.replace(pattern, (spelled) =>
        spelled
          .split(',')
          .map((one) => meant(kind, one).replaceAll('/', '%2F'))
          .join(','),
      );
    }
    const inQuery = parameters.get('scroll_id');
    if (inQuery) target = withParameters(target, { scroll_id: meant('scroll', inQuery) });
    const swap = (node: Json, key: string, kind: TokenKind): Json => {
      const one = (value: Json): Json =>
        value.type === 'string' && value.value !== '_all' ? jsonString(meant(kind, value.value)) : value;
      const found = get(node, key);
      return found
        ? withMembers(node, { [key]: found.type === 'array' ? { ...found, items: found.items.map(one) } : one(found) })
        : node;
    };
    const body = request.body.map((node) => {
      if (api.startsWith('_search/scroll')) return swap(node, 'scroll_id', 'scroll');
      if (api.startsWith('_sql')) return swap(node, 'cursor', 'cursor');
      if (api === '_pit') return swap(node, 'id', 'pit');
      const pit = /search$/.test(api) ? get(node, 'pit') : undefined;
      return pit ? withMembers(node, { pit: swap(pit, 'id', 'pit') }) : node;
    });
    return { ...request, target, body };
  }
}
