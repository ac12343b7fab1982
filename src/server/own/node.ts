/** A running Elasticsearch of ours, on any engine. */
export interface RunningNode {
  url: string;
  /** The value of the Authorization header, for a node with security on. */
  authorization?: string;
  /** Set when it has been up for a while, and need not be waited for. */
  isQuiet?: boolean;
  /** Says why it ended. It never settles while the node runs. */
  exited: Promise<string>;
  /** `isSound` is false when the node may be left in a state that only a restart mends. */
  stop(isSound?: boolean): Promise<void>;
}

const START_TIMEOUT_MS = 180_000;

/** Gives what `listening` does. Throws an error that says why, if the node ends first or takes too long. */
export async function untilListening<T>(listening: Promise<T>, exited: Promise<string>, log: LogTail): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<string>((resolve) => {
    const giveUp = (): void => resolve(log.errorsAnd(`It did not listen within ${START_TIMEOUT_MS / 1000} s.`));
    timer = setTimeout(giveUp, START_TIMEOUT_MS).unref();
  });
  const failed = Promise.race([exited, timedOut]).then((message) => Promise.reject(new Error(message)));
  try {
    return await Promise.race([listening, failed]);
  } finally {
    clearTimeout(timer);
  }
}

const KEPT_CHARACTERS = 100_000;
const SHOWN_LINES = 4;
const STACK_FRAME = /^(?:at |\.\.\. \d+ more)/;
const FATAL = /fatal error in|fatal exception while|uncaught exception/i;
const ERROR = /error|exception|fatal|unrecognized|could not|unknown/i;
/** These lines say that the node has ended, and not why. */
const EXIT_NOTICE = /Program will exit|did not exit normally|died while starting|exited unexpectedly/;

/** Keeps the end of a node's output, to say why it ended. */
export class LogTail {
  private text = '';

  add(chunk: string | Buffer): void {
    this.text = (this.text + chunk.toString()).slice(-KEPT_CHARACTERS);
  }

  /** The lines that most likely name the cause, and then `conclusion`. */
  errorsAnd(conclusion: string): string {
    const lines = this.text
      .split('\n')
      .flatMap(messagesIn)
      .filter((line) => line !== '' && !STACK_FRAME.test(line));
    const fatalAt = lines.findLastIndex((line) => FATAL.test(line));
    const errors = lines.slice(Math.max(fatalAt, 0)).filter((line) => ERROR.test(line));
    const causes = [...new Set(errors.length > 0 ? errors : lines.slice(-2))].filter((line) => !EXIT_NOTICE.test(line));
    // After a fatal error the cause comes first. Without one, the latest errors are the best guess.
    const shown = fatalAt === -1 ? causes.slice(-SHOWN_LINES) : causes.slice(0, SHOWN_LINES);
    return [...shown.map((line) => line.slice(0, 400)), conclusion].join('\n');
  }
}

/** The official image logs JSON. Any other line starts with its time, level and logger in brackets. */
function messagesIn(line: string): string[] {
  try {
    const entry = JSON.parse(line) as Record<string, string | undefined>;
    const error = entry['error.type'] && `${entry['error.type']}: ${entry['error.message']}`;
    return [entry.message ?? '', error ?? ''];
  } catch {
    return [line.replace(/^(?:\[[^\]]*\] ?)+/, '').trim()];
  }
}
