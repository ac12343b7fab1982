import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '../../server/client.js';
import { RejectedCallError } from '../../server/errors.js';
import type { Change, Items, Kind } from './kind.js';

const ROUNDS = 4;

/**
 * Undoes changes until a listing shows none. One thing can hold another that comes earlier in the order, and a task
 * can add an index as it ends, so there are several rounds. Throws a `RejectedCallError` that names what stays.
 */
export async function undoAll(
  client: Client,
  kinds: readonly Kind[],
  changesIn: (kind: Kind, now: Items) => Change[],
): Promise<void> {
  let cause = '';
  for (let round = 0; ; round++) {
    const lists = await Promise.all(
      kinds.map(async (kind) => ({ kind, changes: changesIn(kind, await kind.list(client)) })),
    );
    const left = lists.filter(({ changes }) => changes.length > 0);
    if (left.length === 0) return;
    if (round === ROUNDS) {
      const names = left.flatMap(({ kind, changes }) => changes.map(({ name }) => `${kind.noun} ${name}`));
      throw new RejectedCallError(0, `${names.join(', ')} could not be undone${cause}`);
    }
    if (round > 1) await sleep(100 * round);
    for (const { kind, changes } of left) {
      await kind.undo(client, changes).catch((error: unknown) => {
        if (!(error instanceof RejectedCallError)) throw error;
        cause = ` (${error.message})`;
      });
    }
  }
}
