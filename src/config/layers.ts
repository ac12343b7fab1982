import { OFFICIAL } from './choices.js';
import type { Config } from './schema.js';

/** Lays configs over each other. Later layers win. */
export function mergeLayers(layers: readonly Config[]): Config {
  return layers.reduce(withLayer, {});
}

function withLayer(earlier: Config, layer: Config): Config {
  const given: Config = Object.fromEntries(Object.entries<unknown>(layer).filter(([, value]) => value !== undefined));
  return {
    ...withoutRivalsOf(given, earlier),
    ...given,
    rules: { ...earlier.rules, ...given.rules },
    attributes: { ...earlier.attributes, ...given.attributes },
    settings: { ...earlier.settings, ...given.settings },
  };
}

/** A layer that chooses a server, or a way to sign in, drops what earlier layers chose instead. */
function withoutRivalsOf(given: Config, earlier: Config): Config {
  const kept = { ...earlier };
  const choosesBuild = (given.server ?? given.image ?? given.distribution) !== undefined;
  if (choosesBuild || (given.url ?? given.cloudId ?? given.engine) !== undefined) {
    delete kept.url;
    delete kept.cloudId;
  }
  if (choosesBuild) {
    delete kept.image;
    // The official archive is to be had for any version, so another version does not replace it.
    if (kept.distribution !== OFFICIAL || given.image !== undefined) delete kept.distribution;
  }
  if ((given.password ?? given.apiKey) !== undefined) {
    delete kept.password;
    delete kept.apiKey;
  }
  return kept;
}
