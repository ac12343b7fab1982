import type { Client } from '../../server/client.js';
import { RejectedCallError } from '../../server/errors.js';
import { dig, entriesAt, type Kind } from './kind.js';

/** How to reach a kind of thing that lives at `path/name`. */
export interface Named {
  noun: string;
  path: string;
  /** Where to ask for all of them, if not at `path`. */
  listAt?: string;
  /** For a listing that takes its size in a body. */
  listBody?: object;
  /** Where the answer holds them, if not at its top. */
  under?: string;
  /** For an answer that is a list: where an item holds its name. */
  nameAt?: string;
  /** Where an item holds what `PUT` takes. Without it, an item is known by its name alone and cannot be restored. */
  bodyAt?: string;
  /** The key that `PUT` wants around that. */
  wrapIn?: string;
  /** Where a write names it, if not right after `path`. */
  namedBy?: RegExp;
  /** Actions such as `_stop` that must come before it can be deleted. */
  first?: string[];
  deleteQuery?: string;
}

export function namedKind(named: Named): Kind {
  const { noun, path, listAt = path, under, nameAt, bodyAt, wrapIn, namedBy, first = [], deleteQuery = '' } = named;
  const pathOf = (name: string): string => `${path}/${encodeURIComponent(name)}`;
  const remove = async (client: Client, name: string): Promise<void> => {
    for (const action of first) await client.call('POST', `${pathOf(name)}/${action}`).catch(unlessRejected);
    await client.call('DELETE', pathOf(name) + deleteQuery);
  };
  return {
    noun,
    writtenBy: namedBy ?? new RegExp(`^${path.slice(1).replace('_xpack/', '_')}/([^/]+)`),
    async list(client) {
      const items = entriesAt(await client.call('GET', listAt, named.listBody), under);
      return new Map(
        items.map(([key, item]) => [
          nameAt ? String(dig(item, nameAt)) : key,
          bodyAt === undefined ? true : withoutDates(dig(item, bodyAt)),
        ]),
      );
    },
    async undo(client, changes) {
      for (const { name, was } of changes) {
        if (was === undefined) await remove(client, name);
        else if (bodyAt === undefined)
          throw new RejectedCallError(0, `the ${noun} ${name} was deleted, and cannot be put back`);
        else await client.call('PUT', pathOf(name), wrapIn ? { [wrapIn]: was } : was);
      }
    },
  };
}

/** From 9.2 on, a server adds these to templates and pipelines, and refuses to take them back. */
function withoutDates(definition: unknown): unknown {
  return Object.fromEntries(
    entriesAt(definition).filter(([key]) => !/^(?:created|modified)_date(?:_millis)?$/.test(key)),
  );
}

export function unlessRejected(error: unknown): undefined {
  if (error instanceof RejectedCallError) return undefined;
  throw error;
}
