import { CLUSTER_SETTINGS } from '../../api/cluster-requests.js';
import { dig, entriesAt } from '../../api/plain-json.js';
import { targetForVersion } from '../../api/requests.js';
import {
  MODES,
  ONLY_SWITCH,
  RESOURCES_USED_BY_INDICES,
  RESOURCES_USING_INDICES,
  SERVICES,
  SETTING_NOUN,
  type Switch,
} from '../../api/resources.js';
import type { Client } from '../../server/client.js';
import type { Identity } from '../../server/identity.js';
import { indexKind, type Index } from './indices.js';
import type { Change, Items, Kind } from './kind.js';
import { ResourceKind } from './resources.js';

const SCOPES = ['persistent', 'transient'];

/** All that a page can leave on one cluster. A server turns down the listing of a kind that it lacks. */
export class Kinds {
  readonly indices: Kind<Index>;
  /** In the order of removal: what uses a thing goes before it. */
  readonly all: readonly Kind[];

  constructor(client: Client, identity: Identity) {
    const { version } = identity;
    this.indices = indexKind(client, identity);
    this.all = [
      settingKind(client),
      ...MODES.map((mode) => switchKind(mode, client, version)),
      ...RESOURCES_USING_INDICES.map((resource) => new ResourceKind(resource, client, version)),
      this.indices,
      ...RESOURCES_USED_BY_INDICES.map((resource) => new ResourceKind(resource, client, version)),
      ...SERVICES.map((service) => switchKind(service, client, version)),
    ];
  }

  named(noun: string | undefined): Kind | undefined {
    return this.all.find((kind) => kind.noun === noun);
  }
}

/** Each setting is named as `persistent/key` or `transient/key`. */
function settingKind(client: Client): Kind {
  return {
    noun: SETTING_NOUN,
    async list() {
      const answer = await client.call('GET', CLUSTER_SETTINGS);
      const settings: Items = new Map();
      for (const scope of SCOPES) {
        for (const [key, value] of entriesAt(answer, scope)) settings.set(`${scope}/${key}`, value);
      }
      return settings;
    },
    async undo(changes) {
      // A read-only cluster takes only a request that does nothing but lift the block.
      const blocks = changes.filter(({ name }) => name.includes('/cluster.blocks.'));
      for (const block of blocks) await client.call('PUT', CLUSTER_SETTINGS, formerSettings([block]));
      // The others go in one request, since they may depend on each other.
      const others = changes.filter((change) => !blocks.includes(change));
      if (others.length > 0) await client.call('PUT', CLUSTER_SETTINGS, formerSettings(others));
    },
  };
}

function formerSettings(changes: readonly Change[]): object {
  const inScope = (scope: string): object => {
    const own = changes.filter(({ name }) => name.startsWith(`${scope}/`));
    return Object.fromEntries(own.map(({ name, was }) => [name.slice(scope.length + 1), was ?? null]));
  };
  return Object.fromEntries(SCOPES.map((scope) => [scope, inScope(scope)]));
}

/** Each item tells whether a switch is on. */
function switchKind(control: Switch, client: Client, version: string): Kind {
  const isOn = (status: unknown): boolean => /^(?:true|running|start)/i.test(String(status));
  return {
    noun: control.noun,
    async list() {
      const answer = await client.call('GET', targetForVersion(control.statusAt, version));
      const [, inEach] = control.statusIn.split('{name}');
      if (inEach === undefined) return new Map([[ONLY_SWITCH, isOn(dig(answer, control.statusIn))]]);
      return new Map(entriesAt(answer).map(([name, status]) => [name, isOn(dig(status, inEach))]));
    },
    async undo(changes) {
      for (const { name, was } of changes) {
        await client.call('POST', targetForVersion(control.setAt(was === true, name), version));
      }
    },
  };
}
