import type { UrlTarget } from '../../config/target.js';
import { ServerError, UsageError } from '../../diagnostics/errors.js';
import { listOf } from '../../diagnostics/wording.js';
import { Client } from '../../server/client.js';
import { NoAnswerError, RejectedCallError } from '../../server/errors.js';
import { identify } from '../../server/identity.js';
import { Kinds } from '../state/kinds.js';
import { isAlive, Lock, LOCK_NAME, type LockContent } from './lock.js';
import { describeLeftovers, undoOwned } from './owned.js';
import { isUserData } from './user-data.js';

/** Takes the cluster's lock, or throws a `UsageError`. Nothing is written before it is known to be safe. */
export async function admit(kinds: Kinds, lock: Lock, { url, allowExisting }: UrlTarget): Promise<void> {
  for (;;) {
    const other = await lock.read();
    if (other && isAlive(other)) throw busyError(url, other);
    const leftovers = await describeLeftovers(other?.claims ?? [], kinds);
    if (leftovers.length > 0) throw leftoversError(url, leftovers);
    const data = [...(await kinds.indices.list()).values()].filter(isUserData).map(({ name }) => name);
    if (data.length > 0 && !allowExisting) {
      // The data may be that of a run which has begun since we read the lock.
      if ((await lock.read())?.run !== other?.run) continue;
      throw dataError(url, data);
    }
    if (other) await lock.remove(other.run);
    if (await lock.take()) return;
    if (!(await lock.read())) {
      throw new UsageError(`${url} has a template named ${LOCK_NAME} that is not ours. A run needs that name.`);
    }
  }
}

/** Removes what a killed run left, and gives its names. */
export async function removeLeftovers(target: UrlTarget): Promise<string[]> {
  const client = new Client(target);
  try {
    const identity = await identify(client);
    const lock = new Lock(client, identity);
    const other = await lock.read();
    if (!other) return [];
    if (isAlive(other)) throw busyError(target.url, other);
    const kinds = new Kinds(client, identity);
    const leftovers = await describeLeftovers(other.claims, kinds);
    await undoOwned(other.claims, kinds);
    await lock.remove(other.run);
    return leftovers;
  } catch (error) {
    throw asServerError(error, `Cannot clean ${target.url}`);
  } finally {
    client.close();
  }
}

export function asServerError(error: unknown, what: string, advice = ''): unknown {
  const isServersFault = error instanceof NoAnswerError || error instanceof RejectedCallError;
  return isServersFault ? new ServerError(`${what}: ${error.message}.${advice}`) : error;
}

function busyError(url: string, { host, pid }: LockContent): UsageError {
  return new UsageError(
    `Another run is using ${url}: process ${pid} on ${host}. If it was killed, its lock lapses within a minute.`,
  );
}

function leftoversError(url: string, leftovers: readonly string[]): UsageError {
  const advice = `To remove just that, run: doctest clean --url ${url}`;
  return new UsageError(`A run that did not finish left this on ${url}: ${listOf(leftovers)}.\n${advice}`);
}

function dataError(url: string, indices: readonly string[]): UsageError {
  const advice = 'Use an empty cluster, or pass --allow-existing to have each request that could change them refused.';
  return new UsageError(`${url} holds data, so nothing was run: ${listOf(indices.toSorted(), 20)}.\n${advice}`);
}
