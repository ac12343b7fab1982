import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer } from 'node:tls';
import { onTestFinished } from 'vitest';
import { folderWith, temporaryFolder } from './pages.js';

/** A Docker engine in a network namespace of its own, so that its loopback is not ours. It needs Linux and root. */
export async function engineInNamespace(image) {
  const folder = temporaryFolder();
  const socket = join(folder, 'docker.sock');
  const options = [
    `--host=unix://${socket}`,
    `--data-root=${folder}/data`,
    `--exec-root=${folder}/run`,
    `--pidfile=${folder}/pid`,
    '--containerd-namespace=doctest-test',
    '--iptables=false',
  ];
  const script = 'ip link set lo up && exec dockerd "$@"';
  const engine = spawn('unshare', ['--net', '--mount', 'sh', '-c', script, 'sh', ...options], { stdio: 'pipe' });
  let log = '';
  engine.stderr.on('data', (chunk) => (log += chunk));
  const exited = once(engine, 'exit');
  while (!log.includes('API listen on')) {
    if (await Promise.race([exited, sleep(100)])) throw new Error(`The engine did not start: ${log}`);
  }
  execFileSync('sh', ['-c', 'docker save "$0" | docker --host "unix://$1" load', image, socket]);
  return {
    socket,
    docker: (...args) => execFileSync('docker', ['--host', `unix://${socket}`, ...args], { encoding: 'utf8' }).trim(),
    async stop() {
      engine.kill();
      await exited;
      rmSync(folder, { recursive: true });
    },
  };
}

/**
 * Serves an engine's socket over TLS, as Docker-in-Docker does, and gives the variables that lead to it. Any address
 * but 127.0.0.1 counts as another machine.
 */
export async function overTls(socket, address, { forbidsExec = false } = {}) {
  const folder = folderWith();
  const subject = ['-subj', '/CN=engine', '-addext', `subjectAltName=IP:${address}`];
  const files = ['-keyout', 'key.pem', '-out', 'cert.pem'];
  execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', ...subject, ...files], {
    cwd: folder,
    stdio: 'pipe',
  });
  copyFileSync(join(folder, 'cert.pem'), join(folder, 'ca.pem'));
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(folder, name)));
  const server = createServer({ key, cert, ca: cert, requestCert: true, allowHalfOpen: true }, (client) => {
    const engine = connect({ path: socket, allowHalfOpen: true });
    client.on('data', (chunk) => {
      if (!forbidsExec || !/^POST \S+\/exec\b/.test(chunk)) engine.write(chunk);
      else client.end('HTTP/1.1 403 Forbidden\r\nconnection: close\r\n\r\n{"message":"exec is forbidden"}');
    });
    client.on('end', () => engine.end()).on('error', () => engine.destroy());
    engine.on('error', () => client.destroy()).pipe(client);
  });
  await once(server.listen(0, address), 'listening');
  onTestFinished(() => void server.close());
  return {
    DOCKER_HOST: `tcp://${address}:${server.address().port}`,
    DOCKER_TLS_VERIFY: '1',
    DOCKER_CERT_PATH: folder,
    TESTCONTAINERS_HOST_OVERRIDE: undefined,
  };
}
