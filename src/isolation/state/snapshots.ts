import { setTimeout as sleep } from 'node:timers/promises';
import { REPOSITORIES, repositoryAt, snapshotAt } from '../../api/cluster-requests.js';
import { describe } from '../../api/describe.js';
import { dig, entriesAt } from '../../api/plain-json.js';
import type { Reply } from '../../api/reply.js';
import type { Client } from '../../server/client.js';
import { RejectedCallError } from '../../server/errors.js';
import { get, printJson, scalarOf } from '../../syntax/json.js';
import type { Request } from '../../syntax/steps.js';
import { unlessRejected } from './kind.js';

const SPARE_REPOSITORY = 'doctest-clean-up';
const RESTORE_WAIT_MS = 15_000;

interface Snapshot {
  repository: string;
  name: string;
  /** The definition that the repository had at the time, if a page made it. */
  definition?: unknown;
}

/** The snapshots that our requests have made. Their files outlive the repository, so each is deleted by name. */
export class OwnSnapshots {
  private readonly repositories = new Map<string, unknown>();
  private readonly policyRepositories = new Map<string | undefined, string | undefined>();
  private snapshots: Snapshot[] = [];

  constructor(private readonly client: Client) {}

  get isEmpty(): boolean {
    return this.snapshots.length === 0;
  }

  /** Takes `repository/snapshot`. */
  has(fullName: string): boolean {
    return this.snapshots.some(({ repository, name }) => `${repository}/${name}` === fullName);
  }

  note(request: Request, reply: Reply): void {
    const { api, path } = describe(request);
    const [body] = request.body;
    if (!reply.isOk) return;
    const { repository = this.policyRepositories.get(path.policy_id) } = path;
    if (api === 'slm.put_lifecycle') this.policyRepositories.set(path.policy_id, scalarOf(get(body, 'repository')));
    if (repository === undefined) return;
    if (api === 'snapshot.create_repository' && body) this.repositories.set(repository, JSON.parse(printJson(body)));
    if (api !== 'snapshot.create' && api !== 'snapshot.clone' && api !== 'slm.execute_lifecycle') return;
    // With date math or a policy, only the answer knows the name.
    const inAnswer = scalarOf(get(reply.json, 'snapshot', 'snapshot') ?? get(reply.json, 'snapshot_name'));
    const name = inAnswer ?? path.target_snapshot ?? path.snapshot ?? '';
    this.snapshots.push({ repository, name, definition: this.repositories.get(repository) });
  }

  async deleteAll(): Promise<void> {
    for (const { repository, name, definition } of this.snapshots) {
      const wasThere = await this.delete(repository, name).catch(unlessRejected);
      if (!wasThere && definition) await this.deleteThroughSpareRepository(name, definition);
    }
    this.snapshots = [];
    this.repositories.clear();
    this.policyRepositories.clear();
  }

  /** A server deletes no snapshot while a restore is going on, so this waits for that to end. */
  private async delete(repository: string, name: string): Promise<unknown> {
    const deadline = Date.now() + RESTORE_WAIT_MS;
    for (;;) {
      try {
        return await this.client.call('DELETE', snapshotAt(repository, name));
      } catch (error) {
        const isBusy = error instanceof RejectedCallError && error.status === 503;
        if (!isBusy || Date.now() > deadline) throw error;
      }
      await sleep(50);
    }
  }

  /** A page that deletes a repository leaves its files, and the next page to use the place would see them. */
  private async deleteThroughSpareRepository(name: string, definition: unknown): Promise<void> {
    await this.client.call('PUT', `${repositoryAt(SPARE_REPOSITORY)}?verify=false`, definition);
    try {
      await this.delete(SPARE_REPOSITORY, name);
    } finally {
      await this.client.call('DELETE', repositoryAt(SPARE_REPOSITORY));
    }
  }
}

/** For a server of our own. A policy makes snapshots on its schedule, which no request names. */
export async function emptyFileRepositories(client: Client): Promise<void> {
  for (const [repository, definition] of entriesAt(await client.call('GET', REPOSITORIES))) {
    if (dig(definition, 'type') !== 'fs') continue;
    for (const [, snapshot] of entriesAt(await client.call('GET', snapshotAt(repository, '_all')), 'snapshots')) {
      await client.call('DELETE', snapshotAt(repository, String(dig(snapshot, 'snapshot'))));
    }
  }
}
