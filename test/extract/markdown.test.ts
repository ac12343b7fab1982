import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { simplePairs } from '../../src/extract/markdown/fences.js';
import { fencesOf } from '../../src/extract/markdown/outline.js';
import { fence, lineOf, request } from '../support/pages.js';
import { pageOf } from '../support/plans.js';

const blocksOf = async (text, name?) => (await pageOf(text, name)).blocks;
const indented = (text, margin = '    ') => text.replace(/^(?=.)/gm, margin);

describe('the language and title of a fence', () => {
  test.each([
    ['{.console}', 'console', undefined],
    ['{ .json .copy title="The answer" }', 'json', 'The answer'],
    ['{#first .numberLines .console startFrom="3"}', 'console', undefined],
    ['console title="Make it" hl_lines="1"', 'console', 'Make it'],
    ['console{1,3}', 'console', undefined],
    ['console {linenos=table}', 'console', undefined],
    ['{console}', 'console', undefined],
    ['{lang=esql}', 'esql', undefined],
    ['language-console', 'console', undefined],
    ['json [Answer]', 'json', 'Answer'],
    ['title="No language"', '', 'No language'],
    ['{code-block} ES|QL', 'esql', undefined],
  ])('```%s', async (info, language, title) => {
    expect(await blocksOf(fence(info, 'GET /a'))).toMatchObject([{ language, title, content: { text: 'GET /a\n' } }]);
  });

  test('the options of a directive are no content', async () => {
    expect(await blocksOf(fence('{code-block} console', ':caption: Count\n:linenos:\nGET /a'))).toMatchObject([
      { title: 'Count', content: { text: 'GET /a\n' } },
    ]);
  });
});

describe('code in no fence is a block, with its text at its own place', () => {
  const code = 'GET /boats\n{ "a": "<b> & c" }';
  const html = 'GET /boats\n{ <span class="k">&quot;a&quot;</span>: "&lt;b&#62; &amp; c" }';
  test.each([
    ['Hugo', `{{< highlight console "linenos=table" >}}\n${code}\n{{< / highlight >}}`, 'console', 'a.md'],
    ['Jekyll', `{% highlight json %}\n{% raw %}\n${code}\n{% endraw %}\n{% endhighlight %}`, 'json', 'a.md'],
    ['Hexo', `{% codeblock Boats lang:http %}\n${code}\n{% endcodeblock %}`, 'http', 'a.md'],
    ['a capture', `{% capture step_rest %}\n${code}\n{% endcapture %}`, '', 'a.md'],
    ['HTML', `<pre><code class="hl language-console">${html}</code></pre>`, 'console', 'a.md'],
    ['HTML without code', `<pre lang="json">\n${html}\n</pre>`, 'json', 'a.md'],
    ['a component', `<CodeBlock language="console">\n  {\`${code}\`}\n</CodeBlock>`, 'console', 'a.mdx'],
    ['a property', `<Code\n  code={\`${code}\`}\n  lang="console" />`, 'console', 'a.mdx'],
    ['spaces', indented(code), '', 'a.md'],
    ['a tab', indented(code, '\t'), '', 'a.md'],
    ['a list', `1. Step\n\n${indented(code, '       ')}`, '', 'a.md'],
    ['an indented tag', `- Step\n\n${indented(`{% highlight js %}\n${code}\n{% endhighlight %}`, '  ')}`, 'js', 'a.md'],
  ])('%s', async (_, markup, language, name) => {
    const page = `Send this:\n\n${markup}\n<!-- TEST[skip:x] -->\n\nDone.\n`;
    const [block, ...others] = await blocksOf(page, name);
    expect(others).toEqual([]);
    expect(block).toMatchObject({ language, isUnfenced: true, annotations: [{ text: 'TEST[skip:x]' }] });
    expect(block.content.text.trimEnd()).toBe(code);
    const line = lineOf(page, 'GET /boats');
    expect(block.content.span(4, 10)).toMatchObject({ line, column: page.split('\n')[line - 1].indexOf('/boats') + 1 });
  });

  test('a template literal loses its escapes', async () => {
    const [block] = await blocksOf('<CodeBlock language="esql">{`ROW \\`a b\\` = "\\\\d"`}</CodeBlock>\n', 'a.mdx');
    expect(block.content.text).toBe('ROW `a b` = "\\d"');
  });

  test.each([
    ['the paragraph of a list item', '1. Step\n\n    GET /boats is the request.\n', 'a.md'],
    ['a definition', 'Term\n:   First\n\n    Second\n', 'a.md'],
    ['an admonition', '!!! note\n\n    GET /boats\n', 'a.md'],
    ['a line that goes on from a paragraph', 'Text\n    GET /boats\n', 'a.md'],
    ['MDX', 'Text\n\n    GET /boats\n', 'a.mdx'],
    ['a tag that is never closed', '{% highlight console %}\nGET /boats\n', 'a.md'],
  ])('%s is not code', async (_, page, name) => {
    expect(await blocksOf(page, name)).toEqual([]);
  });

  test.each([
    ['a capture', `{% capture text %}\n${request('GET /a')}{% endcapture %}\n`],
    ['mdx-code-block', `\`\`\`\`mdx-code-block\n${request('GET /a')}\`\`\`\`\n`],
    ['indented prose', `Text\n\n${indented(`More text\n\n${request('GET /a')}`)}`],
  ])('a fence in %s is still a fence', async (_, page) => {
    expect(await blocksOf(page)).toMatchObject([{ language: 'console', content: { text: 'GET /a\n' } }]);
  });
});

