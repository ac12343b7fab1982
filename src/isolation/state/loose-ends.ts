import { endpointOf } from '../../api/endpoint.js';
import { get, printJson, scalarOf } from '../../syntax/json.js';
import type { Request } from '../../syntax/steps.js';
import { tokensIn, type Token } from '../../api/tokens.js';
import type { Client } from '../../server/client.js';
import type { Reply } from '../../api/reply.js';
import { unlessRejected } from './named.js';

const SPARE_REPOSITORY = '/_snapshot/doctest-clean-up';

/** What requests have opened that no listing ties to us: search contexts, stored results, tasks and snapshots. */
export class LooseEnds {
  private readonly tokens = new Map<string, Token>();
  private readonly repositories = new Map<string, unknown>();
  /** From `repository/snapshot` to the repository's definition at the time. */
  private readonly snapshots = new Map<string, unknown>();

  note(request: Request, reply: Reply): void {
    if (!reply.isOk) return;
    for (const token of tokensIn(request, reply)) this.tokens.set(token.value, token);
    const { api } = endpointOf(request);
    if (request.method !== 'PUT' && request.method !== 'POST') return;
    const [, repository = '', snapshot] = /^_snapshot\/([^/]+)(?:\/([^_/][^/]*))?$/.exec(api) ?? [];
    if (repository && !snapshot && request.body[0])
      this.repositories.set(repository, JSON.parse(printJson(request.body[0])));
    // With date math, only the answer knows the name.
    const name = scalarOf(get(reply.json, 'snapshot', 'snapshot')) ?? snapshot?.replaceAll('%2F', '/');
    if (snapshot && name) this.snapshots.set(`${repository}/${name}`, this.repositories.get(repository));
  }

  get isEmpty(): boolean {
    return this.tokens.size + this.snapshots.size === 0;
  }

  has(tokenOrSnapshot: string): boolean {
    return this.tokens.has(tokenOrSnapshot) || this.snapshots.has(tokenOrSnapshot);
  }

  /** One that is closed already is no fault. */
  async closeTokens(client: Client): Promise<void> {
    const tokens = [...this.tokens.values()];
    this.tokens.clear();
    for (const token of tokens) await close(client, token).catch(unlessRejected);
  }

  async deleteSnapshots(client: Client): Promise<void> {
    for (const [path, definition] of this.snapshots) {
      const [repository = '', name = ''] = path.split(/\/(.*)/s).map(encodeURIComponent);
      const wasThere = await client.call('DELETE', `/_snapshot/${repository}/${name}`).catch(unlessRejected);
      if (!wasThere && definition) {
        // A page that deletes a repository leaves its files, and the next page to use the place would see them.
        await client.call('PUT', `${SPARE_REPOSITORY}?verify=false`, definition);
        await client
          .call('DELETE', `${SPARE_REPOSITORY}/${name}`)
          .finally(() => client.call('DELETE', SPARE_REPOSITORY));
      }
      this.snapshots.delete(path);
    }
    this.repositories.clear();
  }
}

async function close(client: Client, { kind, value, closeAt }: Token): Promise<unknown> {
  switch (kind) {
    case 'scroll':
      return client.call('DELETE', closeAt, { scroll_id: value });
    case 'pit':
      return client.call('DELETE', closeAt, { id: value });
    case 'cursor':
      return client.call('POST', closeAt, { cursor: value });
    case 'async':
      return client.call('DELETE', `${closeAt}/${encodeURIComponent(value)}`);
    case 'task':
      await client.call('POST', `${closeAt}/${value}/_cancel`).catch(unlessRejected);
      return client.call('GET', `${closeAt}/${value}?wait_for_completion=true`);
  }
}
