import { randomUUID } from 'node:crypto';
import { GenericContainer, getContainerRuntimeClient, ImageName, Wait } from 'testcontainers';
import type { OwnTarget } from '../../config/target.js';
import { causeOf, ServerError } from '../../diagnostics/errors.js';
import type { RunContext } from '../context.js';
import { untilAborted } from './abort.js';
import { OutputTail, START_TIMEOUT_MS, type RunningNode } from './node.js';
import { javaOptions, LAUNCHER_OPTIONS, nodeSettings } from './tuning.js';
import { Warden } from './warden.js';

const HOME = '/usr/share/elasticsearch';
const PORT = 9200;

export interface Image {
  name: string;
  id: string;
  version: string;
  /** Given for an image that `containers/` builds. Any other is taken for a whole distribution. */
  modules?: string[];
}

/** Pulls the image if the engine lacks it. Throws a `ServerError`. */
export async function findImage({ image, version }: OwnTarget, host: RunContext): Promise<Image> {
  const client = await getContainerRuntimeClient().catch(() => {
    throw new ServerError('No Docker engine answers.');
  });
  const name = image ?? `elasticsearch:${version}`;
  try {
    const parsed = ImageName.fromString(name);
    if (!(await client.image.exists(parsed))) host.notify(`Pulling the image ${name}…`);
    await untilAborted(client.image.pull(parsed), host.signal);
    const { Id, Config } = await client.image.inspect(parsed);
    const labels = (Config.Labels as Record<string, string | undefined> | null) ?? {};
    const stated = [labels['org.label-schema.version'], parsed.tag].find((text) => /^\d+\.\d+\.\d+/.test(text ?? ''));
    return { name, id: Id, version: stated ?? version, modules: labels['doctest.modules']?.split(',') };
  } catch (error) {
    host.signal?.throwIfAborted();
    throw new ServerError(`The image ${name} cannot be had: ${causeOf(error).trim()}.`);
  }
}

/** Testcontainers publishes a port on every interface, and security is off. */
class LoopbackContainer extends GenericContainer {
  protected override beforeContainerCreated(): Promise<void> {
    this.hostConfig.PortBindings = { [`${PORT}/tcp`]: [{ HostIp: '127.0.0.1', HostPort: '' }] };
    return Promise.resolve();
  }
}

export async function startContainer(image: Image, target: OwnTarget, host: RunContext): Promise<RunningNode> {
  host.notify(`Starting Elasticsearch ${image.version} from the image ${image.name}…`);
  const run = randomUUID();
  const warden = new Warden(host.env);
  warden.watch({ containerLabel: `doctest.run=${run}` });
  const words = new OutputTail();
  const settings = {
    ...nodeSettings(image, false),
    'path.repo': '/tmp/repo',
    ...target.settings,
    'http.port': `${PORT}`,
  };
  const container = new LoopbackContainer(image.name)
    .withLabels({ 'doctest.run': run })
    // The warden cleans up, so Ryuk's image is not needed.
    .withAutoCleanup(false)
    .withEnvironment({ ...settings, ES_JAVA_OPTS: javaOptions(target.javaOptions), CLI_JAVA_OPTS: LAUNCHER_OPTIONS })
    .withTmpFs({ [`${HOME}/data`]: 'rw,mode=1777' })
    .withCopyDirectoriesToContainer(target.configDir ? [{ source: target.configDir, target: `${HOME}/config` }] : [])
    .withExposedPorts(PORT)
    .withLogConsumer((logs) => logs.on('data', (chunk: string) => words.add(chunk)))
    .withWaitStrategy(
      Wait.forHttp('/_nodes/_local', PORT, { abortOnContainerExit: true })
        .forStatusCodeMatching((status) => status < 500)
        .withReadTimeout(200),
    )
    .withStartupTimeout(START_TIMEOUT_MS);
  try {
    const started = await untilAborted(container.start(), host.signal);
    const handle = (await getContainerRuntimeClient()).container.getById(started.getId());
    const exited = handle.wait().then(
      ({ StatusCode }: { StatusCode: number }) =>
        words.tell(
          `The container ended with exit code ${StatusCode}.${StatusCode === 137 ? ' It may have run out of memory.' : ''}`,
        ),
      (error: unknown) => words.tell(`The Docker engine was lost: ${causeOf(error)}.`),
    );
    const address = started.getHost() === 'localhost' ? '127.0.0.1' : started.getHost();
    return { url: `http://${address}:${started.getMappedPort(PORT)}`, exited, stop: () => warden.dismiss() };
  } catch (error) {
    await warden.dismiss();
    host.signal?.throwIfAborted();
    throw new ServerError(
      `The container from ${image.name} did not start:\n${words.tell(causeOf(error).split('\n', 1)[0] ?? '')}`,
    );
  }
}
