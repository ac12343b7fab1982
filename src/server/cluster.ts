import type { Request } from '../syntax/steps.js';
import type { Patience } from './client.js';
import type { Fault } from './faults.js';
import type { Identity } from './identity.js';
import type { Reply } from './reply.js';

/** A server as a run sees it, whoever started it. */
export interface Cluster {
  readonly identity: Identity;
  readonly url: string;
  /** Throws a `Refusal` or a `Fault`. */
  send(request: Request, patience: Patience): Promise<Reply>;
  /** Closes the scrolls, cursors and tasks that requests have opened. */
  release(): Promise<void>;
  /** Returns to the first state, or throws a `ServerError`. It costs nothing when nothing was written. */
  reset(): Promise<void>;
  /** Gives the server's last words, if the fault was its death. Throws a `ServerError` when the run cannot go on. */
  examine(fault: Fault): Promise<string | undefined>;
  close(): Promise<void>;
}

/** What starting a server needs from outside. */
export interface Host {
  env: NodeJS.ProcessEnv;
  signal?: AbortSignal;
  /** A line of progress for the user. */
  tell(message: string): void;
}
