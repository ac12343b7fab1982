import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lint } from '../../src/index.js';
import { list } from '../../src/pipeline.js';
import { openProject } from '../../src/plan/project.js';
import { bodyText } from '../../src/api/body.js';
import { fence, folderWith, lineOf, listing, request, response } from '../support/pages.js';
import { pageOf, planOf, snippetsOf } from '../support/plans.js';

async function listed(files) {
  const cwd = folderWith(files);
  const { report } = await list(await openProject({ paths: [], cwd, env: {}, flags: { cache: false } }), {
    cwd,
    env: {},
  });
  return report.results;
}

describe('a block is found, with its annotation, at its own line', () => {
  const block = '```console\nGET /here\n```\n% TEST[skip:found]\n';
  const indented = (margin) => block.replace(/^(?=.)/gm, margin);
  test.each([
    ['in a list', `1. Step\n\n${indented('    ')}`],
    ['in a quote', indented('> ')],
    ['in a comment', `<!--\n${block}-->\n`],
    ['in a tab', `::::{tab-set}\n:::{tab-item} A\n${block}:::\n::::\n`],
    ['in a directive with backticks', `\`\`\`\`{tip}\n${block}\`\`\`\`\n`],
    ['in JSX', `<Tab>\n${block.replace(/% (.*)/, '{/* $1 */}')}</Tab>\n`],
    ['after front matter', `---\ntitle: x\n---\n${block.replace(/% (.*)/, '\n<!-- $1 -->')}`],
  ])('%s', async (_, page) => {
    const [snippet, ...others] = snippetsOf(await planOf(page));
    expect(others).toEqual([]);
    expect(snippet).toMatchObject({
      block: { span: { line: lineOf(page, '```console') } },
      skip: { text: 'found' },
      steps: [{ target: '/here' }],
    });
  });

  const delimited = listing('console', 'GET /here', 'TEST[skip:found]');
  test.each([
    ['in an AsciiDoc comment', `////\n${delimited}////\n`],
    ['in a false condition', `ifdef::nothing[]\n${delimited}endif::[]\n`],
    ['in a list item', `* Step\n+\n${delimited}`],
    ['after a title with passthrough', `= Title\n++++\n<x/>\n++++\n\n${delimited}`],
    ['marked CONSOLE', listing('js', 'GET /here', 'CONSOLE', 'TEST[skip:found]')],
  ])('%s', async (_, page) => {
    expect(snippetsOf(await planOf(page, 'page.adoc'))).toMatchObject([
      { block: { span: { line: lineOf(page, '----') } }, skip: { text: 'found' } },
    ]);
  });
});

test('an example inside a longer fence is not run', async () => {
  expect(snippetsOf(await planOf(`\`\`\`\`markdown\n${request('GET /x')}\`\`\`\`\n`))).toEqual([]);
});

test('callouts go only at line ends, and stay under callouts=false', async () => {
  const body = 'POST /x\n{ "a": 1, <1> <10>\n"t": "x <1> y", "s": """a <2>\n""" }';
  const sent = async (info) => bodyText(snippetsOf(await planOf(fence(info, body)))[0].steps[0]);
  expect(await sent('console')).toBe('{"a":1,"t":"x <1> y","s":"a\\n"}');
  expect(await sent('console callouts=false')).toBe('{"a":1,"t":"x <1> y","s":"a <2>\\n"}');
});

test('a variable is replaced only under subs=true', async () => {
  const page = `---\nsub:\n  name: x\n---\n${fence('console subs=true', 'GET /{{name}}/{{other}}')}${request('GET /{{name}}')}`;
  const { blocks } = await pageOf(page);
  expect(blocks.map(({ content }) => content.text)).toEqual(['GET /x/{{other}}\n', 'GET /{{name}}\n']);
});

describe('a page as people save it reads as the clean one', () => {
  const clean = `# Café\n\n${request('PUT /a/_doc/1\n{\n  "é": 1\n}', 'TEST[setup:library]')}${response('{}')}${fence('esql', 'ROW a = 1', 'TEST[continued]')}`;
  const utf16 = Buffer.from(`\uFEFF${clean}`, 'utf16le');
  test.each([
    ['a.md', `\uFEFF${clean}`],
    ['a.md', utf16],
    ['a.md', Buffer.from(utf16).swap16()],
    ['a.md', clean.replaceAll('\n', '\r\n')],
    ['a.md', clean.trimEnd()],
    ['a.md', clean.replaceAll('\n', '  \n').replaceAll('  "', '\t"')],
    ['a.md', clean.replaceAll('```', '~~~~')],
    ['a.md', clean.replace('console', 'Console').replace('esql', 'ESQL')],
    ['dé jà/A page.MARKDOWN', clean],
    ['a.mdx', clean],
  ])('%# %s', async (name, content) => {
    const facts = (results) =>
      results.map(({ line, language, title, scenario, setups }) => [line, language, title, scenario, setups]);
    const wanted = [
      [3, 'console', 'PUT /a/_doc/1', 3, ['library']],
      [15, 'esql', 'ROW a = 1', 3, []],
    ];
    expect(facts(await listed({ [name]: content }))).toEqual(wanted);
    expect((await lint({ cwd: folderWith({ [name]: content }), cache: false })).diagnostics).toEqual([]);
  });
});

test('a walk honours .gitignore and exclude, and leaves node_modules out', async () => {
  const page = request('GET /x');
  const files = {
    '.gitignore': 'build/\n',
    'doctest.config.json': { exclude: ['old'] },
    'a.md': page,
    'build/b.md': page,
    'old/c.md': page,
    'node_modules/d.md': page,
  };
  expect((await listed(files)).map(({ file }) => file)).toEqual(['a.md']);
});

test('a fault in an include is placed in the included file', async () => {
  const cwd = folderWith({
    'a.adoc': listing('console', 'include::part.txt[tag=b]'),
    'part.txt': 'x\n// tag::b[]\nGET /x\n{"a" 1}\n// end::b[]\n',
  });
  expect((await lint({ cwd, cache: false })).diagnostics).toMatchObject([
    { rule: 'bad-json', file: 'part.txt', line: 4 },
  ]);
});

test('a page cannot include a file outside the project, even through a link', async () => {
  const top = folderWith({
    'private.txt': 'GET /private',
    'docs/a.adoc': listing('console', 'include::../private.txt[]') + listing('console', 'include::link.txt[]'),
  });
  symlinkSync(join(top, 'private.txt'), join(top, 'docs/link.txt'));
  const { diagnostics } = await lint({ cwd: join(top, 'docs'), cache: false });
  expect(diagnostics.map(({ message }) => message)).toEqual(
    new Array(2).fill(expect.stringContaining('outside the project')),
  );
});

test('a page past the size limit is refused, and the others are still read', async () => {
  const cwd = folderWith({ 'a.md': 'x'.repeat(22 * 1024 * 1024), 'b.md': request('GTE /x') });
  expect((await lint({ cwd, cache: false })).diagnostics).toMatchObject([
    { message: expect.stringContaining('limit is 20 MB') },
    { rule: 'bad-console' },
  ]);
});
