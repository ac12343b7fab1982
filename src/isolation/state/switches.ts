import { dig, entriesAt, type Kind } from './kind.js';

/** Each is named as `persistent/key` or `transient/key`. */
export const SETTINGS: Kind = {
  noun: 'cluster setting',
  writtenBy: /^_cluster\/settings$/,
  async list(client) {
    const body = await client.call('GET', '/_cluster/settings?flat_settings=true');
    const of = (scope: string): [string, unknown][] =>
      entriesAt(body, scope).map(([key, value]) => [`${scope}/${key}`, value]);
    return new Map([...of('persistent'), ...of('transient')]);
  },
  async undo(client, changes) {
    // A read-only cluster takes a request only if it does nothing but lift the block. The rest may depend on each other.
    const blocks = changes.filter(({ name }) => name.includes('/cluster.blocks.'));
    for (const group of [...blocks.map((block) => [block]), changes.filter((change) => !blocks.includes(change))]) {
      const of = (scope: string): object =>
        Object.fromEntries(
          group
            .filter(({ name }) => name.startsWith(scope))
            .map(({ name, was }) => [name.slice(scope.length), was ?? null]),
        );
      if (group.length > 0)
        await client.call('PUT', '/_cluster/settings', { persistent: of('persistent/'), transient: of('transient/') });
    }
  },
};

/** A service that a page can stop and start. Its one item is named `state`, and tells whether it runs. */
export function service(noun: string, statusPath: string, field: string, controlPrefix: string): Kind {
  return {
    noun,
    writtenBy: new RegExp(`^${controlPrefix.slice(1).replace('_xpack/', '_')}(?:start|stop)$`),
    async list(client) {
      const state = String(dig(await client.call('GET', statusPath), field));
      return new Map([['state', /^(?:running|start)/i.test(state)]]);
    },
    async undo(client, [change]) {
      await client.call('POST', controlPrefix + (change?.was ? 'start' : 'stop'));
    },
  };
}
