import type { Stash } from '../compare/stash.js';
import type { Settings } from '../config/settings.js';
import type { Expected } from '../plan/model.js';
import type { Cluster } from '../isolation/cluster.js';
import { NoAnswerError, RefusalError } from '../server/errors.js';
import type { Reply } from '../api/reply.js';
import { tokensIn } from '../api/tokens.js';
import { isRead } from '../api/endpoint.js';
import { fromPlain, jsonString, type Json } from '../syntax/json.js';
import type { Request, RequestStep } from '../syntax/steps.js';
import { Problem } from '../diagnostics/diagnostic.js';
import type { Span } from '../source/source.js';
import { filledIn } from './fill-in.js';
import { LiveTokens } from './live-tokens.js';
import { showsError } from './status.js';

/** A cluster's state since it was last reset, which the scenarios of a batch share. */
export class Stage {
  /** In order, so that the state can be built again on a restarted server. */
  readonly writes: Request[] = [];
  isLost = false;

  constructor(
    readonly cluster: Cluster,
    readonly signal: AbortSignal | undefined,
  ) {}
}

/** One scenario's conversation with the server: what it has stashed, and which tokens are live. */
export class Session {
  readonly stash: Map<string, Json>;
  /** The page's last request, unless it could not be filled in. */
  lastSent: Request | undefined;
  private readonly tokens = new LiveTokens();

  constructor(
    readonly stage: Stage,
    readonly settings: Settings,
    stash: Stash = new Map(),
  ) {
    this.stash = new Map(stash);
  }

  /** Sends a request of a page or a setup, with references and tokens filled in. Throws a `Problem`. */
  async perform(step: RequestStep, shown: readonly Expected[]): Promise<{ request: Request; reply: Reply }> {
    this.lastSent = undefined;
    const request = this.tokens.apply(filledIn(step, shown, this.stash), step.catch !== undefined || showsError(shown));
    this.lastSent = request;
    const reply = await this.ask(request, step.span);
    if (!isRead(request)) this.stage.writes.push(request);
    const tokens = tokensIn(request, reply);
    this.tokens.learn(
      tokens,
      shown.flatMap((expected) => ('value' in expected ? [expected.value] : [])),
    );
    // A text answer has its cursor in a header, and pages still call it $body.cursor.
    const ofHeaders =
      tokens.length > 0 ? fromPlain(Object.fromEntries(tokens.map(({ key, value }) => [key, value]))) : undefined;
    this.stash.set('body', reply.json ?? ofHeaders ?? jsonString(reply.text));
    return { request, reply };
  }

  /** Sends a request as it is. Throws a `Problem`, placed at `span`, when no answer comes. */
  async ask(request: Request, span: Span): Promise<Reply> {
    const { cluster, signal } = this.stage;
    try {
      return await cluster.send(request, { timeoutMs: this.settings.timeoutMs, signal });
    } catch (error) {
      if (error instanceof RefusalError) {
        throw new Problem('refused-request', span, `This request was not sent: ${error.message}`, {
          hint: 'Run the page without --url, on a server of its own.',
        });
      }
      if (!(error instanceof NoAnswerError)) throw error;
      if (error.kind === 'too-large')
        throw new Problem('response-too-large', span, `The answer was dropped: ${error.message}`);
      this.stage.isLost = true;
      const exitMessage = await cluster.diagnose(error);
      if (exitMessage !== undefined)
        throw new Problem('server-died', span, `The server died on this request. Its last words:\n${exitMessage}`);
      if (error.kind === 'lost') throw new Problem('request-failed', span, `The connection was lost: ${error.message}`);
      throw new Problem('timeout', span, `The request timed out: ${error.message}`, {
        hint: 'To wait longer, raise --timeout.',
      });
    }
  }

  /** After a death or a time-out, goes on from a clean cluster with the same writes. */
  async rebuild(span: Span): Promise<void> {
    if (!this.stage.isLost) return;
    await this.stage.cluster.reset();
    this.stage.isLost = false;
    for (const request of this.stage.writes) await this.ask(request, span);
  }
}
