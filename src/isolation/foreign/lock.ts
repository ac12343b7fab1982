import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { templateAt } from '../../api/cluster-requests.js';
import { dig } from '../../api/plain-json.js';
import { UsageError } from '../../diagnostics/errors.js';
import type { Client } from '../../server/client.js';
import { RejectedCallError } from '../../server/errors.js';
import type { Identity } from '../../server/identity.js';
import { isAtLeast } from '../../syntax/version.js';
import { isSame } from '../state/kind.js';
import type { Owned } from './owned.js';

export const LOCK_NAME = 'doctest-lock';
const HEARTBEAT_MS = 15_000;
const LAPSE_MS = 4 * HEARTBEAT_MS;
const FLUSH_DELAY_MS = 200;
/** A template of 6.x has no `_meta`. Any name is valid under this prefix, so the setting can carry text instead. */
const LEGACY_SETTING = 'index.routing.allocation.require.doctest';

/** What the lock holds. Other releases read and write it too, so its keys must stay. */
export interface LockContent {
  run: string;
  host: string;
  pid: number;
  beatAt: number;
  /** What the run has made or changed. */
  claims: Owned[];
}

/**
 * A template on the cluster that applies to no index. It keeps two runs apart, and it lists what a run has made, so
 * that the list outlives a run that is killed.
 */
export class Lock {
  private readonly run = randomUUID();
  private readonly isLegacy: boolean;
  private readonly path: string;
  private owned: Owned[] = [];
  private saved: Owned[] = [];
  private lastSave: Promise<void> = Promise.resolve();
  private flushTimer: NodeJS.Timeout | undefined;
  private heartbeat: NodeJS.Timeout | undefined;

  constructor(
    private readonly client: Client,
    { version }: Identity,
  ) {
    this.isLegacy = !isAtLeast(version, '7.8.0');
    this.path = templateAt(LOCK_NAME, this.isLegacy);
  }

  /** The lock that is on the cluster, whoever holds it. */
  async read(): Promise<LockContent | undefined> {
    const answer = await this.client.call('GET', this.path);
    const place = this.isLegacy
      ? `${LOCK_NAME}.settings.${LEGACY_SETTING}`
      : 'component_templates.0.component_template._meta.doctest';
    return decode(dig(answer, place));
  }

  /** Gives false when another run was first. */
  async take(): Promise<boolean> {
    try {
      await this.write('?create=true');
    } catch (error) {
      if (error instanceof RejectedCallError && error.message.includes('already exists')) return false;
      throw error;
    }
    this.heartbeat = setInterval(
      () => void this.inTurn(() => this.save()).catch(() => undefined),
      HEARTBEAT_MS,
    ).unref();
    return true;
  }

  /**
   * Notes what the run owns now. A save is the slowest of our requests, since the server writes all its metadata again,
   * so it waits a moment for the next change. Call `flush` before a page's request is sent.
   */
  update(owned: Owned[]): void {
    this.owned = owned;
    clearTimeout(this.flushTimer);
    this.flushTimer = setTimeout(() => void this.flush().catch(() => undefined), FLUSH_DELAY_MS).unref();
  }

  /** Throws a `UsageError` if the lock is no longer ours. */
  flush(): Promise<void> {
    clearTimeout(this.flushTimer);
    return this.inTurn(async () => {
      if (!isUpToDate(this.saved, this.owned)) await this.save();
    });
  }

  /** Leaves the lock on the cluster, where it lapses. */
  async stopHeartbeat(): Promise<void> {
    clearInterval(this.heartbeat);
    clearTimeout(this.flushTimer);
    await this.lastSave.catch(() => undefined);
  }

  /** Removes the lock of a run: by default, of this one. */
  async remove(run: string = this.run): Promise<void> {
    await this.stopHeartbeat();
    if ((await this.read())?.run === run) await this.client.call('DELETE', this.path);
  }

  /** Saves go out one at a time, in order. */
  private inTurn(work: () => Promise<void>): Promise<void> {
    this.lastSave = this.lastSave.then(work, work);
    return this.lastSave;
  }

  private async save(): Promise<void> {
    if ((await this.read())?.run !== this.run) {
      throw new UsageError(`The lock on ${this.client.address.url} was removed or taken during the run.`);
    }
    await this.write('');
  }

  private async write(query: string): Promise<void> {
    const content: LockContent = {
      run: this.run,
      host: hostname(),
      pid: process.pid,
      beatAt: Date.now(),
      claims: this.owned,
    };
    const text = Buffer.from(JSON.stringify(content)).toString('base64url');
    const body = this.isLegacy
      ? { index_patterns: [LOCK_NAME], settings: { [LEGACY_SETTING]: text } }
      : { template: {}, _meta: { doctest: text } };
    await this.client.call('PUT', this.path + query, body);
    this.saved = content.claims;
  }
}

/** An index that is gone may stay on the list if it is there with its UUIDs, which no later index can have. */
function isUpToDate(saved: readonly Owned[], owned: readonly Owned[]): boolean {
  const isIn = (list: readonly Owned[], one: Owned): boolean => list.some((other) => isSame(one, other));
  return owned.every((one) => isIn(saved, one)) && saved.every((one) => one.ids !== undefined || isIn(owned, one));
}

/** Gives `undefined` for what no run wrote, so that such a template is treated as someone else's. */
function decode(text: unknown): LockContent | undefined {
  if (typeof text !== 'string') return undefined;
  try {
    const content: unknown = JSON.parse(Buffer.from(text, 'base64url').toString());
    return Array.isArray(dig(content, 'claims')) ? (content as LockContent) : undefined;
  } catch {
    return undefined;
  }
}

/** Whether the run that holds a lock may still be going. */
export function isAlive({ host, pid, beatAt }: LockContent): boolean {
  if (Date.now() - beatAt > LAPSE_MS) return false;
  if (host !== hostname()) return true;
  try {
    // Signal 0 only asks whether the process exists.
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
