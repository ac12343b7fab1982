import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { check, digest, doctest, problemsOf, ROOT, start, startDoctest, withServers } from '../support/cli.js';
import { proxyTo } from '../support/cluster.js';
import { engineInNamespace, overTls } from '../support/engines.js';
import { EVERYWHERE, KILLER } from '../support/everywhere.js';
import { fence, folderWith, request, response } from '../support/pages.js';

const IMAGE = 'doctest-test:8.19.21';
const SOON = { timeout: 90_000, interval: 200 };
const env = {
  DOCKER_HOST: process.env.DOCKER_HOST,
  DOCTEST_CACHE_DIR: withServers(),
  TESTCONTAINERS_RYUK_DISABLED: undefined,
};
const docker = (...args) => execFileSync('docker', args, { encoding: 'utf8' }).trim();
const containers = () => docker('ps', '--all', '--filter', `ancestor=${IMAGE}`, '--format', '{{.Ports}} {{.ID}}');

beforeAll(async () => {
  const base = process.env.TEST_BASE_IMAGE ? ['--base', process.env.TEST_BASE_IMAGE, '--host-java'] : [];
  const { code, stderr } = await start(
    process.execPath,
    [join(ROOT, 'containers/build-image.mjs'), '--tag', IMAGE, ...base],
    ROOT,
    env,
  ).ended;
  expect(code, stderr).toBe(0);
});
afterAll(() => rmSync(env.DOCTEST_CACHE_DIR, { recursive: true }));

test('the same page passes in a container, with its settings and config, and a death is survived', async () => {
  const named =
    request('GET /_cat/nodes?h=name') +
    response('ours') +
    request(
      'GET /_analyze\n{ "tokenizer": "standard", "filter": [{ "type": "stop", "stopwords_path": "stop.txt" }], "text": "hush" }',
    ) +
    response('{ "tokens": [] }') +
    request('GET /_cluster/settings?include_defaults&filter_path=defaults.node.attr.rackId') +
    response('{ "defaults": { "node": { "attr": { "rackId": "one" } } } }');
  // The official image drops a variable with a capital, and has its address in the file that this one replaces.
  const config = { image: IMAGE, settings: { 'node.attr.rackId': 'one' }, configDir: 'config' };
  const run = await check(
    folderWith({
      'a.md': fence('esql', KILLER),
      'b.md': EVERYWHERE + named,
      'config/elasticsearch.yml': 'node.name: ours\n',
      'config/stop.txt': 'hush\n',
      'doctest.config.json': config,
    }),
    [],
    env,
  );
  expect(run.statuses, run.stdout).toEqual(['failed', ...new Array(6).fill('passed')]);
  expect(run.findings[0]).toMatchObject({
    rule: 'server-died',
    message: expect.stringContaining('NoClassDefFoundError'),
  });
  expect(containers()).toBe('');
});

async function hangingRun() {
  const page = request('PUT /a') + request('GET /_cluster/health?wait_for_nodes=9&timeout=10m');
  const run = startDoctest(folderWith({ 'a.md': page }), ['--image', IMAGE, '--reporter', 'json'], env);
  onTestFinished(() => run.child.kill('SIGKILL'));
  await expect.poll(containers, SOON).toContain('->9200');
  const [address, port] = /^[\d.]+:(\d+)/.exec(containers());
  await expect
    .poll(
      async () =>
        (await fetch(`http://${address}/_cluster/health/a?timeout=1s`, { signal: AbortSignal.timeout(2000) })).ok,
      SOON,
    )
    .toBe(true);
  return { ...run, port };
}

test('its port is on loopback only, and after SIGKILL it is removed without Ryuk', async () => {
  const { child, port } = await hangingRun();
  expect(containers().match(/\S+->/g)).toEqual([`127.0.0.1:${port}->`]);
  child.kill('SIGKILL');
  await expect.poll(containers, SOON).toBe('');
});

test('Ctrl-C writes the report, and removes it', async () => {
  const { child, ended } = await hangingRun();
  child.kill('SIGINT');
  expect([digest(await ended).code, containers()]).toEqual([130, '']);
});

test('one that cannot start is exit code 3, with its last words', async () => {
  const cwd = folderWith({ 'a.md': EVERYWHERE, 'doctest.config.json': { image: IMAGE, settings: { 'no.such': 1 } } });
  expect(await doctest(cwd, [], env)).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('unknown setting [no.such]'),
  });
  expect(containers()).toBe('');
});

