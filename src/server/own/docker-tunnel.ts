// Reaches a port inside a container through the engine's own API, as `docker exec` does. So no port has to be
// published on the engine's machine, and only those who may use the engine can reach the server.
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { PassThrough, type Duplex } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { ContainerRuntimeClient } from 'testcontainers';

export type Container = ReturnType<ContainerRuntimeClient['container']['getById']>;

export interface Tunnel {
  /** The port on our own loopback interface. */
  port: number;
  close(): void;
}

type Modem = ContainerRuntimeClient['container']['dockerode']['modem'];

/** The library gives a container's modem no type. */
function modemOf(container: Container): Modem {
  return container.modem as Modem;
}

/** Bash opens TCP connections by itself, and an image of Elasticsearch needs bash for its start script. */
function connectCommand(port: number): string {
  return `exec 3<>/dev/tcp/127.0.0.1/${port}`;
}

/** Returns once the port is open inside the container. Throws if the engine or the image lets no command run. */
export async function untilOpenInside(container: Container, port: number): Promise<void> {
  const script = `until (${connectCommand(port)}) 2>/dev/null; do sleep 0.1 || exit; done; echo open`;
  const stream = await runScript(container, script);
  let output = '';
  const sink = new PassThrough().setEncoding('utf8').on('data', (text: string) => {
    output += text;
  });
  modemOf(container).demuxStream(stream, sink, sink);
  await finished(stream, { writable: false });
  stream.destroy();
  await finished(sink.end());
  if (output.trim() !== 'open') throw new Error(output.trim() || 'the command ended early');
}

/** Listens on our loopback interface, and passes each connection on to the port inside the container. */
export async function openTunnel(container: Container, port: number): Promise<Tunnel> {
  const server = createServer({ noDelay: true }, (socket) => {
    socket.on('error', () => undefined);
    forward(socket, container, port).catch(() => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return { port: (server.address() as AddressInfo).port, close: () => server.close() };
}

async function forward(socket: Socket, container: Container, port: number): Promise<void> {
  // One `cat` copies each way, and the script ends as soon as either side closes.
  const script = [
    `${connectCommand(port)} 4<&0 || exit`,
    'cat <&3 & reader=$!',
    '{ cat <&4 >&3; kill $reader; } >/dev/null 2>&1 &',
    'wait $reader',
  ];
  const stream = await runScript(container, script.join('\n'));
  stream.on('error', () => socket.destroy());
  stream.on('end', () => socket.end());
  modemOf(container).demuxStream(stream, socket, new PassThrough().resume());
  socket.pipe(stream);
  await finished(socket).finally(() => stream.end());
}

/** What is written to the stream is the script's input. What is read from it are both its outputs, multiplexed. */
async function runScript(container: Container, script: string): Promise<Duplex> {
  const command = await container.exec({
    Cmd: ['bash', '-c', script],
    AttachStdin: true,
    AttachStdout: true,
    AttachStderr: true,
  });
  return command.start({ hijack: true, stdin: true });
}
