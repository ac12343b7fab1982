import { OFFICIAL } from '../../config/choices.js';
import type { OwnTarget } from '../../config/target.js';
import { ServerError, UsageError } from '../../diagnostics/errors.js';
import { hashOf } from '../../source/hash.js';
import type { RunContext } from '../context.js';
import { capacityOf, thisMachine } from './capacity.js';
import { distributionId } from './distribution.js';
import { DOCKER_ADVICE, mayHaveDocker, noEngineMessage } from './docker-sockets.js';
import { startJvm } from './jvm.js';
import type { RunningNode } from './node.js';
import { isOfficialCached } from './official.js';
import { specOf, type Spec } from './spec.js';

/** A server that can be started, once it is known on which engine and from which files. */
export interface Build {
  engine: 'docker' | 'jvm';
  /** As that of the target, but it names the official archive if that was found in the cache. */
  spec: Spec;
  /** Differs whenever the server's answers could. */
  id: string;
  /** How many such servers the engine's machine can run at once, beside what it runs now. */
  capacity(): number;
  start(context: RunContext): Promise<RunningNode>;
}

/** `auto` takes Docker, then an official archive that is in the cache, then Maven. It may pull an image. */
export async function chooseBuild(target: OwnTarget, context: RunContext): Promise<Build> {
  if (target.engine === 'jvm') return jvmBuild(target, context);
  if (target.inference === 'stand-in') {
    if (target.engine === 'auto') return jvmBuild(target, context);
    const reason = "The inference stand-in listens on this machine's loopback, which a container cannot reach.";
    throw new UsageError(`${reason} Pass --engine jvm --distribution official.`);
  }
  try {
    return await dockerBuild(target, context);
  } catch (error) {
    if (!(error instanceof ServerError)) throw error;
    if (target.engine === 'auto') return jvmBuild(target, context, `${error.message} A Java process is used instead.`);
    const otherWays =
      'To do without Docker, pass --engine jvm, with --distribution official for a whole server, or --url.';
    throw new ServerError(`${error.message} ${otherWays}\n${DOCKER_ADVICE}`);
  }
}

async function dockerBuild(target: OwnTarget, context: RunContext): Promise<Build> {
  if (!mayHaveDocker(context.env)) throw new ServerError(noEngineMessage(context.env));
  const { engineMachine, findImage, startContainer } = await import('./docker.js');
  const image = await findImage(target, context);
  const machine = await engineMachine();
  const spec = specOf(target);
  return {
    engine: 'docker',
    spec,
    id: hashOf([spec, image.id]),
    capacity: () => capacityOf(machine, target),
    start: (startContext) => startContainer(image, target, startContext),
  };
}

/** `notice` is told when a server is started, which a run that finds all in the cache never does. */
function jvmBuild(asked: OwnTarget, { env }: RunContext, notice?: string): Build {
  const usesCachedArchive = asked.distribution === undefined && isOfficialCached(asked.version, env);
  const target = usesCachedArchive ? { ...asked, distribution: OFFICIAL } : asked;
  const spec = specOf(target);
  return {
    engine: 'jvm',
    spec,
    id: hashOf([spec, distributionId(target, env)]),
    capacity: () => capacityOf(thisMachine(), target),
    start(context) {
      if (notice) context.notify(notice);
      return startJvm(target, context);
    },
  };
}
