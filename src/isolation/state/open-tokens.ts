import type { Reply } from '../../api/reply.js';
import { closingCalls, tokensIn, tokensSpelled, type Token } from '../../api/tokens.js';
import type { Client } from '../../server/client.js';
import type { Request } from '../../syntax/steps.js';
import { unlessRejected } from './kind.js';

/** The search contexts, stored results and tasks that our requests have opened. No listing says whose they are. */
export class OpenTokens {
  private readonly tokens = new Map<string, Token>();

  constructor(private readonly client: Client) {}

  get isEmpty(): boolean {
    return this.tokens.size === 0;
  }

  has(token: string): boolean {
    return this.tokens.has(token);
  }

  note(request: Request, reply: Reply): void {
    const given = reply.isOk ? tokensIn(request, reply) : [];
    // A request that reads someone else's result or scroll gets its token back, and that does not make it ours.
    if (given.length === 0 || tokensSpelled(request).some((token) => !this.has(token))) return;
    for (const token of given) this.tokens.set(token.value, token);
  }

  /** A token that is closed already is no fault. */
  async closeAll(): Promise<void> {
    const calls = [...this.tokens.values()].flatMap(closingCalls);
    this.tokens.clear();
    for (const { method, target, body } of calls) await this.client.call(method, target, body).catch(unlessRejected);
  }
}