describe('tabs', () => {
  const [a, b] = [request('GET /a'), request('GET /b')];
  test.each([
    ['docs-builder', `::::{tab-set}\n:::{tab-item} A\n:sync: a\n${a}:::\n\n:::{tab-item} B\n${b}:::\n::::\n`],
    ['MkDocs', `===! "A"\n\n${indented(a)}\n=== "B"\n\n${indented(b)}\n`],
    [
      'MDX',
      `<Tabs>\n<TabItem value="x" label="A">\n\n${a}\n</TabItem>\n<TabItem label='B'>\n${b}</TabItem>\n</Tabs>\n`,
    ],
    [
      'Hugo',
      `{{< tabs >}}\n{{% tab "A" %}}\n${a}{{% /tab %}}\n{{% tab name="B" %}}\n${b}{{% /tab %}}\n{{< /tabs >}}\n`,
    ],
    [
      'Liquid',
      `{% tabs %}\n{% tab title="A" %}\n${a}{% endtab %}\n{% tab title="B" %}\n${b}{% endtab %}\n{% endtabs %}\n`,
    ],
    ['Quarto', `::: {.panel-tabset}\n## A\n${a}## B\n${b}:::\n`],
    ['VitePress', `::: code-group\n${fence('console [A]', 'GET /a')}${fence('console [B]', 'GET /b')}:::\n`],
  ])('%s', async (_, set) => {
    const tabs = (await blocksOf(`${set}${set}${request('GET /c')}`)).map((block) => block.tabs);
    const ofSet = (number) => [[{ set: number, index: 0, label: 'A' }], [{ set: number, index: 1, label: 'B' }]];
    expect(tabs).toEqual([...ofSet(1), ...ofSet(2), []]);
  });
});

test.each([
  [
    'HTML',
    `<details markdown="block">\n  <summary>\n    The <b>answer</b>\n  </summary>\n  {: .small}\n\nBLOCK</details>\n`,
  ],
  ['docs-builder', ':::{dropdown} The answer\nBLOCK:::\n'],
  ['MkDocs', '??? example "The answer"\n\n    BLOCK'],
  ['Hugo', '{{< details summary="The answer" >}}\nBLOCK{{< /details >}}\n'],
])('a block folded away in %s knows its summary', async (_, markup) => {
  const page = markup.replace(/( *)BLOCK/, (_, margin) => indented(fence('json', '{}'), margin));
  const [inside, after] = await blocksOf(`${page}\n${request('GET /a')}`);
  expect([inside.details.replace(/ +/g, ' '), inside.prose, after.details]).toEqual(['The answer', [], undefined]);
});

