import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { isAtLeast } from '../../syntax/version.js';
import { UsageError } from '../../diagnostics/errors.js';
import type { Client } from '../../server/client.js';
import { RejectedCallError } from '../../server/errors.js';
import type { Identity } from '../../server/identity.js';
import { dig } from '../state/kind.js';
import type { Claim } from './claims.js';

export const LEDGER_NAME = 'doctest-lock';
const HEARTBEAT_MS = 15_000;
/** Any name is valid under this prefix, so a template of 6.x, which has no `_meta`, can carry text in it. */
const CARRIER = 'index.routing.allocation.require.doctest';

export interface Entry {
  run: string;
  host: string;
  pid: number;
  beatAt: number;
  claims: Claim[];
}

/**
 * A template on the cluster that applies to no index. It is the lock that keeps two runs apart, and the list of what
 * a run has made, which outlives a run that is killed.
 */
export class Ledger {
  private readonly run = randomUUID();
  private readonly isLegacy: boolean;
  private readonly path: string;
  private claims: Claim[] = [];
  private writing: Promise<unknown> = Promise.resolve();
  private heartbeat: NodeJS.Timeout | undefined;

  constructor(
    private readonly client: Client,
    { version }: Identity,
  ) {
    this.isLegacy = !isAtLeast(version, '7.8.0');
    this.path = `/${this.isLegacy ? '_template' : '_component_template'}/${LEDGER_NAME}`;
  }

  async read(): Promise<Entry | undefined> {
    const body = await this.client.call('GET', this.path);
    const text = dig(
      body,
      this.isLegacy ? `${LEDGER_NAME}.settings.${CARRIER}` : 'component_templates.0.component_template._meta.doctest',
    );
    return typeof text === 'string' ? (JSON.parse(Buffer.from(text, 'base64url').toString()) as Entry) : undefined;
  }

  /** False when another run was first. */
  async take(): Promise<boolean> {
    try {
      await this.write('?create=true');
    } catch (error) {
      if (error instanceof RejectedCallError && error.message.includes('already exists')) return false;
      throw error;
    }
    this.heartbeat = setInterval(() => void this.save(this.claims).catch(() => undefined), HEARTBEAT_MS).unref();
    return true;
  }

  save(claims: Claim[]): Promise<unknown> {
    this.claims = claims;
    const save = async (): Promise<void> => {
      if ((await this.read())?.run !== this.run)
        throw new UsageError(`The lock on ${this.client.address.url} was removed or taken during the run.`);
      await this.write('');
    };
    return (this.writing = this.writing.then(save, save));
  }

  /** Leaves the entry on the cluster. */
  async stopBeating(): Promise<void> {
    clearInterval(this.heartbeat);
    await this.writing.catch(() => undefined);
  }

  /** Removes the entry of a run: by default, this one. */
  async remove(run: string = this.run): Promise<void> {
    await this.stopBeating();
    if ((await this.read())?.run === run) await this.client.call('DELETE', this.path);
  }

  private write(query: string): Promise<unknown> {
    const entry: Entry = { run: this.run, host: hostname(), pid: process.pid, beatAt: Date.now(), claims: this.claims };
    const text = Buffer.from(JSON.stringify(entry)).toString('base64url');
    const body = this.isLegacy
      ? { index_patterns: [LEDGER_NAME], settings: { [CARRIER]: text } }
      : { template: {}, _meta: { doctest: text } };
    return this.client.call('PUT', this.path + query, body);
  }
}

export function isAlive({ host, pid, beatAt }: Entry): boolean {
  if (Date.now() - beatAt > 4 * HEARTBEAT_MS) return false;
  try {
    return host !== hostname() || process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
