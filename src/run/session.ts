import { isRead } from '../api/describe.js';
import { leavesUnrefreshed } from '../api/indices.js';
import type { Reply } from '../api/reply.js';
import { forVersion } from '../api/requests.js';
import { tokensIn } from '../api/tokens.js';
import { generatedIds } from '../api/varying.js';
import type { GeneratedId } from '../compare/comparison.js';
import { Problem } from '../diagnostics/diagnostic.js';
import type { Cluster } from '../isolation/cluster.js';
import type { Expected, Scenario } from '../plan/model.js';
import { NoAnswerError, RefusalError } from '../server/errors.js';
import type { Span } from '../source/source.js';
import { fromPlain, jsonString, type Json } from '../syntax/json.js';
import type { Request, RequestStep } from '../syntax/steps.js';
import { filledIn, withLiveIds, type GeneratedIds } from './fill-in.js';
import { LiveTokens } from './live-tokens.js';
import { showsError } from './status.js';

/** What has happened to a cluster since it was last reset. The scenarios of a batch share it. */
interface History {
  /** In order, so that the state can be built again on a restarted server. */
  writes: Request[];
  /** How many of the writes had been sent when the cluster last settled. */
  settledCount: number;
  /** Set when a request got no answer, so that the cluster's state is unknown. */
  isLost: boolean;
  tokens: LiveTokens;
}

/** Sends one scenario's requests, and remembers what later ones may refer to. */
export class Session {
  /** What `$name` refers to. */
  readonly variables = new Map<string, Json>();
  /** The page's last request, unless it could not be filled in. */
  lastSent: Request | undefined;
  /** Whether the server failed in a way that says nothing of the page, and may not do so the next time. */
  hasMetServerFault = false;
  private readonly ids: GeneratedIds = { byShown: new Map(), unshown: new Set() };

  constructor(
    readonly cluster: Cluster,
    readonly scenario: Scenario,
    readonly signal: AbortSignal,
    private readonly history: History = { writes: [], settledCount: 0, isLost: false, tokens: new LiveTokens() },
  ) {}

  /** A session for a scenario that goes on from the state that this one has set up. */
  forScenario(scenario: Scenario): Session {
    const session = new Session(this.cluster, scenario, this.signal, this.history);
    for (const [name, value] of this.variables) session.variables.set(name, value);
    session.hasMetServerFault = this.hasMetServerFault;
    return session;
  }

  get writes(): readonly Request[] {
    return this.history.writes;
  }

  get isLost(): boolean {
    return this.history.isLost;
  }

  get hasLiveTokens(): boolean {
    return !this.history.tokens.isEmpty;
  }

  /** Whether documents were written that searches may not see yet. */
  get isUnrefreshed(): boolean {
    return leavesUnrefreshed(this.history.writes.slice(this.history.settledCount));
  }

  /** The request that a step stands for, with references, ids and tokens filled in. Throws a `Problem`. */
  requestFor(step: RequestStep, shown: readonly Expected[]): Request {
    this.lastSent = undefined;
    const filled = withLiveIds(filledIn(step, shown, this.variables), this.ids);
    // Only a request that we made around a query may be spelt otherwise than the page has it.
    const spelled = step.query ? forVersion(filled, this.cluster.identity.version) : filled;
    this.lastSent = this.history.tokens.apply(spelled, step.catch !== undefined || showsError(shown));
    return this.lastSent;
  }

  /** Sends a request as it is. Throws a `Problem`, placed at `span`, when no answer comes. */
  async send(request: Request, span: Span): Promise<Reply> {
    try {
      const reply = await this.cluster.send(request, {
        timeoutMs: this.scenario.settings.timeoutMs,
        signal: this.signal,
      });
      this.hasMetServerFault ||= reply.isServerFault;
      if (!isRead(request)) this.history.writes.push(request);
      return reply;
    } catch (error) {
      throw await this.problemFor(error, span);
    }
  }

  /** Keeps of an answer what later requests may refer to. */
  remember(request: Request, reply: Reply, shown: readonly Expected[]): void {
    const tokens = tokensIn(request, reply);
    const shownValues = shown.flatMap((expected) => ('value' in expected ? [expected.value] : []));
    this.history.tokens.learn(tokens, shownValues);
    if (this.scenario.isTutorial) for (const { id } of generatedIds(request, reply)) this.ids.unshown.add(id);
    // A text answer has its cursor in a header, and pages still call it $body.cursor.
    const ofHeaders = Object.fromEntries(tokens.map(({ key, value }) => [key, value]));
    this.variables.set('body', reply.json ?? (tokens.length > 0 ? fromPlain(ofHeaders) : jsonString(reply.text)));
  }

  rememberIds(pairs: readonly GeneratedId[]): void {
    for (const { shown, live } of pairs) {
      this.ids.byShown.set(shown, live);
      this.ids.unshown.delete(live);
    }
  }

  /** Lets happen what happens while a reader reads: writes become visible, and tasks end. Throws a `Problem`. */
  async settle(span: Span): Promise<void> {
    const { history } = this;
    if (history.settledCount === history.writes.length) return;
    try {
      await this.cluster.settle(this.signal);
    } catch (error) {
      throw await this.problemFor(error, span);
    }
    history.settledCount = history.writes.length;
  }

  /** After a crash or a time-out, goes on from a clean cluster with the same writes. Throws a `Problem`. */
  async rebuild(span: Span): Promise<void> {
    const { history } = this;
    if (!history.isLost) return;
    await this.cluster.reset();
    history.isLost = false;
    history.settledCount = 0;
    for (const request of history.writes.splice(0)) await this.send(request, span);
  }

  /** Any error but a refusal or a missing answer is given back as it is. */
  private async problemFor(error: unknown, span: Span): Promise<unknown> {
    if (error instanceof RefusalError) {
      return new Problem('refused-request', span, `This request was not sent: ${error.message}`, {
        hint: 'Run the page without --url, on a server of its own.',
      });
    }
    if (!(error instanceof NoAnswerError)) return error;
    this.hasMetServerFault = true;
    if (error.kind === 'too-large')
      return new Problem('response-too-large', span, `The answer was dropped: ${error.message}`);
    this.history.isLost = true;
    const exitMessage = await this.cluster.diagnose(error);
    if (exitMessage !== undefined)
      return new Problem('server-died', span, `The server died on this request. Its log ends:\n${exitMessage}`);
    if (error.kind === 'lost') return new Problem('request-failed', span, `The connection was lost: ${error.message}`);
    return new Problem('timeout', span, `The request timed out: ${error.message}`, {
      hint: 'To wait longer, raise --timeout.',
    });
  }
}
