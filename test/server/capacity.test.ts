import { expect, test } from 'vitest';
import { targetOf } from '../../src/config/target.js';
import { capacityOf } from '../../src/server/own/capacity.js';
import { folderWith } from '../support/pages.js';

const machine = (cores, gigabytes) => ({ cores, freeBytes: gigabytes * 2 ** 30 });

test.each([
  [1, 64, 1],
  [2, 64, 2],
  [4, 64, 3],
  [64, 64, 4],
  [64, 5, 2],
  [64, 3, 1],
  [64, 0, 1],
])('%i cores and %i GB hold %i servers', (cores, gigabytes, servers) => {
  expect(capacityOf(machine(cores, gigabytes), targetOf({}))).toBe(servers);
});

test.each([
  [{ settings: { 'http.port': 9200 } }, 1],
  [{ settings: { 'transport.profiles.other.publish_port': 9400 } }, 1],
  [{ settings: { 'path.repo': '/snapshots' } }, 1],
  [{ settings: { 'node.attr.airport': 'AMS' } }, 2],
  [{ javaOptions: ['-Xmx8g'] }, 1],
  [{ javaOptions: ['-agentlib:jdwp=address=5005'] }, 1],
  [{ javaOptions: ['-Duser.language=tr'] }, 2],
])('with %j, %i servers can run side by side', (config, servers) => {
  expect(capacityOf(machine(2, 64), targetOf(config))).toBe(servers);
});

test('a config folder rules out a second server only if it configures the node or its JVM', () => {
  const capacityWith = (name) => capacityOf(machine(2, 64), targetOf({ configDir: folderWith({ [name]: '' }) }));
  expect(['stop.txt', 'elasticsearch.yml', 'jvm.options.d/heap.options'].map(capacityWith)).toEqual([2, 1, 1]);
});
