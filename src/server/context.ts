/** What starting a server needs from outside. */
export interface RunContext {
  env: NodeJS.ProcessEnv;
  signal?: AbortSignal;
  /** A line of progress for the user. */
  notify(message: string): void;
}
