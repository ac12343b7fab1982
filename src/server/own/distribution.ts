// Where the files of a server come from when it runs as a Java process: the user, Elastic's archive, or Maven.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { OFFICIAL } from '../../config/choices.js';
import type { OwnTarget } from '../../config/target.js';
import { ServerError, UsageError } from '../../diagnostics/errors.js';
import { hashOf } from '../../source/hash.js';
import type { RunContext } from '../context.js';
import { unpack } from './archive.js';
import { DOCKER_ADVICE } from './docker-sockets.js';
import { distributionFolder, ensureCached, isCached } from './download-cache.js';
import { distributionFromMaven, mavenDistributions, mavenHome } from './maven.js';
import { archiveName, bringsJdk, officialDistribution } from './official.js';
import { findJavaHome, findProgram } from './programs.js';

type Wanted = Pick<OwnTarget, 'distribution' | 'version'>;

export interface Distribution {
  home: string;
  version: string;
  modules: string[];
  /** Missing when the distribution has a JDK of its own. */
  javaHome?: string;
  /** What it cannot do, in words for the user. */
  lacks?: string;
}

const JAVA = 'Java 17 or later';

/** Differs whenever the files could. It fetches and starts nothing. */
export function distributionId({ distribution, version }: Wanted, env: NodeJS.ProcessEnv): string {
  const javaHome = findJavaHome(env);
  if (distribution === undefined) return hashOf([basename(mavenHome(version, env)), javaHome]);
  if (distribution === OFFICIAL) return hashOf([archiveName(version), bringsJdk(version) || javaHome]);
  return hashOf([distribution, javaHome, modificationTimes(distribution)]);
}

function modificationTimes(path: string): (number | undefined)[] {
  if (!existsSync(path)) throw new UsageError(`There is no distribution at ${path}.`);
  const parts = statSync(path).isDirectory() ? ['lib', 'modules', 'plugins', 'config/elasticsearch.yml'] : [''];
  return parts.map((part) => statSync(join(path, part), { throwIfNoEntry: false })?.mtimeMs);
}

/** Fetches or unpacks the distribution if need be. */
export async function getDistribution(wanted: Wanted, context: RunContext): Promise<Distribution> {
  const home = await homeOf(wanted, context);
  const jars = namesIn(join(home, 'lib'));
  const version = jars.map((jar) => /^elasticsearch-(\d+\.\d+\.\d+)/.exec(jar)?.[1]).find(Boolean);
  if (!version) {
    const place = wanted.distribution === OFFICIAL ? home : wanted.distribution;
    throw new UsageError(`${place} is not an Elasticsearch distribution: it has no lib/elasticsearch-VERSION.jar.`);
  }
  const hasJdk = existsSync(join(home, 'jdk')) || existsSync(join(home, 'jdk.app'));
  return {
    home,
    version,
    modules: namesIn(join(home, 'modules')),
    javaHome: hasJdk ? undefined : requireJava(version, context.env),
    lacks: wanted.distribution === undefined ? mavenDistributions()[version]?.lacks : undefined,
  };
}

async function homeOf({ distribution, version }: Wanted, context: RunContext): Promise<string> {
  if (distribution === undefined) return homeFromMaven(version, context);
  if (distribution === OFFICIAL) {
    if (!bringsJdk(version)) requireJava(version, context.env);
    return officialDistribution(version, context);
  }
  if (statSync(distribution).isDirectory()) return distribution;
  const id = hashOf([distribution, modificationTimes(distribution)]).slice(0, 8);
  const home = distributionFolder(`${basename(distribution)}-${id}`, context.env);
  await ensureCached(home, context, (work) => unpack(distribution, work, context));
  return home;
}

/** Maven is the last resort, so these errors name every other way to get a server. */
async function homeFromMaven(version: string, context: RunContext): Promise<string> {
  const { env } = context;
  const official = "Pass --distribution official to download Elastic's archive";
  const parts = mavenDistributions()[version];
  if (!parts) {
    const known = Object.keys(mavenDistributions()).join(', ');
    const problem = `Maven has no Elasticsearch ${version} that we can assemble, only ${known}.`;
    throw new ServerError(`${problem} ${official}, or use Docker or --url.\n${DOCKER_ADVICE}`);
  }
  const missing: string[] = [];
  if (!findJavaHome(env)) missing.push(JAVA);
  if (!findProgram('mvn', env) && !isCached(mavenHome(version, env))) missing.push('Maven');
  if (missing.length > 0) {
    const others = `Install Docker, or install ${missing.join(' and ')}, or pass --url.`;
    throw new ServerError(
      `There is no way to start Elasticsearch. ${others}\n${official}, which from 7.0 on needs neither.\n${DOCKER_ADVICE}`,
    );
  }
  return distributionFromMaven(version, parts, context);
}

function requireJava(version: string, env: NodeJS.ProcessEnv): string {
  const javaHome = findJavaHome(env);
  if (javaHome) return javaHome;
  throw new ServerError(`This distribution of Elasticsearch ${version} brings no JDK. Install ${JAVA}, or use Docker.`);
}

function namesIn(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder) : [];
}