test('a block knows the prose and headings before it, and every table after code is a block', async () => {
  const table = '| a | b |\n| --- | --- |\n| 1 | 2 |\n';
  const page = `# Boats [boats]\n\n${table}\n## Count\nFirst.\n% a comment\n${request('GET /a')}{% include copy.html %}\n\nResult\n------\n\nIt gives:\n\n${table}\n${table}`;
  expect(await blocksOf(page)).toMatchObject([
    { headings: ['Boats', 'Count'], sections: ['Boats', 'Count'] },
    { table: 'markdown', prose: ['It gives:'], headings: ['Result'], sections: ['Boats', 'Result'] },
    { table: 'markdown', prose: [], headings: [], content: { text: table } },
  ]);
});

test('a fence ends with its quote, and loses only its own margin', async () => {
  const blocks = await blocksOf('> ```console\n>   GET /a\n>\n> > x\n\n  ```json\n\t{\n   }\n  ```\n');
  expect(blocks.map(({ content, diagnostics }) => [content.text, diagnostics.length])).toEqual([
    ['  GET /a\n\n> x\n', 1],
    ['{\n }\n', 0],
  ]);
});

test('a long page is read as its parts are', async () => {
  const part = '> ```console\n> GET /a\n> ```\n\n````markdown\n```console\nGET /no\n```\n````\n';
  const long = `\`\`\`\`\`{note}\n${part.repeat(70)}\`\`\`\`\`\n${part.repeat(70)}`;
  const languages = (await blocksOf(long)).map(({ language, diagnostics }) => [language, diagnostics.length]);
  expect(languages).toEqual(Array.from({ length: 280 }, (_, index) => [index % 2 ? 'markdown' : 'console', 0]));
});

test('fences that are read without remark are those that remark finds', () => {
  const line = fc
    .tuple(
      fc.constantFrom('', '', '', '  ', '     ', '\t', '> '),
      fc.constantFrom('```', '```', '```', '````', '~~~'),
      fc.constantFrom('', '', '', ' ', 'json', ' console x', '{tip}', 'a`b'),
    )
    .map((parts) => parts.join(''));
  let simple = 0;
  const agrees = fc.property(fc.array(line, { minLength: 1, maxLength: 4 }), (lines) => {
    const fences = simplePairs(lines);
    if (!fences) return;
    simple++;
    expect(fences).toEqual(fencesOf(lines));
  });
  fc.assert(agrees, { seed: 1, numRuns: 3000 });
  expect(simple).toBeGreaterThan(50);
});

describe('an annotation that touches the block below', () => {
  const [above, below] = ['```console\nGET /a\n```\n', '```console\nGET /b\n```\n'];
  const listing = '[source,console]\n----\nGET /a\n----\n';
  test.each([
    [`${above}\n<!-- TEST[skip:x] -->\n${below}`, 'a.md', [['misplaced-annotation', 5]]],
    [`${above}% TEST[continued]\n\n% TEST[skip:x]\n% why\n${below}`, 'a.md', [['misplaced-annotation', 6]]],
    [`${listing}\n// TEST[skip:x]\n.Title\n${listing}`, 'a.adoc', [['misplaced-annotation', 6]]],
    [`Text\n\n% TEST[skip:x]\n${below}`, 'a.md', [['stray-annotation', 3]]],
    [`${above}% TEST[skip:x]\n${below}`, 'a.md', []],
    [`${above}\n% TEST[skip:x]\n\n${below}`, 'a.md', []],
  ])('%# is named if it stands apart from the one above', async (page, name, wanted) => {
    expect((await pageOf(page, name)).diagnostics.map(({ rule, line }) => [rule, line])).toEqual(wanted);
  });
});
