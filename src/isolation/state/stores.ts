import type { Client } from '../../server/client.js';
import { RejectedCallError } from '../../server/errors.js';
import { readCatalog, type Store } from './catalog.js';
import type { Kind } from './kind.js';

/** Keeps a request line well under the server's 4 KB. */
const NAMES_PER_REQUEST = 10;
const UNBLOCKED = {
  'index.blocks.read_only': null,
  'index.blocks.read_only_allow_delete': null,
  'index.blocks.metadata': null,
};

/** Indices and data streams. Their aliases go with them. */
export const STORES: Kind = {
  noun: 'index',
  async list(client) {
    return new Map((await readCatalog(client)).map((store) => [store.name, store]));
  },
  async undo(client, changes) {
    const added = changes.flatMap(({ was, now }) => (was === undefined ? [now as Store] : []));
    for (const { name } of added.filter(({ isStream, isSystem }) => isStream && !isSystem)) {
      await client.call('DELETE', `/_data_stream/${encodeURIComponent(name)}`);
    }
    const indices = added
      .filter(({ isStream, isSystem }) => !isStream && !isSystem)
      .map(({ name }) => encodeURIComponent(name));
    while (indices.length > 0) await deleteIndices(client, indices.splice(0, NAMES_PER_REQUEST).join(','));
  },
};

async function deleteIndices(client: Client, names: string): Promise<void> {
  const remove = (): Promise<unknown> => client.call('DELETE', `/${names}?ignore_unavailable=true`);
  await remove().catch(async (error: unknown) => {
    if (!(error instanceof RejectedCallError)) throw error;
    await client.call('PUT', `/${names}/_settings?ignore_unavailable=true`, UNBLOCKED);
    await remove();
  });
}
