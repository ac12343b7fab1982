// What the language server does without Elasticsearch.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS, openAllowedProject } from '../../src/integrations/lsp/settings.js';
import { startEditor } from '../support/editor.js';
import { folderWith, request, writeFiles } from '../support/pages.js';

const SETUPS = { 'setups/tides.console': 'PUT /tides\n', 'setups/broken.console': 'PUT /x\n{"a" 1}\n' };

test('it lints unsaved text, and helps to write annotations', async () => {
  const cwd = folderWith(SETUPS);
  const editor = await startEditor(cwd);
  const page = await editor.open('new.md', request('GET /x\n{"é😀" 1}').replaceAll('\n', '\r\n'));
  await page.findings().toEqual(['bad-json 1']);

  await page.change(request('GET /x', 'TETS[setup:tides]'));
  await page.findings().toEqual(['unknown-annotation TETS[setup:tides]']);
  await page.applyAction('Change to "TEST[setup:tides]"', 'TETS');
  await page.findings().toEqual([]);
  await page.lenses().toEqual(['▶ Run']);
  expect(await page.ask('definition', { position: page.positionOf('ides]') })).toMatchObject({
    uri: pathToFileURL(join(cwd, 'setups/tides.console')).href,
  });

  const completionsAt = async (part) =>
    (await page.ask('completion', { position: page.positionOf(part) })).map(({ label }) => label);
  expect(await completionsAt('EST[')).toContain('TESTRESPONSE');
  expect(await completionsAt('setup:')).toEqual(expect.arrayContaining(['setup:', 'continued']));
  expect(await completionsAt('des]')).toEqual(['broken', 'tides', 'library']);
  expect(await completionsAt('/x')).toEqual([]);

  await page.change(`Prose.\n\n${request('GET /x', 'TEST[setup:broken]')}`);
  await page.findings().toEqual(['bad-json ```console']);
  expect(page.diagnostics()[0].relatedInformation[0].location.uri).toMatch(/broken\.console$/);

  writeFiles(cwd, { 'doctest.config.json': { sever: '1' } });
  await page.change('');
  await page.findings().toHaveLength(1);
  expect(page.diagnostics()[0].message).toContain('unknown key "sever"');
  expect(await editor.exit()).toBe(0);
});

test('a config that is code is loaded only once the settings allow it', async () => {
  const config = `import { writeFileSync } from 'node:fs';
writeFileSync(new URL('loaded', import.meta.url), '');
console.log('This must not reach the protocol.');
export default { rules: { 'unused-substitution': 'off' } };`;
  const cwd = folderWith({ 'doctest.config.mjs': config, 'a.md': '' });
  const editor = await startEditor(cwd);
  const page = await editor.open('a.md', request('GET /x', 'TEST[s/a/b/]'));
  await page.findings().toEqual(['unused-substitution s/a/b/']);
  expect([existsSync(join(cwd, 'loaded')), editor.messages]).toEqual([false, [expect.stringContaining('"allowCode"')]]);
  await editor.connection.sendNotification('workspace/didChangeConfiguration', {
    settings: { doctest: { allowCode: true } },
  });
  await page.findings().toEqual([]);
  editor.child.stdin.end();
  expect(await editor.exited).toBe(1);
});

test("a folder's config names no cluster and no files to start, unless the settings allow it", async () => {
  const targetWith = async (config, allowed = {}, env = {}) => {
    const cwd = folderWith({ 'doctest.config.json': config, 'a.md': '', 'conf/jvm.options': '' });
    const { project } = await openAllowedProject(join(cwd, 'a.md'), { cwd, env }, { ...DEFAULT_SETTINGS, ...allowed });
    expect(project.pages[0].settings.targets).toEqual([project.pages[0].settings.target]);
    return project.pages[0].settings.target;
  };
  const plain = await targetWith({ server: '7.17.0' });
  const url = 'http://127.0.0.1:1';
  const code = {
    distribution: 'es',
    image: 'x',
    javaOptions: ['-Da=b'],
    configDir: 'conf',
    settings: { 'path.data': 'x' },
  };
  expect(await targetWith({ server: '7.17.0', url, ...code })).toEqual(plain);
  expect(await targetWith({ server: '7.17.0', overrides: [{ files: ['a.md'], url }] })).toEqual(plain);
  const cloudId = `name:${btoa('example.invalid$cluster')}`;
  expect(await targetWith({}, {}, { ELASTIC_CLOUD_ID: cloudId })).toMatchObject({ kind: 'own' });
  expect(await targetWith({ url }, { allowCode: true })).toMatchObject({ kind: 'own' });
  expect(await targetWith({ url }, { allowCluster: true })).toMatchObject({ kind: 'url', url });
  expect(await targetWith(code, { allowCode: true })).toMatchObject({ image: 'x', javaOptions: ['-Da=b'] });
});
