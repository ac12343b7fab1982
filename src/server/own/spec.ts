import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { OwnTarget } from '../../config/target.js';
import { hashOf } from '../../source/hash.js';

/** All that a target asks of a server but the engine, by config key. Values are hashed, since some hold secrets. */
export type Spec = Record<string, string>;

export function specOf(target: OwnTarget): Spec {
  const values = {
    server: target.version,
    image: target.image,
    distribution: target.distribution,
    settings: Object.entries(target.settings).sort(),
    javaOptions: target.javaOptions,
    configDir: target.configDir === undefined ? [] : contentsOf(target.configDir),
    security: target.security,
    inference: target.inference,
  };
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, hashOf([value])]));
}

function contentsOf(folder: string): [name: string, content: string][] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return files.map((name) => [name, readFileSync(join(folder, name), 'base64')]);
}
