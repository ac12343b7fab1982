import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { OwnTarget } from '../../config/target.js';
import { ServerError } from '../../diagnostics/errors.js';
import { hashOf } from '../../source/hash.js';
import type { RunContext } from '../context.js';
import { jvmBuildId, startJvm } from './jvm.js';
import type { RunningNode } from './node.js';

/** A server that can be started, once it is known on which engine. */
export interface Build {
  engine: 'docker' | 'jvm';
  /** Differs whenever the server's answers could. */
  id: string;
  start(host: RunContext): Promise<RunningNode>;
}

/** Covers all that the user asks of a server, but for the engine. */
export function specOf({ version, image, distribution, settings, javaOptions, configDir = '' }: OwnTarget): string {
  const names = configDir ? readdirSync(configDir, { recursive: true, encoding: 'utf8' }).sort() : [];
  const files = names
    .filter((name) => statSync(join(configDir, name)).isFile())
    .map((name) => [name, readFileSync(join(configDir, name), 'base64')]);
  return hashOf([version, image, distribution, settings, javaOptions, files]).slice(0, 16);
}

export async function chooseBuild(target: OwnTarget, host: RunContext): Promise<Build> {
  if (target.engine === 'jvm') return jvmBuild(target, host);
  try {
    if (!mayHaveDocker(host.env)) throw new ServerError('No Docker engine answers.');
    const { findImage, startContainer } = await import('./docker.js');
    const image = await findImage(target, host);
    return {
      engine: 'docker',
      id: hashOf([specOf(target), image.id]),
      start: (later) => startContainer(image, target, later),
    };
  } catch (error) {
    if (!(error instanceof ServerError)) throw error;
    if (target.engine === 'docker')
      throw new ServerError(`${error.message} To do without Docker, pass --engine jvm or --url.`);
    return jvmBuild(target, host, `${error.message} A Java process is used instead.`);
  }
}

function jvmBuild(target: OwnTarget, { env }: RunContext, why?: string): Build {
  return {
    engine: 'jvm',
    id: hashOf([specOf(target), jvmBuildId(target, env)]),
    start(host) {
      if (why) host.notify(why);
      return startJvm(target, host);
    },
  };
}

/** Looks where testcontainers would, and so saves half a second of loading it in vain. */
function mayHaveDocker(env: NodeJS.ProcessEnv): boolean {
  if (env.DOCKER_HOST)
    return !env.DOCKER_HOST.startsWith('unix://') || existsSync(env.DOCKER_HOST.slice('unix://'.length));
  const inHome = ['.testcontainers.properties', '.docker/run/docker.sock', '.docker/desktop/docker.sock'].map((path) =>
    join(homedir(), path),
  );
  const runtime = [env.XDG_RUNTIME_DIR, `/run/user/${process.getuid?.()}`, '/var/run'].map(
    (folder) => `${folder}/docker.sock`,
  );
  return process.platform === 'win32' || [...inHome, ...runtime].some((path) => existsSync(path));
}
