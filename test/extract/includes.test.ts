import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lint } from '../../src/index.js';
import { pagesIncluding } from '../../src/plan/plan-project.js';
import { openProject } from '../../src/plan/project.js';
import { foldIncluded } from '../../src/report/included.js';
import { fence, folderWith, request, response } from '../support/pages.js';
import { plansIn, snippetsOf } from '../support/plans.js';

const include = (target) => `:::{include} ${target}\n:::\n\n`;
const placesOf = (plans) =>
  plans.map((plan) => [
    plan.page.source.file,
    ...snippetsOf(plan).map(({ block: { span } }) => `${span.file}:${span.line}`),
  ]);

const SITE = {
  'docs/_docset.yml': 'project: Boats\n',
  'docs/guide/page.md': `${request('PUT /a')}${include('_snippets/outer.md')}${request('DELETE /a')}`,
  'docs/guide/_snippets/outer.md': `${request('POST /a/_refresh')}${include('/_snippets/inner.md')}`,
  'docs/_snippets/inner.md': `Text\n\n${request('GET /a/_count')}`,
  'docs/_snippets/unused.md': request('GET /b'),
};

test('an included file runs where the reader meets it, and only a file that no page includes is a page', async () => {
  const plans = await plansIn(folderWith(SITE));
  expect(placesOf(plans)).toEqual([
    ['docs/_snippets/unused.md', 'docs/_snippets/unused.md:1'],
    [
      'docs/guide/page.md',
      'docs/guide/page.md:1',
      'docs/guide/_snippets/outer.md:1',
      'docs/_snippets/inner.md:3',
      'docs/guide/page.md:8',
    ],
  ]);
  expect(plans[1].scenarios).toHaveLength(1);
});

test('an included snippet has the id that it has as a page by itself', async () => {
  const cwd = folderWith({ 'a.md': request('GET /x') + include('b.md') + include('b.md'), 'b.md': request('GET /x') });
  const ids = async (paths) => (await plansIn(cwd, paths)).flatMap(snippetsOf).map(({ id }) => id);
  const [alone] = await ids(['b.md']);
  expect(await ids(['.'])).toEqual([alone, alone, alone]);
});

test('a response may be in another file than its request, and a literal include is a block', async () => {
  const literal = ':::{literalinclude} count.txt\n:language: console\n:::\n% TEST[skip:x]\n';
  const cwd = folderWith({
    'a.md': `${literal}\n\`\`\`{include} b.md\n\`\`\`\n`,
    'count.txt': 'GET /x\n',
    'b.md': response('{}'),
  });
  expect((await plansIn(cwd)).flatMap(snippetsOf)).toMatchObject([
    { steps: [{ target: '/x' }], skip: {}, responses: [{ block: { span: { file: 'b.md' } } }] },
  ]);
});

test("an included file has its page's applies_to and variables, and its own tag ends with it", async () => {
  const cwd = folderWith({
    'a.md': `---\napplies_to:\n  stack: ga 9.1\nsub:\n  name: boats\n---\nText\n\n${include('b.md')}${request('GET /c')}`,
    'b.md': fence('{applies_to}', 'stack: ga 9.2') + fence('console subs=true', 'GET /{{name}}'),
  });
  const [{ page }] = await plansIn(cwd);
  expect(page.blocks.map(({ content, appliesTo }) => [content.text, appliesTo.map(({ text }) => text)])).toEqual([
    ['GET /boats\n', ['stack: ga 9.1', 'stack: ga 9.2']],
    ['GET /c\n', ['stack: ga 9.1']],
  ]);
});

test('an include that is shown as an example, or commented out, is not followed', async () => {
  const page = `${fence('markdown', include('x.md'))}<!--\n${include('x.md')}-->\n% :::{include} x.md\n`;
  expect((await lint({ cwd: folderWith({ 'a.md': page }), cache: false })).diagnostics).toEqual([]);
});

test.each([
  ['is missing', { 'b.md': `Text\n${include('c.md')}` }, 'b.md', 2, 'Cannot include c.md: there is no such file'],
  ['is in a cycle', { 'b.md': include('a.md') }, 'b.md', 1, 'a.md → b.md → a.md'],
  ['is outside the project', { 'b.md': include('../../x.md') }, 'b.md', 1, 'outside the project'],
  ['names nothing', { 'b.md': include('') }, 'b.md', 1, 'names no file'],
  ['is no text', { 'b.md': 'a\0b' }, 'a.md', 1, 'not a text file'],
])('an include that %s is an error at its line', async (_, files, file, line, words) => {
  const cwd = folderWith({ 'a.md': include('b.md'), ...files });
  expect((await lint({ cwd, paths: ['a.md'], cache: false })).diagnostics).toMatchObject([
    { rule: 'missing-include', severity: 'error', file, line, message: expect.stringContaining(words) },
  ]);
});

test('two pages that include each other are not both lost', async () => {
  const cwd = folderWith({ 'a.md': include('b.md') + request('GET /a'), 'b.md': include('a.md') + request('GET /b') });
  expect(placesOf(await plansIn(cwd))).toEqual([['a.md', 'b.md:4', 'a.md:4']]);
});

