/** A running Elasticsearch of ours, on any engine. */
export interface RunningNode {
  url: string;
  /** The value of the Authorization header, for a node with security on. */
  authorization?: string;
  /** Set when it has been up for a while, and need not be waited for. */
  isQuiet?: boolean;
  /** Its last words once it is dead. It never settles while the node lives. */
  exited: Promise<string>;
  /** `isSound` is false when the node may be left in a state that only a restart mends. */
  stop(isSound?: boolean): Promise<void>;
}

export const START_TIMEOUT_MS = 180_000;

/** Keeps the end of a server's output, to say why it died. */
export class OutputTail {
  private tail = '';

  add(chunk: string | Buffer): void {
    this.tail = (this.tail + chunk.toString()).slice(-100_000);
  }

  /** The last lines that name an error, without stack frames. */
  tell(ending: string): string {
    const lines = this.tail
      .split('\n')
      .flatMap(plainLines)
      .filter((line) => line !== '' && !/^(?:at |\.\.\. \d+ more)/.test(line));
    const fatal = lines.findLastIndex((line) => /fatal error in|fatal exception while|uncaught exception/i.test(line));
    const errors = lines
      .slice(Math.max(fatal, 0))
      .filter((line) => /error|exception|fatal|unrecognized|could not|unknown/i.test(line));
    const chosen = [...new Set(errors.length > 0 ? errors : lines.slice(-2))].filter(
      (line) => !/Program will exit|did not exit normally|died while starting|exited unexpectedly/.test(line),
    );
    return [...(fatal === -1 ? chosen.slice(-4) : chosen.slice(0, 4)).map((line) => line.slice(0, 400)), ending].join(
      '\n',
    );
  }
}

/** The official image logs JSON. */
function plainLines(line: string): string[] {
  try {
    const entry = JSON.parse(line) as Record<string, string | undefined>;
    const error = entry['error.type'] && `${entry['error.type']}: ${entry['error.message']}`;
    return [entry.message ?? '', error ?? ''];
  } catch {
    return [line.replace(/^(?:\[[^\]]*\] ?)+/, '').trim()];
  }
}
