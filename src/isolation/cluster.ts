import type { Reply } from '../api/reply.js';
import type { SendLimits } from '../server/client.js';
import type { NoAnswerError } from '../server/errors.js';
import type { Identity } from '../server/identity.js';
import type { Request } from '../syntax/steps.js';

/** A server as a run sees it, whoever started it. */
export interface Cluster {
  readonly identity: Identity;
  readonly url: string;
  /** Throws a `RefusalError` or a `NoAnswerError`. */
  send(request: Request, limits: SendLimits): Promise<Reply>;
  /**
   * Does what a few seconds do for a reader: waits for the work that requests have started, and refreshes what they
   * wrote. It sends nothing when there is no such thing, and throws only when the signal is aborted.
   */
  settle(signal?: AbortSignal): Promise<void>;
  /** Closes the scrolls, cursors and tasks that requests have opened. */
  release(): Promise<void>;
  /** Returns to the first state, or throws a `ServerError`. It costs nothing when nothing was written. */
  reset(): Promise<void>;
  /** Gives the server's last output, if the fault was its death. Throws a `ServerError` when the run cannot go on. */
  diagnose(fault: NoAnswerError): Promise<string | undefined>;
  /** Whether the answer to a request that was sent depends on the inference stand-in. */
  usesStandIn?(request: Request): boolean;
  close(): Promise<void>;
}
