// What can be told about Docker from the file system alone. Loading testcontainers takes half a second.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const DOCKER_ADVICE =
  'With Colima, Podman or rootless Docker, set DOCKER_HOST to the socket: unix://$HOME/.colima/default/docker.sock, ' +
  'unix://$XDG_RUNTIME_DIR/podman/podman.sock or unix://$XDG_RUNTIME_DIR/docker.sock.';

const UNIX = 'unix://';

function runtimeFolders(env: NodeJS.ProcessEnv): string[] {
  return [env.XDG_RUNTIME_DIR, `/run/user/${process.getuid?.()}`].flatMap((folder) => folder || []);
}

/** Looks where testcontainers would. */
export function mayHaveDocker(env: NodeJS.ProcessEnv): boolean {
  const { DOCKER_HOST } = env;
  if (DOCKER_HOST) return !DOCKER_HOST.startsWith(UNIX) || existsSync(DOCKER_HOST.slice(UNIX.length));
  if (process.platform === 'win32') return true;
  const inHome = ['.testcontainers.properties', '.docker/run/docker.sock', '.docker/desktop/docker.sock'];
  const paths = [
    '/var/run/docker.sock',
    ...inHome.map((path) => join(homedir(), path)),
    ...runtimeFolders(env).map((folder) => join(folder, 'docker.sock')),
  ];
  return paths.some((path) => existsSync(path));
}

/** Says that no engine answers, and names a likely reason if there is one. */
export function noEngineMessage(env: NodeJS.ProcessEnv): string {
  if (env.DOCKER_HOST?.startsWith('ssh://'))
    return "No Docker engine answers: DOCKER_HOST cannot be an ssh:// address. Forward the engine's socket with ssh -L.";
  if (env.DOCKER_HOST) return 'No Docker engine answers at DOCKER_HOST.';
  const found = otherEngines(env).find(([, socket]) => existsSync(socket));
  if (!found) return 'No Docker engine answers.';
  const [name, socket] = found;
  return `No Docker engine answers. To use ${name}, set DOCKER_HOST=${UNIX}${socket}.`;
}

/** The engines that testcontainers finds only through DOCKER_HOST. */
function otherEngines(env: NodeJS.ProcessEnv): [name: string, socket: string][] {
  const home = env.HOME || homedir();
  return [
    ['Colima', join(home, '.colima/default/docker.sock')],
    ['Colima', join(home, '.config/colima/default/docker.sock')],
    ['Rancher Desktop', join(home, '.rd/docker.sock')],
    ['OrbStack', join(home, '.orbstack/run/docker.sock')],
    ...runtimeFolders(env).map((folder): [string, string] => ['Podman', join(folder, 'podman/podman.sock')]),
  ];
}
