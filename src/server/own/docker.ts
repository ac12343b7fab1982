import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  GenericContainer,
  getContainerRuntimeClient,
  ImageName,
  Wait,
  type ContainerRuntimeClient,
} from 'testcontainers';
import { NODE_INFO } from '../../api/node-requests.js';
import type { OwnTarget } from '../../config/target.js';
import { causeOf, ServerError } from '../../diagnostics/errors.js';
import type { RunContext } from '../context.js';
import { untilAborted } from './abort.js';
import type { Machine } from './capacity.js';
import { Cleanup } from './cleanup.js';
import { noEngineMessage } from './docker-sockets.js';
import { openTunnel, untilOpenInside, type Container, type Tunnel } from './docker-tunnel.js';
import { LogTail, untilListening, type RunningNode } from './node.js';
import { makeSuperuser } from './security.js';
import { javaOptions, LAUNCHER_OPTIONS, LOOPBACK, nodeSettings, type NodeContents } from './tuning.js';

const HOME = '/usr/share/elasticsearch';
const PORT = 9200;
const ENGINE_TIMEOUT_MS = 20_000;
const KILLED = 137;
/** The official image takes an environment variable for a setting only if it has such a name. */
const VARIABLE_SETTING = /^[a-z0-9_]+(?:\.[a-z0-9_]+)+$/;

/** `modules` is known for an image that `containers/` builds. Any other is taken for a whole distribution. */
export interface Image extends NodeContents {
  name: string;
  id: string;
}

/** Pulls the image if the engine lacks it. Throws a `ServerError`. */
export async function findImage({ image, version }: OwnTarget, context: RunContext): Promise<Image> {
  const engine = await connectToEngine(context);
  const name = image ?? `elasticsearch:${version}`;
  try {
    const parsed = ImageName.fromString(name);
    if (!(await engine.image.exists(parsed))) context.notify(`Pulling the image ${name}…`);
    await untilAborted(engine.image.pull(parsed), context.signal);
    const { Id, Config } = await engine.image.inspect(parsed);
    const labels = (Config.Labels as Record<string, string | undefined> | null) ?? {};
    const stated = [labels['org.label-schema.version'], parsed.tag].find((text) => /^\d+\.\d+\.\d+/.test(text ?? ''));
    return { name, id: Id, version: stated ?? version, modules: labels['doctest.modules']?.split(',') };
  } catch (error) {
    context.signal?.throwIfAborted();
    throw new ServerError(`The image ${name} cannot be had: ${causeOf(error).trim()}.`);
  }
}

async function connectToEngine({ env, signal }: RunContext): Promise<ContainerRuntimeClient> {
  const timedOut = sleep(ENGINE_TIMEOUT_MS, undefined, { ref: false });
  const engine = await untilAborted(
    Promise.race([getContainerRuntimeClient().catch(() => undefined), timedOut]),
    signal,
  );
  if (!engine) throw new ServerError(noEngineMessage(env));
  return engine;
}

/** An engine tells only how much memory it has in all. Half of that is left to its other containers. */
export async function engineMachine(): Promise<Machine> {
  const { cpus, memory } = (await getContainerRuntimeClient()).info.containerRuntime;
  return { cores: cpus, freeBytes: memory / 2 };
}

/** Starts a node in a container. Its URL is on our own loopback interface, wherever the engine is. */
export async function startContainer(image: Image, target: OwnTarget, context: RunContext): Promise<RunningNode> {
  const superuser = target.security ? makeSuperuser(image, [target.configDir]) : undefined;
  context.notify(`Starting Elasticsearch ${image.version} from the image ${image.name}…`);
  const engine = await getContainerRuntimeClient();
  const isEngineLocal = ['localhost', '127.0.0.1', '::1', '[::1]'].includes(engine.info.containerRuntime.host);
  const runId = randomUUID();
  const log = new LogTail();
  const definition = defineContainer(image, target, superuser?.files ?? {}, isEngineLocal)
    .withLabels({ 'doctest.run': runId })
    .withLogConsumer((logs) => logs.on('data', (chunk: string) => log.add(chunk)));

  const cleanup = new Cleanup(context.env);
  cleanup.add({ containerLabel: `doctest.run=${runId}` });
  try {
    // This is not given up on an abort, since the clean-up would miss a container that is still being created.
    const started = await definition.start();
    const container = engine.container.getById(started.getId());
    const exited = exitMessageOf(container, log);
    const reached = isEngineLocal ? reachLocal(container, started.getMappedPort(PORT), exited) : reachRemote(container);
    const route = await untilAborted(untilListening(reached, exited, log), context.signal);
    const stop = async (): Promise<void> => {
      route.close();
      await cleanup.removeAll();
    };
    return { url: `http://127.0.0.1:${route.port}`, authorization: superuser?.authorization, exited, stop };
  } catch (error) {
    await cleanup.removeAll();
    context.signal?.throwIfAborted();
    throw new ServerError(`The container from ${image.name} did not start:\n${causeOf(error).trim()}`);
  }
}

