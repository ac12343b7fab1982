import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { noticeFor, targetOf } from '../../src/config/target.js';
import { chooseBuild } from '../../src/server/own/build.js';
import { noEngineMessage } from '../../src/server/own/docker-sockets.js';
import { makeSuperuser } from '../../src/server/own/security.js';
import { javaOptions, nodeSettings } from '../../src/server/own/tuning.js';
import { ROOT } from '../support/cli.js';
import { folderWith } from '../support/pages.js';

describe('the settings of our own servers', () => {
  const settingsOf = (version, modules = undefined, config = {}) =>
    nodeSettings({ version, modules }, targetOf(config));

  test('the GeoIP downloader is off under either name of its module, and unknown without one', () => {
    const downloader = (modules) => settingsOf('9.5.0', modules)['ingest.geoip.downloader.enabled'];
    expect([['ingest-geoip'], ['ip-location'], []].map(downloader)).toEqual(['false', 'false', undefined]);
  });

  test("the inference stand-in brings a trial licence, and the user's settings win", () => {
    const key = 'xpack.license.self_generated.type';
    expect(settingsOf('9.5.0', undefined, { inference: 'stand-in' })[key]).toBe('trial');
    expect(settingsOf('9.5.0', undefined, { inference: 'stand-in', settings: { [key]: 'basic' } })[key]).toBe('basic');
  });

  test('the manual names each of them, and each JVM option', () => {
    const manual = readFileSync(join(ROOT, 'docs/servers.md'), 'utf8');
    const config = { security: true, inference: 'stand-in' };
    const keys = ['6.8.23', '9.5.0'].flatMap((version) => Object.keys(settingsOf(version, undefined, config)));
    expect([...keys, ...javaOptions([]).split(' ')].filter((name) => !manual.includes(name))).toEqual([]);
  });
});

describe('the superuser', () => {
  test("is added to the user's own, with a new password each time", () => {
    const folders = [folderWith({ users: 'old:x' }), folderWith({ users: 'ann:x', users_roles: 'viewer:ann' })];
    const [first, second] = [1, 2].map(() => makeSuperuser({ version: '9.5.0' }, folders));
    expect(first.files).toEqual({
      users: expect.stringMatching(/^ann:x\ndoctest:\{PBKDF2\}\S+\n$/),
      users_roles: 'viewer:ann\nsuperuser:doctest\n',
    });
    expect(first.authorization).not.toBe(second.authorization);
  });

  test('needs the security module', () => {
    expect(() => makeSuperuser({ version: '7.10.2', modules: [] }, [])).toThrow(/lacks the module x-pack-security/);
  });
});

describe('the engine', () => {
  const choose = (config) => {
    const folder = folderWith();
    const env = { DOCKER_HOST: `unix://${folder}/none.sock`, DOCTEST_CACHE_DIR: folder };
    return chooseBuild(targetOf(config), { env, notify: () => undefined });
  };

  test('with the inference stand-in is a JVM, and cannot be Docker', async () => {
    expect((await choose({ inference: 'stand-in' })).engine).toBe('jvm');
    await expect(choose({ inference: 'stand-in', image: 'a' })).rejects.toThrow(
      /cannot reach.*--distribution official/,
    );
  });

  test('when none can start a server, the error names the ways out', async () => {
    const waysOut = /--distribution official[^]*Colima, Podman or rootless Docker/;
    await expect(choose({ engine: 'docker' })).rejects.toThrow(waysOut);
    for (const server of ['8.19.21', '9.1.0']) {
      const context = { env: { DOCTEST_CACHE_DIR: folderWith() }, notify: () => undefined };
      await expect((await choose({ server })).start(context)).rejects.toThrow(waysOut);
    }
  });

  test.each([
    ['Colima', 'HOME', '.colima/default/docker.sock'],
    ['Podman', 'XDG_RUNTIME_DIR', 'podman/podman.sock'],
  ])('the socket of %s is named when it is there', (name, variable, socket) => {
    const folder = folderWith({ [socket]: '' });
    expect(noEngineMessage({ HOME: folderWith(), [variable]: folder })).toContain(
      `To use ${name}, set DOCKER_HOST=unix://${folder}/${socket}`,
    );
  });
});

test('only a cluster that the environment chose gets a notice, and a bad Cloud id names its variable', () => {
  const cloudId = `name:${btoa('region.invalid$abc')}`;
  const env = { ES_CLOUD_ID: cloudId };
  expect(noticeFor(targetOf({ cloudId }, env))).toContain('https://abc.region.invalid, because ES_CLOUD_ID is set');
  expect(noticeFor(targetOf({ cloudId: `other:${btoa('region.invalid$def')}` }, env))).toBeUndefined();
  expect(noticeFor(targetOf({ cloudId, url: 'http://127.0.0.1:1' }, env))).toBeUndefined();
  expect(() => targetOf({ cloudId: 'x' }, { ES_CLOUD_ID: 'x' })).toThrow('The value of ES_CLOUD_ID is not a Cloud id');
});
