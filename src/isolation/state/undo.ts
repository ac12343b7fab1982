import { setTimeout as sleep } from 'node:timers/promises';
import { RejectedCallError } from '../../server/errors.js';
import type { Change, Kind } from './kind.js';

const ROUNDS = 4;

/**
 * Undoes changes until a listing shows none. It takes several rounds, because an item can be in use by one that comes
 * later in the order, and a task can add an index as it ends. Throws a `RejectedCallError` that names what stays.
 */
export async function undoAll(kinds: readonly Kind[], findChanges: (kind: Kind) => Promise<Change[]>): Promise<void> {
  let lastRefusal = '';
  for (let round = 0; ; round++) {
    const found = await Promise.all(kinds.map(async (kind) => ({ kind, changes: await findChanges(kind) })));
    const left = found.filter(({ changes }) => changes.length > 0);
    if (left.length === 0) return;
    if (round === ROUNDS) {
      const names = left.flatMap(({ kind, changes }) => changes.map(({ name }) => `${kind.noun} ${name}`));
      throw new RejectedCallError(0, `${names.join(', ')} could not be undone${lastRefusal}`);
    }
    if (round > 1) await sleep(100 * round);
    for (const { kind, changes } of left) {
      try {
        await kind.undo(changes);
      } catch (error) {
        if (!(error instanceof RejectedCallError)) throw error;
        lastRefusal = ` (${error.message})`;
      }
    }
  }
}
