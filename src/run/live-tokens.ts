import { replaceTokens, type Token, type TokenKind } from '../api/tokens.js';
import { get, scalarOf, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';

/** A page spells cursors, scroll ids and the like that some other server once gave. This knows the live ones that they mean. */
export class LiveTokens {
  private readonly live = new Set<string>();
  private readonly latest = new Map<TokenKind, string>();
  /** Leads from a token that a response shows to the live one, and from that to the one that its next page gave. */
  private readonly successors = new Map<string, string>();
  private lastSent: string | undefined;

  get isEmpty(): boolean {
    return this.live.size === 0;
  }

  /** Takes note of the tokens in an answer. `shown` are the responses that the page shows for it. */
  learn(tokens: readonly Token[], shown: readonly Json[]): void {
    for (const { kind, key, value } of tokens) {
      if (this.lastSent !== undefined && !this.live.has(value)) this.successors.set(this.lastSent, value);
      this.live.add(value);
      this.latest.set(kind, value);
      for (const spelled of shown.flatMap((response) => scalarOf(get(response, key)) ?? [])) {
        if (!this.live.has(spelled)) this.successors.set(spelled, value);
      }
    }
  }

  /** A request that must fail keeps a token that no response has shown, since that is meant to be a bad one. */
  apply(request: Request, expectsError: boolean): Request {
    this.lastSent = undefined;
    if (this.isEmpty) return request;
    return replaceTokens(request, (kind, spelled) => {
      // A page may well name a task that it did not start.
      const fallback = expectsError || kind === 'task' ? undefined : this.latest.get(kind);
      this.lastSent = this.live.has(spelled) ? spelled : (this.newestFor(spelled) ?? fallback);
      return this.lastSent ?? spelled;
    });
  }

  private newestFor(token: string): string | undefined {
    let newest = this.successors.get(token);
    while (newest !== undefined && this.successors.has(newest)) newest = this.successors.get(newest);
    return newest;
  }
}
