// Fetches through the user's `mvn`, so that their mirrors and proxies hold.
import { existsSync, readFileSync } from 'node:fs';
import { chmod, copyFile, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { cacheFolder } from '../../config/cache-folder.js';
import { ServerError } from '../../diagnostics/errors.js';
import { shorten } from '../../diagnostics/wording.js';
import { hashOf } from '../../source/hash.js';
import { ownFile } from '../../source/own-files.js';
import type { RunContext } from '../context.js';
import { filesInZip, unpack } from './archive.js';
import { distributionFolder, ensureCached, type WorkFolder } from './download-cache.js';
import { findProgram, runProgram } from './programs.js';

/** `group:artifact:version`, and then `:type` for what is no jar. */
type Artifact = string;

/** What a distribution is assembled from. */
export interface MavenDistribution {
  distribution: Artifact;
  /** What it cannot do, in words for the user. */
  lacks?: string;
  /** The jars of each module to add. A module's own jar comes first. */
  modules?: Record<string, Artifact[]>;
}

const FETCHED = 'fetched';

/** By version. */
export function mavenDistributions(): Record<string, MavenDistribution | undefined> {
  const text = readFileSync(ownFile('containers/artifacts.json'), 'utf8');
  return JSON.parse(text) as Record<string, MavenDistribution>;
}

export function mavenHome(version: string, env: NodeJS.ProcessEnv): string {
  return distributionFolder(`elasticsearch-${version}-${hashOf(mavenDistributions()[version] ?? '').slice(0, 8)}`, env);
}

/** Assembles a distribution unless it is in the cache, and gives its home. */
export async function distributionFromMaven(
  version: string,
  { distribution, modules = {} }: MavenDistribution,
  context: RunContext,
): Promise<string> {
  const home = mavenHome(version, context.env);
  await ensureCached(home, context, async (work) => {
    const artifacts = [...new Set([distribution, ...Object.values(modules).flat()])];
    const advice = 'Check the network and the mirror in your Maven settings, or pass --distribution official or --url.';
    const fetched = await fetchArtifacts({ artifacts, what: `Elasticsearch ${version}`, advice }, work, context);
    const assembled = await unpack(join(fetched, fileName(distribution)), work, context);
    for (const [name, jars] of Object.entries(modules)) await addModule(assembled, name, jars.map(fileName), fetched);
    return assembled;
  });
  return home;
}

/** Fetches one jar unless it is in the cache, and gives its path. Messages call it `what`. */
export async function jarFromMaven(artifact: Artifact, what: string, context: RunContext): Promise<string> {
  const folder = join(cacheFolder(context.env), 'jars', artifact.replaceAll(':', '-'));
  const advice = 'Check the network and the mirror in your Maven settings.';
  await ensureCached(folder, context, (work) => fetchArtifacts({ artifacts: [artifact], what, advice }, work, context));
  return join(folder, fileName(artifact));
}

/** Gives the folder that holds them. `advice` is for when they cannot be had. */
async function fetchArtifacts(
  { artifacts, what, advice }: { artifacts: Artifact[]; what: string; advice: string },
  work: WorkFolder,
  context: RunContext,
): Promise<string> {
  if (!findProgram('mvn', context.env)) throw new ServerError(`${what} is fetched through Maven. Install Maven.`);
  context.notify(`Fetching ${what} through Maven. This happens once…`);
  await writeFile(join(work.path, 'pom.xml'), pomFor(artifacts));
  const { isOk, output } = await runProgram('mvn', ['--batch-mode', '--quiet', 'dependency:copy'], work, context);
  if (isOk) return join(work.path, FETCHED);
  const cause = /\[ERROR\] (.*)/.exec(stripVTControlCharacters(output))?.[1] ?? output.trim();
  const withoutCredentials = cause.replace(/\/\/[^/\s]*@/g, '//');
  throw new ServerError(`Maven could not fetch ${what}: ${shorten(withoutCredentials, 600)}\n${advice}`);
}

function fileName(artifact: Artifact): string {
  const [, name, version, type = 'jar'] = artifact.split(':');
  return `${name}-${version}.${type}`;
}

function pomFor(artifacts: readonly Artifact[]): string {
  const items = artifacts.map((artifact) => {
    const [group, name, version, type = 'jar'] = artifact.split(':');
    return `<artifactItem>
      <groupId>${group}</groupId><artifactId>${name}</artifactId><version>${version}</version><type>${type}</type>
    </artifactItem>`;
  });
  return `<project>
    <modelVersion>4.0.0</modelVersion>
    <groupId>doctest</groupId><artifactId>fetch</artifactId><version>1</version>
    <build><plugins><plugin>
      <artifactId>maven-dependency-plugin</artifactId><version>2.8</version>
      <configuration>
        <outputDirectory>${FETCHED}</outputDirectory>
        <artifactItems>${items.join('')}</artifactItems>
      </configuration>
    </plugin></plugins></build>
  </project>`;
}

async function addModule(home: string, name: string, jars: string[], fetched: string): Promise<void> {
  const folder = join(home, 'modules', name);
  await mkdir(folder);
  for (const jar of jars) {
    await copyFile(join(fetched, jar), join(folder, jar));
    await chmod(join(folder, jar), 0o644);
  }
  const [ownJar = ''] = jars;
  await writeFile(join(folder, 'plugin-descriptor.properties'), await descriptorIn(join(folder, ownJar), home));
}

/** Leaves out the extended modules that Maven does not carry, since the node would not start without them. */
async function descriptorIn(jar: string, home: string): Promise<string> {
  const [content] = Object.values(await filesInZip(jar, (name) => name.endsWith('/plugin-descriptor.properties')));
  const isThere = (module: string): boolean => existsSync(join(home, 'modules', module.replace(/;.*/, '')));
  const text = new TextDecoder().decode(content);
  return text.replace(/(?<=^extended\.plugins=).*/m, (modules) => modules.split(',').filter(isThere).join(','));
}
