import type { UrlTarget } from '../../config/target.js';
import { ServerError, UsageError } from '../../diagnostics/errors.js';
import { listOf } from '../../diagnostics/wording.js';
import { Client } from '../../server/client.js';
import { NoAnswerError, RejectedCallError } from '../../server/errors.js';
import { identify } from '../../server/identity.js';
import { readCatalog } from '../state/catalog.js';
import { readState } from '../state/kinds.js';
import { undoAll } from '../state/restore.js';
import { claimedChanges, describeClaims } from './claims.js';
import { isAlive, Ledger, LEDGER_NAME, type Entry } from './ledger.js';

/** The stack's own indices that servers do not mark as system indices. Any other name, with a dot or not, is a user's. */
const OF_THE_STACK =
  /^(?:\.(?:security|kibana|tasks$|watches$|triggered_watches$|watcher-history|monitoring-|ml-|async-search$|apm-|slm-history|logs-deprecation|logs-elasticsearch\.|transform-|reporting-|internal\.alerts|slo-observability|fleet-)|ilm-history-\d)/;

/** Takes the cluster's lock, or refuses the cluster. Nothing is written before it is known to be safe. */
export async function admit(client: Client, ledger: Ledger, { url, allowExisting }: UrlTarget): Promise<void> {
  for (;;) {
    const other = await ledger.read();
    if (other && isAlive(other)) throw busy(url, other);
    if (other && other.claims.length > 0) {
      const left = listOf(describeClaims(other.claims));
      throw new UsageError(
        `A run that did not finish left this on ${url}: ${left}.\nTo remove just that, run: doctest clean --url ${url}`,
      );
    }
    const data = (await readCatalog(client)).filter(({ name, isSystem }) => !isSystem && !OF_THE_STACK.test(name));
    if (data.length > 0 && !allowExisting) {
      // It may be that of a run which has begun since we looked.
      if ((await ledger.read())?.run !== other?.run) continue;
      const advice =
        'Use an empty cluster, or pass --allow-existing to have each request that could change them refused.';
      throw new UsageError(
        `${url} holds data, so nothing was run: ${listOf(data.map(({ name }) => name).sort(), 20)}.\n${advice}`,
      );
    }
    if (other) await ledger.remove(other.run);
    if (await ledger.take()) return;
    if (!(await ledger.read()))
      throw new UsageError(`${url} has a template named ${LEDGER_NAME} that is not ours. A run needs that name.`);
  }
}

function busy(url: string, { host, pid }: Entry): UsageError {
  return new UsageError(
    `Another run is using ${url}: process ${pid} on ${host}. If it was killed, its lock lapses within a minute.`,
  );
}

/** Removes what a killed run left, and gives its names. */
export async function removeLeftovers(target: UrlTarget): Promise<string[]> {
  const client = new Client(target);
  try {
    const identity = await identify(client);
    const ledger = new Ledger(client, identity);
    const entry = await ledger.read();
    if (!entry) return [];
    if (isAlive(entry)) throw busy(target.url, entry);
    const kinds = [...(await readState(client, identity)).keys()];
    await undoAll(client, kinds, (kind, now) => claimedChanges(entry.claims, kind, now));
    await ledger.remove(entry.run);
    return describeClaims(entry.claims);
  } catch (error) {
    throw asServerError(error, `Cannot clean ${target.url}`);
  } finally {
    client.close();
  }
}

export function asServerError(error: unknown, what: string): unknown {
  return error instanceof NoAnswerError || error instanceof RejectedCallError
    ? new ServerError(`${what}: ${error.message}.`)
    : error;
}
