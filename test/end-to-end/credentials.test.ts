import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { check, doctest } from '../support/cli.js';
import { folderWith, request } from '../support/pages.js';
import { PASSWORD, securedServer, USER } from '../support/secured.js';

const PAGE = { 'a.md': request('PUT /a\n{ "settings": { "number_of_shards": 1 } }') };
const SIGNED_IN = { ELASTIC_USERNAME: USER, ELASTIC_PASSWORD: PASSWORD };
const REPORTERS = ['json', 'junit', 'github', 'sarif', 'html'];
const PASSES = { code: 0, statuses: ['passed'] };

describe.each(['8.19.21', '6.8.23'])('with security and TLS on %s', (version) => {
  let server;
  beforeAll(async () => void (server = await securedServer(version)));
  afterAll(() => server?.stop());

  test('a password works from flags, config, the environment and the URL', async () => {
    const { url, caCert } = server;
    const inUrl = url.replace('//', `//${USER}:${encodeURIComponent(PASSWORD)}@`);
    expect(
      await check(folderWith(PAGE), ['--url', url, '--ca-cert', caCert, '--username', USER, '--password', PASSWORD]),
    ).toMatchObject(PASSES);
    expect(
      await check(folderWith({ ...PAGE, 'doctest.config.json': { url, caCert, username: USER, password: PASSWORD } })),
    ).toMatchObject(PASSES);
    expect(await check(folderWith(PAGE), ['--url', url], { ...SIGNED_IN, ELASTIC_CA_CERT: caCert })).toMatchObject(
      PASSES,
    );
    expect(await check(folderWith(PAGE), ['--url', inUrl, '--insecure'])).toMatchObject(PASSES);
  });

  test('a Cloud id leads to the cluster', async () => {
    // Its address is cluster.domain:port, and these two parts make the loopback address.
    const cloudId = `test:${btoa(`0.0.1:${new URL(server.url).port}$127$kibana`)}`;
    expect(await check(folderWith(PAGE), ['--cloud-id', cloudId, '--ca-cert', server.caCert], SIGNED_IN)).toMatchObject(
      PASSES,
    );
    const env = { ...SIGNED_IN, ELASTIC_CLOUD_ID: cloudId, ELASTIC_CA_CERT: server.caCert };
    expect(await check(folderWith(PAGE), [], env)).toMatchObject({
      ...PASSES,
      stderr: expect.stringContaining(`Using the cluster at ${server.url}, because ELASTIC_CLOUD_ID is set`),
    });
  });

  test('a wrong password, none, an untrusted certificate and the wrong scheme are exit code 3, with the cause', async () => {
    const failure = async (args, env) =>
      doctest(folderWith(PAGE), args, env).then(({ code, stderr }) => `${code} ${stderr}`);
    const trusting = ['--url', server.url, '--ca-cert', server.caCert];
    expect(await failure(trusting, { ...SIGNED_IN, ELASTIC_PASSWORD: 'not-this-one' })).toMatch(
      /^3 .*authenticate user \[writer\].*Check the password/,
    );
    expect(await failure(trusting, {})).toMatch(/^3 .*Set ELASTIC_PASSWORD/);
    expect(await failure(['--url', server.url], SIGNED_IN)).toMatch(/^3 .*self.signed certificate.*--ca-cert/);
    expect(await failure(['--url', server.url.replace('https', 'http')], SIGNED_IN)).toMatch(/^3 .*scheme/);
  });

  test('no secret reaches a report, the terminal or the cache, even when page and server echo it', async () => {
    const [cwd, out] = [folderWith({ 'a.md': request(`GET /_search\n{ "${PASSWORD}": 1 }`) }), folderWith()];
    const reporters = REPORTERS.flatMap((name) => ['--reporter', `${name}=${join(out, name)}`]);
    const url = server.url.replace('//', `//${USER}:${encodeURIComponent(PASSWORD)}@`);
    const { code, stdout, stderr } = await doctest(cwd, ['--url', url, '--insecure', '--verbose', ...reporters], {
      DOCTEST_CACHE_DIR: out,
    });
    const files = readdirSync(out, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const everything = [
      stdout,
      stderr,
      ...files.map((file) => readFileSync(join(file.parentPath ?? file.path, file.name), 'utf8')),
    ].join();
    expect(files.map(({ name }) => name)).toEqual(expect.arrayContaining(REPORTERS));
    expect([code, stdout]).toEqual([1, expect.stringMatching(/curl .*\$ELASTIC_PASSWORD/)]);
    for (const secret of ['w0rd-of-the-test', btoa(`${USER}:${PASSWORD}`)]) expect(everything).not.toContain(secret);
  });

  // The server from Maven of 8.19 cannot create its security index.
  if (version === '6.8.23') {
    test('an API key works, encoded or not, and a user that a page adds is removed', async () => {
      const { id, api_key: key } = await server.client.call('POST', '/_security/api_key?refresh=true', {
        name: 'docs',
      });
      const args = ['--url', server.url, '--ca-cert', server.caCert];
      expect(await check(folderWith(PAGE), [...args, '--api-key', `${id}:${key}`])).toMatchObject(PASSES);
      const addsUser = { 'a.md': request('PUT /_security/user/guest\n{ "password": "for-a-guest", "roles": [] }') };
      expect(await check(folderWith(addsUser), args, { ELASTIC_API_KEY: btoa(`${id}:${key}`) })).toMatchObject(PASSES);
      expect(await server.client.call('GET', '/_security/user/guest')).toBeUndefined();
    });
  }
});
