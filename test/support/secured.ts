import { execFileSync } from 'node:child_process';
import { pbkdf2Sync, randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '../../dist/server/client.js';
import { startJvm } from '../../dist/server/own/jvm.js';
import { findJavaHome } from '../../dist/server/own/programs.js';
import { environment } from './cli.js';
import { temporaryFolder, writeFiles } from './pages.js';

export const [USER, PASSWORD] = ['writer', 'p@ss/w0rd-of-the-test'];

/** A real server with security and TLS on, a self-signed certificate, and one user. */
export async function securedServer(version) {
  const configDir = temporaryFolder();
  const keytool = (args) =>
    execFileSync(
      join(findJavaHome(process.env), 'bin/keytool'),
      `${args} -keystore node.p12 -storepass secret -alias node`.split(' '),
      { cwd: configDir, stdio: 'pipe' },
    );
  keytool('-genkeypair -keyalg RSA -dname CN=node -ext san=ip:127.0.0.1');
  keytool('-exportcert -rfc -file ca.pem');
  const salt = randomBytes(32);
  const hash = pbkdf2Sync(PASSWORD, salt, 10_000, 32, 'sha512');
  writeFiles(configDir, {
    users: `${USER}:{PBKDF2}10000$${salt.toString('base64')}$${hash.toString('base64')}\n`,
    users_roles: `superuser:${USER}\n`,
  });
  const settings = {
    'xpack.license.self_generated.type': 'trial',
    'xpack.security.enabled': 'true',
    'xpack.security.authc.api_key.enabled': 'true',
    'xpack.security.http.ssl.enabled': 'true',
    'xpack.security.http.ssl.keystore.path': 'node.p12',
    'xpack.security.http.ssl.keystore.password': 'secret',
  };
  const node = await startJvm(
    { version, configDir, settings, javaOptions: [] },
    { env: environment(), notify: () => undefined },
  );
  const [url, caCert] = [node.url.replace('http', 'https'), join(configDir, 'ca.pem')];
  const client = new Client({ url, caCert, authorization: `Basic ${btoa(`${USER}:${PASSWORD}`)}` });
  for (let tries = 0; tries < 200 && !(await client.call('GET', '/_license').catch(() => undefined)); tries++)
    await sleep(100);
  const stop = async () => {
    client.close();
    await node.stop();
    rmSync(configDir, { recursive: true });
  };
  return { url, caCert, client, stop };
}
