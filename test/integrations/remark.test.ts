import { join } from 'node:path';
import { remark } from 'remark';
import { expect, test } from 'vitest';
import remarkDoctest from '../../src/integrations/remark.js';
import { ROOT, start } from '../support/cli.js';
import { fence, folderWith, request } from '../support/pages.js';

const PAGE = `<!--\n${request('GET /x\n{"a" 1}', 'TEST[s/absent/x/]')}-->\n`;

test('lint rules are vfile messages, also for a block that remark hides', async () => {
  const { messages } = await remark().use(remarkDoctest).process({ cwd: folderWith(), value: PAGE });
  expect(messages).toMatchObject([
    { ruleId: 'unused-substitution', source: 'doctest', fatal: false, line: 6 },
    { ruleId: 'bad-json', source: 'doctest', fatal: true, line: 4, column: 6 },
  ]);
});

test("it works under remark-cli, with the project's config", async () => {
  const cwd = folderWith({ 'a.md': PAGE, 'doctest.config.json': { rules: { 'unused-substitution': 'off' } } });
  const args = [
    join(ROOT, 'node_modules/remark-cli/cli.js'),
    '.',
    '--no-color',
    '--use',
    join(ROOT, 'dist/integrations/remark.js'),
  ];
  const { code, stderr } = await start(process.execPath, args, cwd).ended;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/4:6-4:7 +error +Expected ":".* bad-json +doctest/)]);
  expect(stderr).not.toContain('unused-substitution');
});

test('a fault in an included file stands at the include, and curl is read too', async () => {
  const cwd = folderWith({ '_snippets/part.md': request('GET /x\n{"a" 1}') });
  const messagesOf = async (value) =>
    (await remark().use(remarkDoctest).process({ cwd, path: 'a.md', value })).messages;
  expect(await messagesOf('Prose.\n\n:::{include} _snippets/part.md\n:::\n')).toMatchObject([
    { ruleId: 'bad-json', line: 3, reason: expect.stringMatching(/^_snippets\/part\.md:3:6: /) },
  ]);
  expect(await messagesOf(fence('sh', `curl localhost:9200/a/_search -d '{"a" 1}'`))).toMatchObject([
    { ruleId: 'bad-json', line: 2, column: 40 },
  ]);
});
