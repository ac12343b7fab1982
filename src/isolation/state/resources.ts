import { dig, entriesAt } from '../../api/plain-json.js';
import { targetForVersion } from '../../api/requests.js';
import type { Resource } from '../../api/resources.js';
import type { Client } from '../../server/client.js';
import { RejectedCallError } from '../../server/errors.js';
import { withParameters } from '../../syntax/url.js';
import { isAtLeast } from '../../syntax/version.js';
import { unlessRejected, type Change, type Items, type Kind } from './kind.js';

/** The most that the listing of transforms gives at once. The other listings allow more. */
const PAGE_SIZE = 1000;

/** Lists and restores one of the resources of `api/resources.ts`. */
export class ResourceKind implements Kind {
  readonly noun: string;
  private readonly resource: Resource;

  constructor(
    resource: Resource,
    private readonly client: Client,
    private readonly version: string,
  ) {
    const { noun, older } = resource;
    this.noun = noun;
    this.resource = older && !isAtLeast(version, older.before) ? { ...resource, ...older } : resource;
  }

  async list(patterns: readonly string[] = ['*']): Promise<Items> {
    const { lookUpAt } = this.resource;
    const canLookUp = lookUpAt !== undefined && patterns.every((pattern) => /^[^_*,][^*,]*$/.test(pattern));
    return canLookUp ? this.lookUp(patterns, lookUpAt) : this.listAll();
  }

  async undo(changes: readonly Change[]): Promise<void> {
    for (const { name } of changes.filter(({ was }) => was === undefined)) await this.remove(name);
    // A page may delete all built-in templates. The server stores those that arrive together in one change of its state.
    const attempts = await Promise.allSettled(
      changes.filter(({ was }) => was !== undefined).map((change) => this.putBack(change)),
    );
    for (const attempt of attempts) if (attempt.status === 'rejected') throw attempt.reason;
  }

  private async remove(name: string): Promise<void> {
    const { stopWith, deleteQuery = '' } = this.resource;
    if (stopWith) await this.call('POST', `${this.pathOf(name)}/${stopWith}`).catch(unlessRejected);
    await this.call('DELETE', this.pathOf(name) + deleteQuery);
  }

  private async putBack({ name, was }: Change): Promise<void> {
    const { definitionAt, wrapIn } = this.resource;
    if (definitionAt === undefined)
      throw new RejectedCallError(0, `the ${this.noun} ${name} was deleted, and cannot be put back`);
    await this.call('PUT', this.pathOf(name), wrapIn ? { [wrapIn]: was } : was);
  }

  private async lookUp(names: readonly string[], definitionAt: string): Promise<Items> {
    const items: Items = new Map();
    for (const name of names) {
      const definition = dig(await this.call('GET', this.pathOf(name)), definitionAt);
      if (definition !== undefined) items.set(name, withoutDates(definition));
    }
    return items;
  }

  private async listAll(): Promise<Items> {
    const { definitionAt } = this.resource;
    const { under, nameAt, pagedIn } = this.resource.listing ?? {};
    const items: Items = new Map();
    for (let from = 0; ; from += PAGE_SIZE) {
      const page = entriesAt(await this.page(from), under);
      for (const [key, item] of page) {
        const name = nameAt ? String(dig(item, nameAt)) : key;
        items.set(name, definitionAt === undefined ? true : withoutDates(dig(item, definitionAt)));
      }
      if (!pagedIn || page.length < PAGE_SIZE) return items;
    }
  }

  private page(from: number): Promise<unknown> {
    const { at = this.resource.path, pagedIn } = this.resource.listing ?? {};
    if (pagedIn === 'body') return this.call('GET', at, { from, size: PAGE_SIZE });
    return this.call('GET', pagedIn ? withParameters(at, { from: `${from}`, size: `${PAGE_SIZE}` }) : at);
  }

  private pathOf(name: string): string {
    return `${this.resource.path}/${encodeURIComponent(name)}`;
  }

  private call(method: string, target: string, body?: unknown): Promise<unknown> {
    return this.client.call(method, targetForVersion(target, this.version), body);
  }
}

/** From 9.2 on, a server adds these to templates and pipelines, and refuses a definition that holds them. */
function withoutDates(definition: unknown): unknown {
  const members = entriesAt(definition).filter(([key]) => !/^(?:created|modified)_date(?:_millis)?$/.test(key));
  return Object.fromEntries(members);
}