test('includes that double at each level end in a message', async () => {
  const files = Array.from({ length: 30 }, (_, level) => [`${level}.md`, include(`${level + 1}.md`).repeat(2)]);
  const cwd = folderWith({ ...Object.fromEntries(files), '30.md': 'Text' });
  expect((await lint({ cwd, paths: ['0.md'], cache: false })).diagnostics).toMatchObject([
    { rule: 'unreadable-page', message: expect.stringContaining('more than 10000 includes') },
  ]);
});

describe('a part of a run', () => {
  const linesRun = async (paths, changed?) => {
    const cwd = folderWith(SITE);
    const plans = await plansIn(cwd, paths, { changed: changed && new Set([join(cwd, changed)]) });
    return placesOf(plans).flatMap((places) => places.slice(1).map((place) => place.replace(/.*\//, '')));
  };

  test('the line of an include selects all that it brings in', async () => {
    expect(await linesRun(['docs/guide/page.md:5'])).toEqual(['page.md:1', 'outer.md:1', 'inner.md:3']);
  });

  test('a line of an included file counts when its page is named too', async () => {
    const paths = ['docs/guide/page.md:1', 'docs/guide/_snippets/outer.md:2'];
    expect(await linesRun(paths)).toEqual(['page.md:1', 'outer.md:1']);
    expect(await linesRun(paths.slice(1))).toEqual(['outer.md:1']);
  });

  test('a change to an included file runs the page', async () => {
    expect(await linesRun(['.'], 'docs/_snippets/inner.md')).toHaveLength(4);
    expect(await linesRun(['.'], 'docs/other.md')).toEqual([]);
  });

  test('the pages that include a file are found outside the run', async () => {
    const cwd = folderWith(SITE);
    const project = await openProject({ paths: ['docs/_snippets/inner.md'], cwd, env: {}, flags: {} });
    const plans = await pagesIncluding([project.pages[0].path], project, { cwd, remember: (_, parse) => parse() });
    expect(plans.map(({ page }) => page.source.file)).toEqual(['docs/guide/page.md']);
  });
});

test('a snippet that ran for several includes has one result, the worst', () => {
  const finding = (message) => ({ rule: 'response-mismatch', file: 'part.md', line: 5, column: 1, message });
  const run = (page, status, ...diagnostics) => ({ file: 'part.md', id: '1', page, status, diagnostics });
  const own = { file: 'a.md', id: '1', status: 'passed', diagnostics: [] };
  const runs = [run('a.md', 'passed'), own, run('b.md', 'failed', finding('x')), run('c.md', 'failed', finding('y'))];
  expect(foldIncluded(runs)).toMatchObject([
    { page: 'b.md', status: 'failed', diagnostics: [{ message: 'x' }, { message: 'y' }] },
    own,
  ]);
  expect(foldIncluded([run('a.md', 'skipped'), run('b.md', 'passed')])).toMatchObject([{ status: 'passed' }]);
  expect(foldIncluded([{ ...run('a.md', 'failed'), known: true }, run('b.md', 'blocked')])).toMatchObject([
    { page: 'b.md' },
  ]);
});

describe('the docset', () => {
  test('its exclude leaves pages out, unless they are named or taken back', async () => {
    const page = request('GET /a');
    const cwd = folderWith({
      'docs/docset.yml': "exclude:\n  - drafts/*\n  - '_*.md'\n  - '!drafts/ready.md'\n",
      'docs/_a.md': page,
      'docs/b.md': page,
      'docs/drafts/deep/c.md': page,
      'docs/drafts/ready.md': page,
      'drafts/d.md': page,
    });
    const files = async (paths) => (await plansIn(cwd, paths)).map((plan) => plan.page.source.file);
    expect(await files(['.'])).toEqual(['docs/b.md', 'docs/drafts/ready.md', 'drafts/d.md']);
    expect(await files(['docs/_a.md'])).toEqual(['docs/_a.md']);
  });

  test.each([
    ['{{name | lc}}', 'night ferry!'],
    ['{{ NAME|uc }}', 'NIGHT FERRY!'],
    ['{{name | trim | kc}}', 'night-ferry'],
    ['{{name | tc | cc}} {{name | pc}} {{name | sc}}', 'nightFerry! NightFerry! night_ferry!'],
    ['{{name | lc | c}}', 'Night ferry!'],
    ['{{v}} {{v | M}} {{v | M.x}} {{v | M+1 | M.M}} {{v | M.M+1}}', '9.10 9 9.x 10.0 9.11.0'],
    ['{{other | lc}} {{constructor}}', '{{other | lc}} {{constructor}}'],
  ])('its subs fill in %s', async (text, wanted) => {
    const cwd = folderWith({
      '_docset.yml': 'subs:\n  name: Night ferry!\n  v: 9.10\n',
      'a.md': fence('text subs=true', text),
    });
    expect((await plansIn(cwd))[0].page.blocks[0].content.text).toBe(`${wanted}\n`);
  });

  test.each([
    ['subs:\n  a: "b\n', 'bad-yaml'],
    ['subs:\n  a:b\n', 'bad-yaml'],
    ['- a\n', 'bad-yaml'],
    [Buffer.from('subs:\n  a: café\n', 'latin1'), 'bad-encoding'],
  ])('%# one that cannot be read is an error, reported once', async (docset, rule) => {
    const cwd = folderWith({ 'docset.yml': docset, 'a.md': request('GET /a'), 'b.md': request('GET /b') });
    expect((await lint({ cwd, cache: false })).diagnostics).toMatchObject([{ rule, file: 'docset.yml' }]);
  });
});
