import { describe, expect, test } from 'vitest';
import { lint } from '../../src/index.js';
import { folderWith, listing } from '../support/pages.js';
import { pageOf, plansIn } from '../support/plans.js';

const blocksOf = async (text, flags?) => (await pageOf(text, 'a.adoc', flags)).blocks;

describe('conditions inside a block are resolved', () => {
  test.each([
    ['', 'ifdef::old[]\nA\nendif::[]\nifndef::old[]\nB\nendif::old[]', {}, 'B'],
    [':old:', 'ifdef::old[]\nA\nendif::[]\nifndef::old[]\nB\nendif::[]', {}, 'A'],
    [':old:\n:old!:', 'ifdef::old[A]\nifndef::old[B]', {}, 'B'],
    [':a:', 'ifdef::a,b[A]\nifdef::a+b[B]', {}, 'A'],
    [':v: 7', 'ifeval::[{v} >= 8]\nA\nendif::[]\nifeval::[{v} < 8]\nB\nendif::[]', {}, 'B'],
    [':v: 7', 'ifeval::[{v} >= 8]\nA\nendif::[]\nifeval::[{v} < 8]\nB\nendif::[]', { v: '9' }, 'A'],
    ['ifdef::x[]\n:a:\nendif::[]\nifndef::x[:b: 1]', 'ifdef::a[A]\nifdef::b[B]', {}, 'B'],
    [':b:', 'ifdef::a[]\nifdef::b[]\nA\nendif::[]\nA\nendif::[]\nB', {}, 'B'],
  ])('%j %j %j', async (header, body, attributes, wanted) => {
    const [block] = await blocksOf(`= Page\n${header}\n\n${listing('console', body)}`, { attributes });
    expect(block.content.text).toBe(`${wanted}\n`);
  });
});

test('a block under a false condition is excluded, unless it is there for the tests', async () => {
  const hidden = (block) => `ifdef::old[]\n${block}endif::[]\n\n`;
  const plain = listing('console', 'GET /a');
  const excluded = async (page) => (await blocksOf(page)).map(({ excludedBy }) => excludedBy);
  expect(await excluded(hidden(plain) + plain)).toEqual(['ifdef::old[]', undefined]);
  expect(await excluded(`:old:\n\n${hidden(plain)}`)).toEqual([undefined]);
  expect(await excluded(hidden(listing('console', 'PUT /a', 'TESTSETUP')))).toEqual([undefined]);
  expect(await excluded(hidden(plain) + listing('console', 'GET /a', 'TEST[continued]'))).toEqual([
    undefined,
    undefined,
  ]);
});

test('a block knows its title, tab, summary, prose and headings', async () => {
  const page = `= Boats\n\n== Ask\n\nLike so:\n\n[tabs]\n======\nOne::\n+\n.First\n${listing('console', 'GET /a')}Two::\n+\n${listing('console', 'GET /b')}======\n\n.Answer\n[%collapsible]\n====\n${listing('json', '{}')}====\n\n== Result\n\n|===\n|a |b\n|1 |2\n|===\n\nOr:\n\n  GET /c\n  {}\n`;
  expect(await blocksOf(page)).toMatchObject([
    { title: 'First', prose: ['Like so:'], sections: ['Boats', 'Ask'], tabs: [{ set: 1, index: 0, label: 'One' }] },
    { title: undefined, tabs: [{ set: 1, index: 1, label: 'Two' }] },
    { details: 'Answer', tabs: [] },
    { table: 'psv', details: undefined, headings: ['Result'], content: { text: '|a |b\n|1 |2\n' } },
    { isUnfenced: true, prose: ['Or:'], content: { text: 'GET /c\n{}\n' } },
  ]);
});

test('code in the cells of a table is found, and that table is no block', async () => {
  const page = `${listing('console', 'GET /a')}|===\na|\n${listing('console', 'GET /b')}|===\n\n${listing('console', 'GET /c')}`;
  expect((await blocksOf(page)).map(({ content }) => content.text)).toEqual(['GET /a\n', 'GET /b\n', 'GET /c\n']);
});

describe("Antora's resource ids", () => {
  const site = (target) => ({
    'antora.yml': 'name: port\nversion: ~\nasciidoc:\n  attributes:\n    file: a.console@\n',
    'modules/ROOT/examples/a.console': 'GET /root',
    'modules/ferry/examples/a.console': 'GET /ferry',
    'modules/ferry/examples/topic/a.console': 'GET /topic',
    'modules/ferry/partials/a.txt': '// tag::t[]\nGET /partial\n// end::t[]\nother',
    'modules/ferry/pages/topic/page.adoc': listing('console', `include::${target}`),
  });
  test.each([
    ['example$a.console[]', 'GET /ferry'],
    ['example$./a.console[]', 'GET /topic'],
    ['ROOT:example$a.console[]', 'GET /root'],
    ['2.0@port::example$a.console[]', 'GET /root'],
    ['port:ferry:example${file}[]', 'GET /ferry'],
    ['{examplesdir}/a.console[]', 'GET /ferry'],
    ['partial$a.txt[tag=t]', 'GET /partial'],
  ])('%s', async (target, wanted) => {
    const [plan] = await plansIn(folderWith(site(target)));
    expect(plan.page.blocks[0].content.text).toBe(`${wanted}\n`);
  });

  test('one of another component is a clear error', async () => {
    const { diagnostics } = await lint({ cwd: folderWith(site('dock:ROOT:example$a.console[]')), cache: false });
    expect(diagnostics).toMatchObject([{ rule: 'missing-include', message: expect.stringContaining('"dock"') }]);
  });
});