/** Testcontainers would publish the port on every interface of the engine's machine. */
class LoopbackContainer extends GenericContainer {
  protected override beforeContainerCreated(): Promise<void> {
    this.hostConfig.PortBindings = { [`${PORT}/tcp`]: [{ HostIp: '127.0.0.1', HostPort: '' }] };
    return Promise.resolve();
  }
}

function defineContainer(
  image: Image,
  target: OwnTarget,
  configFiles: Record<string, string>,
  publishesPort: boolean,
): GenericContainer {
  const settings = {
    'path.repo': '/tmp/repo',
    ...nodeSettings(image, target),
    // The image's own elasticsearch.yml cannot be relied on for the address, since `configDir` may replace it.
    ...LOOPBACK,
    'http.bind_host': publishesPort ? '0.0.0.0' : '127.0.0.1',
    'http.port': `${PORT}`,
  };
  const files = Object.entries(configFiles).map(([name, content]) => ({ content, target: `${HOME}/config/${name}` }));
  const container = publishesPort
    ? new LoopbackContainer(image.name).withExposedPorts(PORT)
    : new GenericContainer(image.name);
  container
    // Our own clean-up process removes the container, so Ryuk's image is not needed.
    .withAutoCleanup(false)
    .withWaitStrategy(Wait.forAll([]))
    .withEnvironment({ ES_JAVA_OPTS: javaOptions(target.javaOptions), CLI_JAVA_OPTS: LAUNCHER_OPTIONS })
    .withTmpFs({ [`${HOME}/data`]: 'rw,mode=1777' })
    .withCopyDirectoriesToContainer(target.configDir ? [{ source: target.configDir, target: `${HOME}/config` }] : [])
    .withCopyContentToContainer(files);
  // An image that is given a command may ignore its environment, so the settings go all one way or all the other.
  if (Object.keys(settings).every((key) => VARIABLE_SETTING.test(key))) return container.withEnvironment(settings);
  const args = Object.entries(settings).map(([key, value]) => `-E${key}=${value}`);
  return container.withCommand(['bin/elasticsearch', ...args]);
}

async function exitMessageOf(container: Container, log: LogTail): Promise<string> {
  try {
    const { StatusCode } = (await container.wait()) as { StatusCode: number };
    const guess = StatusCode === KILLED ? ' It may have run out of memory.' : '';
    return log.errorsAnd(`The container ended with exit code ${StatusCode}.${guess}`);
  } catch (error) {
    return log.errorsAnd(`The Docker engine was lost: ${causeOf(error)}.`);
  }
}

/** Waits until the node listens, and opens a tunnel to it. */
async function reachRemote(container: Container): Promise<Tunnel> {
  try {
    await untilOpenInside(container, PORT);
  } catch (error) {
    // The command also fails when the container ends. The reason for that is the better one, so it gets time to come.
    await sleep(2000);
    throw new Error(
      `The Docker engine is not on this machine, and no command can be run in the container to reach it: ` +
        `${causeOf(error).trim()}. Pass --engine jvm --distribution official, or --url.`,
      { cause: error },
    );
  }
  return openTunnel(container, PORT);
}

/**
 * Waits until the node listens, and prefers its published port. An engine can seem local and still have another
 * loopback interface than ours, as when its socket is forwarded. A tunnel serves then.
 */
async function reachLocal(container: Container, port: number, exited: Promise<string>): Promise<Tunnel> {
  const published: Tunnel = { port, close: () => undefined };
  // The node cannot be up yet, so whatever answers now is another program.
  if (await answersAt(port)) return reachRemote(container);
  try {
    await untilOpenInside(container, PORT);
  } catch {
    await untilAnswersAt(port, exited);
    return published;
  }
  return (await answersAt(port)) ? published : openTunnel(container, PORT);
}

async function untilAnswersAt(port: number, exited: Promise<string>): Promise<void> {
  while (!(await answersAt(port))) {
    const exitMessage = await Promise.race([exited, sleep(200, undefined)]);
    if (exitMessage !== undefined) throw new Error(exitMessage);
  }
}

/** An open port proves nothing, since the engine accepts connections before the node does. */
async function answersAt(port: number): Promise<boolean> {
  try {
    const answer = await fetch(`http://127.0.0.1:${port}${NODE_INFO}`, { signal: AbortSignal.timeout(5000) });
    await answer.body?.cancel();
    return true;
  } catch {
    return false;
  }
}
