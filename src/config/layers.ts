import type { Config } from './schema.js';

/** Later layers win. One that chooses a server, or a way to sign in, drops what earlier layers chose instead. */
export function mergeLayers(layers: readonly Config[]): Config {
  return layers.reduce((merged: Config, layer) => {
    const given: Config = Object.fromEntries(Object.entries<unknown>(layer).filter(([, value]) => value !== undefined));
    const build = given.server ?? given.image ?? given.distribution;
    return {
      ...merged,
      ...((given.url ?? given.cloudId ?? given.engine ?? build) && { url: undefined, cloudId: undefined }),
      ...(build && { image: undefined, distribution: undefined }),
      ...((given.password ?? given.apiKey) && { password: undefined, apiKey: undefined }),
      ...given,
      rules: { ...merged.rules, ...given.rules },
      attributes: { ...merged.attributes, ...given.attributes },
      settings: { ...merged.settings, ...given.settings },
    };
  }, {});
}
