import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { targetOf } from '../../src/config/target.js';
import { specOf } from '../../src/server/own/spec.js';
import { connectTo, listenAt, listEntries, prepareEntry } from '../../src/server/warm/sockets.js';
import { differingKeys, whyUnused } from '../../src/server/warm/warm.js';
import { folderWith } from '../support/pages.js';

function startedWith(config, engine = 'jvm') {
  const target = targetOf(config);
  return { version: target.version, engine, spec: specOf(target) };
}

test.each([
  [{}, { engine: 'jvm' }, []],
  [{}, { engine: 'docker' }, ['engine']],
  [{ settings: { a: 1, b: 2 } }, { settings: { b: 2, a: 1 } }, []],
  [{ distribution: 'official' }, {}, []],
  [{}, { distribution: 'official' }, ['distribution']],
  [{ distribution: '/es' }, {}, ['distribution']],
  [{}, { security: true, javaOptions: ['-Xmx2g'] }, ['javaOptions', 'security']],
])('a JVM started with %j differs from %j in %j', (started, wanted, keys) => {
  expect(differingKeys(startedWith(started), targetOf(wanted))).toEqual(keys);
});

test('a run is told why the closest warm server is not used', () => {
  const servers = [startedWith({ server: '6.8.23', security: true }), startedWith({ settings: { a: 1 } })];
  const why = (some) => whyUnused(some, targetOf({}));
  expect(why(servers)).toMatch(/8\.19\.21 is not used: .* another value of "settings"\.$/);
  expect(why([startedWith({})])).toContain('another run has it');
  expect(why([{ version: '8.19.21', engine: 'jvm' }])).toContain('another release of doctest');
  expect(why([])).toBeUndefined();
});

/** Elsewhere than on Windows, the name of a pipe is taken for that of a socket in the working folder. */
function pretendWindows() {
  const cwd = process.cwd();
  process.chdir(folderWith());
  const spies = [vi.spyOn(process, 'platform', 'get').mockReturnValue('win32'), vi.spyOn(process, 'getuid')];
  spies[1].mockReturnValue(undefined);
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
    process.chdir(cwd);
  });
}

test('on Windows a daemon listens on a named pipe, which a file in the cache names', async () => {
  const env = { DOCTEST_CACHE_DIR: folderWith() };
  pretendWindows();
  const entry = prepareEntry('one', env);
  const stop = await listenAt(
    entry,
    createServer((socket) => socket.end('here')),
  );
  const pipe = readFileSync(entry, 'utf8');
  expect(pipe).toMatch(/^\\\\\.\\pipe\\doctest-[\w-]+$/);
  expect([listEntries(env), await text(await connectTo(entry))]).toEqual([[entry], 'here']);
  stop();
  expect(listEntries(env)).toEqual([]);

  // This is what a killed daemon leaves.
  writeFileSync(entry, pipe);
  expect([await connectTo(entry), existsSync(entry)]).toEqual([undefined, false]);
});
