import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { withServers } from '../support/cli.js';
import { startEditor } from '../support/editor.js';
import { folderWith, request, response } from '../support/pages.js';
import { traceOf } from '../support/processes.js';

const SETUPS = { 'setups/harbours.console': 'PUT /tides/_doc/1?refresh\n{ "name": "Tromsø 🌊 港", "metres": 3 }\n' };
const SOURCE = request('GET /tides/_source/1', 'TEST[setup:harbours]');
const shown = (metres) => response(`{ "name": "Tromsø 🌊 港", "metres": ${metres} }`);

test('open, edit, save, accept the answer, and exit', async () => {
  const editor = await startEditor(folderWith({ ...SETUPS, 'a.md': '' }));
  const page = await editor.open('a.md', SOURCE + shown(3));
  await page.findings().toEqual([]);

  await page.change(SOURCE + shown(41));
  await page.save();
  await page.findings().toEqual(['response-mismatch 41']);
  await page.lenses().toEqual(['✗ failed: metres differs']);
  expect((await page.ask('hover', { position: page.positionOf('41') })).contents.value).toMatch(
    /```json[^]*"metres": 3/,
  );

  // The failure and its fix follow the snippet when lines above it come and go.
  const withCrlf = (text) => `# Tides ✨\n\n${text}`.replaceAll('\n', '\r\n');
  await page.change(withCrlf(SOURCE + shown(41)));
  await page.findings().toEqual(['response-mismatch 41']);
  await page.applyAction("Accept the server's answer", '41');
  expect(page.text()).toBe(withCrlf(SOURCE + shown(3)));
  await page.findings().toEqual([]);

  // A lens runs the text as it stands, saved or not.
  const [{ command }] = await page.ask('codeLens');
  await editor.connection.sendRequest('workspace/executeCommand', command);
  await page.lenses().toEqual(['✓ passed: status, response']);

  await page.change(SOURCE + shown(41));
  await page.save();
  await page.findings().toEqual(['response-mismatch 41']);
  await page.applyAction('Write ... for what differs', '41');
  expect(page.text()).toBe(SOURCE + shown('...'));
  expect([await editor.exit(), editor.messages]).toEqual([0, []]);
});

test('a newer save cancels an older run, a setup can be added, and an included file runs in its page', async () => {
  const part = request('GET /notes/_count') + response('{ "count": 5, ... }');
  const includer = `${request('PUT /notes/_doc/1\n{}')}:::{include} _snippets/count.md\n:::\n`;
  const files = { 'a.md': '', 'docset.yml': 'project: x\n', 'b.md': includer, '_snippets/count.md': part };
  const editor = await startEditor(folderWith({ ...SETUPS, ...files }));
  const page = await editor.open('a.md', request('GET /tides/_source/1', 'TEST[setup:harbours poll:10m]') + shown(41));
  await page.save();
  await page.lenses().toEqual(['Running…']);

  await page.change(request('PUT /boats') + request('GET /tides/_count') + request('GET /boats/_count'));
  await page.save();
  await page.findings().toEqual([expect.stringMatching(/^missing-data /)]);
  await page.applyAction('Add TEST[setup:harbours]', 'GET /tides');
  await page.save();
  await page.lenses().toEqual(Array(3).fill('✓ passed: status'));

  const included = await editor.open('_snippets/count.md', part);
  await included.save();
  await included.findings().toEqual(['response-mismatch 5']);
  const including = await editor.open('b.md', includer);
  await including.save();
  await including.findings().toEqual(['response-mismatch :::{include} _snippets/count.md']);
});

test('it leaves the configured cluster alone, and its own server ends with the editor', async () => {
  const requests = [];
  const cluster = createServer((incoming, reply) => (requests.push(incoming.url), reply.end()));
  await once(cluster.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => cluster.close());
  const cwd = folderWith({ 'a.md': '', 'doctest.config.json': { url: `http://127.0.0.1:${cluster.address().port}` } });
  const editor = await startEditor(cwd, {}, { DOCTEST_CACHE_DIR: withServers(folderWith()) });
  const page = await editor.open('a.md', request('PUT /boats'));
  await page.save();
  await page.lenses().toEqual(['✓ passed: status']);
  expect([requests, editor.messages]).toEqual([[], [expect.stringContaining('"allowCluster"')]]);

  const { folders, left } = traceOf(editor.child.pid);
  expect(folders).not.toEqual([]);
  editor.child.stdin.end();
  await editor.exited;
  expect(left()).toEqual([]);
});
