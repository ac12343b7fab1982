import { existsSync, readFileSync } from 'node:fs';
import { chmod, copyFile, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { ServerError } from '../../diagnostics/errors.js';
import { hashOf } from '../../source/hash.js';
import { shorten } from '../../diagnostics/wording.js';
import type { RunContext } from '../context.js';
import { filesInZip, unpack } from './archive.js';
import { failureOf } from './programs.js';
import { fromShelf } from './shelf.js';

/** Artifacts are `group:artifact:version[:type]`. A module's own jar comes first. */
export interface Recipe {
  distribution: string;
  lacks?: string;
  modules?: Record<string, string[]>;
}

export function recipes(): Record<string, Recipe | undefined> {
  return JSON.parse(readFileSync(new URL('../../../containers/artifacts.json', import.meta.url), 'utf8')) as Record<
    string,
    Recipe
  >;
}

export function shelfName(version: string): string {
  return `elasticsearch-${version}-${hashOf(recipes()[version] ?? '').slice(0, 8)}`;
}

/** Goes through `mvn`, so that the user's mirrors and proxies hold. Gives the distribution's home. */
export function fromMaven(version: string, { distribution, modules = {} }: Recipe, host: RunContext): Promise<string> {
  return fromShelf(shelfName(version), host, async (work, warden) => {
    host.notify(`Fetching Elasticsearch ${version} through Maven. This happens once…`);
    await writeFile(join(work, 'pom.xml'), pomFor([...new Set([distribution, ...Object.values(modules).flat()])]));
    const failure = await failureOf('mvn', ['--batch-mode', '--quiet', 'dependency:copy'], work, warden, host);
    if (failure !== undefined) {
      const cause = /\[ERROR\] (.*)/.exec(stripVTControlCharacters(failure))?.[1] ?? failure.trim();
      const advice = 'Check the network and the mirror in your Maven settings, or pass --distribution or --url.';
      throw new ServerError(
        `Maven could not fetch Elasticsearch ${version}: ${shorten(cause.replace(/\/\/[^/\s]*@/g, '//'), 600)}\n${advice}`,
      );
    }
    const fetched = (artifact: string): string => join(work, 'fetched', fileName(artifact));
    const home = await unpack(fetched(distribution), work, warden, host);
    for (const [name, jars] of Object.entries(modules)) {
      const folder = join(home, 'modules', name);
      await mkdir(folder);
      for (const jar of jars)
        await copyFile(fetched(jar), join(folder, fileName(jar))).then(() => chmod(join(folder, fileName(jar)), 0o644));
      await writeFile(join(folder, 'plugin-descriptor.properties'), await descriptorIn(fetched(jars[0] ?? ''), home));
    }
    return home;
  });
}

function fileName(artifact: string): string {
  const [, name, version, type = 'jar'] = artifact.split(':');
  return `${name}-${version}.${type}`;
}

function pomFor(artifacts: readonly string[]): string {
  const element = (name: string, ...content: (string | undefined)[]): string =>
    `<${name}>${content.join('')}</${name}>`;
  const items = artifacts.map((artifact) => {
    const [group, name, version, type = 'jar'] = artifact.split(':');
    return element(
      'artifactItem',
      element('groupId', group),
      element('artifactId', name),
      element('version', version),
      element('type', type),
    );
  });
  const configuration = element(
    'configuration',
    element('outputDirectory', 'fetched'),
    element('artifactItems', ...items),
  );
  const plugin = element(
    'plugin',
    element('artifactId', 'maven-dependency-plugin'),
    element('version', '2.8'),
    configuration,
  );
  const identity = [
    element('modelVersion', '4.0.0'),
    element('groupId', 'doctest'),
    element('artifactId', 'server'),
    element('version', '1'),
  ];
  return element('project', ...identity, element('build', element('plugins', plugin)));
}

/** A descriptor may extend modules that Maven does not carry, and the node would not start without them. */
async function descriptorIn(jar: string, home: string): Promise<string> {
  const [content] = Object.values(await filesInZip(jar, (name) => name.endsWith('/plugin-descriptor.properties')));
  const isThere = (module: string): boolean => existsSync(join(home, 'modules', module.replace(/;.*/, '')));
  const text = new TextDecoder().decode(content);
  return text.replace(/(?<=^extended\.plugins=).*/m, (modules) => modules.split(',').filter(isThere).join(','));
}
