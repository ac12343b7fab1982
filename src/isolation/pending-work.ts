import { setTimeout as sleep } from 'node:timers/promises';
import { backgroundWork, type BackgroundWork } from '../api/background.js';
import { indexSettingsAt, inGroups, refreshAt } from '../api/cluster-requests.js';
import { indicesWritten, leavesUnrefreshed } from '../api/indices.js';
import { dig, entriesAt } from '../api/plain-json.js';
import type { Reply } from '../api/reply.js';
import type { Client } from '../server/client.js';
import { NoAnswerError } from '../server/errors.js';
import type { Request } from '../syntax/steps.js';
import { unlessRejected } from './state/kind.js';

const POLL_INTERVAL_MS = 25;
const LONGEST_WAIT_MS = 30_000;
/** How long a reader takes from one block to the next. */
const READING_MS = 5000;
const MS_PER_UNIT: Partial<Record<string, number>> = { nanos: 1e-6, micros: 1e-3, ms: 1, s: 1000 };

/** What the requests so far have left for the server to do in its own time. */
export class PendingWork {
  private running: BackgroundWork[] = [];
  private readonly unrefreshed = new Set<string>();

  constructor(private readonly client: Client) {}

  note(request: Request, reply: Reply): void {
    if (!reply.isOk) return;
    const work = backgroundWork(request, reply);
    if (work) this.running.push(work);
    if (work ?? leavesUnrefreshed([request])) for (const name of indicesWritten(request)) this.unrefreshed.add(name);
  }

  forget(): void {
    this.running = [];
    this.unrefreshed.clear();
  }

  /** A pipeline or a script can send documents elsewhere, so `ownIndices` are refreshed with those that were named. */
  async finish(ownIndices: readonly string[], signal: AbortSignal | undefined): Promise<void> {
    const { running } = this;
    const named = [...this.unrefreshed];
    this.forget();
    try {
      for (const work of running) await this.waitFor(work, signal);
      if (named.length > 0) await this.refresh([...new Set([...ownIndices, ...named])]);
    } catch (error) {
      // The page's next request meets the same fault, and reports it at its own line.
      if (!(error instanceof NoAnswerError)) throw error;
    }
  }

  private async waitFor(work: BackgroundWork, signal: AbortSignal | undefined): Promise<void> {
    const deadline = Date.now() + (work.isThrottled ? READING_MS : LONGEST_WAIT_MS);
    while (Date.now() < deadline) {
      const status = await this.client.call('GET', work.statusAt).catch(unlessRejected);
      if (status === undefined || work.isDone(status)) return;
      await sleep(POLL_INTERVAL_MS, undefined, { signal });
    }
  }

  private async refresh(names: readonly string[]): Promise<void> {
    const due = new Set<string>();
    for (const group of inGroups(names)) {
      const answer = await this.client.call('GET', indexSettingsAt(group)).catch(unlessRejected);
      for (const [index, definition] of entriesAt(answer)) {
        if (refreshesSoon(dig(definition, 'settings.index.refresh_interval'))) due.add(index);
      }
    }
    for (const group of inGroups([...due])) await this.client.call('POST', refreshAt(group)).catch(unlessRejected);
  }
}

/** A reader does not see the documents of an index that refreshes rarely or never, so neither must a test. */
function refreshesSoon(interval: unknown): boolean {
  if (typeof interval !== 'string') return true;
  const [, amount, unit = ''] = /^(\d+)\s*([a-z]+)$/.exec(interval.trim().toLowerCase()) ?? [];
  return Number(amount) * (MS_PER_UNIT[unit] ?? Infinity) <= READING_MS;
}
