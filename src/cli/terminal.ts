import { visible } from '../report/view.js';

/** The process as the commands see it. */
export interface Terminal {
  cwd: string;
  env: NodeJS.ProcessEnv;
  stdout: NodeJS.WriteStream;
  stderr: NodeJS.WriteStream;
  signal: AbortSignal;
}

export function hasColour({ env, stdout }: Terminal): boolean {
  if (env.NO_COLOR) return false;
  return env.FORCE_COLOR === undefined
    ? stdout.isTTY && env.TERM !== 'dumb'
    : !['0', 'false'].includes(env.FORCE_COLOR);
}

const LOG_INTERVAL_MS = 10_000;
const REDRAW_INTERVAL_MS = 100;

/** Progress on standard error: one line that is redrawn on a terminal, and a line now and then in a log. */
export class Progress {
  private shownAt = Date.now();
  private isDrawn = false;

  constructor(private readonly stream: NodeJS.WriteStream) {}

  readonly notify = (message: string): void => {
    this.clear();
    this.stream.write(`${visible(message)}\n`);
  };

  readonly progress = (done: number, total: number, failed: number): void => {
    const { isTTY } = this.stream;
    if (Date.now() - this.shownAt < (isTTY ? REDRAW_INTERVAL_MS : LOG_INTERVAL_MS)) return;
    this.shownAt = Date.now();
    this.clear();
    this.stream.write(`${done} of ${total} snippets${failed > 0 ? `, ${failed} failed` : ''}${isTTY ? '' : '\n'}`);
    this.isDrawn = isTTY;
  };

  clear(): void {
    if (this.isDrawn) this.stream.write('\r\u001b[K');
    this.isDrawn = false;
  }
}