test('auto takes the official name when the engine has it, and otherwise says why and takes a JVM', async () => {
  const registry = await proxyTo('');
  registry.close();
  const prefix = `${new URL(registry.url).host}/`;
  const run = () =>
    check(folderWith({ 'a.md': EVERYWHERE }), [], { ...env, TESTCONTAINERS_HUB_IMAGE_NAME_PREFIX: prefix });
  expect(await run()).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/elasticsearch:8.19.21 cannot be had.*A Java process is used instead/),
  });
  docker('tag', IMAGE, `${prefix}elasticsearch:8.19.21`);
  onTestFinished(() => void docker('rmi', `${prefix}elasticsearch:8.19.21`));
  const inDocker = await run();
  expect([problemsOf(inDocker), inDocker.stderr]).toEqual([
    [],
    expect.stringContaining('from the image elasticsearch:8.19.21'),
  ]);
});

test('our image, like the official one, takes no setting with a capital from its environment', () => {
  const fakeServer = 'printf \'#!/bin/sh\\necho "$@"\' >bin/elasticsearch && exec bash /usr/local/bin/entrypoint.sh';
  const variables = ['--env', 'node.attr.rack=a', '--env', 'node.attr.rackId=b', '--env', 'JAVA_HOME=/none'];
  expect(docker('run', '--rm', ...variables, IMAGE, 'bash', '-c', fakeServer)).toBe('-Enode.attr.rack=a');
});

test('a local engine that forbids commands in containers is reached at the published port', async () => {
  const socket = (env.DOCKER_HOST ?? '/var/run/docker.sock').replace('unix://', '');
  const engine = await overTls(socket, '127.0.0.1', { forbidsExec: true });
  const run = await check(folderWith({ 'a.md': EVERYWHERE }), ['--image', IMAGE], { ...env, ...engine });
  expect(problemsOf(run)).toEqual([]);
});

describe('an engine whose loopback is not ours', () => {
  let engine;
  beforeAll(async () => {
    engine = await engineInNamespace(IMAGE);
  });
  afterAll(() => engine?.stop());
  const containersThere = () => engine.docker('ps', '--all', '--format', '{{.Image}} {{.Ports}}');

  test('at a remote address keeps a warm server with security on, which no network can reach', async () => {
    const remote = { ...env, ...(await overTls(engine.socket, '127.0.0.2')) };
    const page =
      EVERYWHERE +
      request(`PUT /big/_doc/1\n{ "text": "${'word '.repeat(200_000)}" }`) +
      request('GET /big/_doc/1') +
      request('GET /_security/_authenticate?filter_path=username') +
      response('{ "username": "doctest" }');
    const cwd = folderWith({ 'a.md': page, 'doctest.config.json': { image: IMAGE, security: true } });
    onTestFinished(() => doctest(cwd, ['server', 'stop'], remote));
    const started = await doctest(cwd, ['server', 'start'], remote);
    expect(started, started.stderr).toMatchObject({ code: 0, stdout: expect.stringContaining('http://127.0.0.1:') });
    const run = await check(cwd, [], remote);
    expect([problemsOf(run), run.stderr]).toEqual([[], '']);

    // No port is published, and each listening socket, which has the state 0A, is on 127.0.0.1.
    expect(containersThere()).toBe(`${IMAGE} 9200/tcp`);
    const sockets = engine.docker('exec', engine.docker('ps', '--quiet'), 'sh', '-c', 'cat /proc/net/tcp*');
    expect(sockets.match(/\w{8}(?=:\w{4} 0+:0000 0A)/g)).toEqual(['0100007F', '0100007F']);
    await doctest(cwd, ['server', 'stop'], remote);
    expect(containersThere()).toBe('');
  });

  test('behind a local socket is reached all the same', async () => {
    const local = { ...env, DOCKER_HOST: `unix://${engine.socket}`, TESTCONTAINERS_HOST_OVERRIDE: '127.0.0.1' };
    const run = await check(folderWith({ 'a.md': EVERYWHERE }), ['--image', IMAGE], local);
    expect([problemsOf(run), containersThere()]).toEqual([[], '']);
  });

  test('that forbids commands in containers is exit code 3, with the way out', async () => {
    const remote = { ...env, ...(await overTls(engine.socket, '127.0.0.2', { forbidsExec: true })) };
    expect(await doctest(folderWith({ 'a.md': EVERYWHERE }), ['--image', IMAGE], remote)).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(/not on this machine.*exec is forbidden.*--distribution official/),
    });
    expect(containersThere()).toBe('');
  });
});
