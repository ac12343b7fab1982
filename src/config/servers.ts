import { UsageError } from '../diagnostics/errors.js';
import { OFFICIAL } from './choices.js';
import type { Config } from './schema.js';

/** Gives a config for each version that `server` lists, in which `server` is that one version. */
export function configPerServer(config: Config): [Config, ...Config[]] {
  const [first, ...others] = new Set(config.server?.split(/, */));
  const namesCluster = (config.url ?? config.cloudId) !== undefined;
  if (others.length === 0 || namesCluster) return [{ ...config, server: first }];
  if (config.image !== undefined || (config.distribution ?? OFFICIAL) !== OFFICIAL) {
    const key = config.image === undefined ? 'distribution' : 'image';
    throw new UsageError(
      `"server" lists several versions, but "${key}" names the files of one. Leave one of them out.`,
    );
  }
  return [{ ...config, server: first }, ...others.map((server) => ({ ...config, server }))];
}
