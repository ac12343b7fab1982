import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lint } from '../../src/index.js';
import { scenarioFingerprint } from '../../src/plan/fingerprint.js';
import { fence, folderWith, listing, request } from '../support/pages.js';
import { plansIn, snippetsOf } from '../support/plans.js';

const continuing = (path) => `---\ndoctest:\n  continues: ${path}\n---\n`;
const targetsBefore = (plan) =>
  plan.scenarios.map(({ before }) => before.map(({ name, earlier, steps }) => (earlier ? steps[0].target : name)));

describe('a page that continues another', () => {
  const start = request('PUT /boats') + request('GET /boats/_count') + request('PUT /boats/_doc/1\n{}');

  test('starts with the writes of that page, and of those before it', async () => {
    const cwd = folderWith({
      'start.md': start,
      'part/prose.md': `${continuing('../start.md')}Only text.\n`,
      'second.adoc': `= Second\n:doctest-continues: part/prose.md\n\n${listing('console', 'PUT /docks')}`,
      'third.md': continuing('second.adoc') + request('GET /docks'),
    });
    const [plan] = await plansIn(cwd, ['third.md']);
    expect(targetsBefore(plan)).toEqual([['/boats', '/boats/_doc/1', '/docks']]);
  });

  test('can be named in the config, by an override that also matches the earlier page', async () => {
    const overrides = [
      { files: ['*.md'], continues: 'a.md' },
      { files: ['a.md'], substitutions: ['s/boats/ships/'] },
    ];
    const cwd = folderWith({ 'doctest.config.json': { overrides }, 'a.md': start, 'b.md': request('GET /ships') });
    expect((await plansIn(cwd)).map(targetsBefore)).toEqual([[[]], [['/ships', '/ships/_doc/1']]]);
  });

  test('takes only the last scenario, keeps a read whose cursor it uses, and runs a setup once', async () => {
    const cwd = folderWith({
      'a.md': request('PUT /other') + request('POST /_sql\n{}', 'TEST[setup:library]'),
      'b.md': continuing('a.md') + request('POST /_sql\n{ "cursor": "abc" }', 'TEST[setup:library]'),
    });
    const [plan] = await plansIn(cwd, ['b.md']);
    expect([targetsBefore(plan), snippetsOf(plan)[0].setups]).toEqual([[['library', '/_sql']], []]);
  });

  test('takes a TESTSETUP block that ends the earlier page, which is then not unused', async () => {
    const cwd = folderWith({
      'a.md': request('PUT /boats', 'TESTSETUP'),
      'b.md': continuing('a.md') + request('GET /boats'),
    });
    const [earlier, later] = await plansIn(cwd);
    expect([earlier.diagnostics, targetsBefore(later)]).toEqual([[], [['TESTSETUP']]]);
  });

  test('is run again when the earlier page changes', async () => {
    const later = continuing('a.md') + request('GET /boats');
    const cwd = folderWith({ 'a.md': start, 'b.md': later });
    const [plan] = await plansIn(cwd, ['b.md'], { changed: new Set([join(cwd, 'a.md')]) });
    const [edited] = await plansIn(folderWith({ 'a.md': start.replace('{}', '{"a":1}'), 'b.md': later }), ['b.md']);
    expect(scenarioFingerprint(plan.scenarios[0])).not.toBe(scenarioFingerprint(edited.scenarios[0]));
  });

  test.each([
    [{}, 'b.md cannot continue a.md: there is no such file'],
    [{ 'a.md': 'a\0b' }, 'a.md, which cannot be read'],
    [{ 'a.md': continuing('b.md') }, 'cycle: b.md → a.md → b.md'],
    [{ 'a.md': request('PUT /boats\n{ "a" 1 }') }, 'a.md:1 cannot be read'],
  ])('%# is an error at its own line where that cannot work', async (files, words) => {
    const cwd = folderWith({ ...files, 'b.md': continuing('a.md') + request('GET /boats') });
    expect((await lint({ cwd, paths: ['b.md'], cache: false })).diagnostics).toMatchObject([
      { rule: 'broken-chain', file: 'b.md', line: 2, message: expect.stringContaining(words) },
    ]);
  });
});

describe('page.md:line runs the snippet and the writes before it', () => {
  const curl = (options) => fence('bash', `curl ${options}`);
  const start = curl('-XPOST localhost:9200/boats/_doc --json "{}"') + curl('localhost:9200/boats/_search');
  const linesRun = async (last, line) => {
    const cwd = folderWith({ 'doctest.config.json': { languages: ['curl', 'sql'] }, 'a.md': start + last });
    return (await plansIn(cwd, [`a.md:${line}`])).flatMap(snippetsOf).map(({ block }) => block.span.line);
  };

  test('in any language, and by a line of its response', async () => {
    expect(await linesRun(curl('localhost:9200/boats/_count') + fence('console-result', '{}'), 14)).toEqual([1, 9]);
    expect(await linesRun(fence('sql', 'SELECT * FROM boats'), 10)).toEqual([1, 9]);
  });

  test('with the reads too, if it spells a generated id', async () => {
    expect(await linesRun(curl('localhost:9200/boats/_doc/x7Qp3ZIBvK-aa_0Lm2Rt'), 9)).toEqual([1, 5, 9]);
  });
});

describe('--changed follows a file that is gone', () => {
  const pages = {
    'docs/asks.md': request('GET /a', 'TEST[setup:boats]') + request('GET /b'),
    'docs/hidden.md': request('PUT /a', 'TESTSETUP', 'TEST[setup:boats]') + request('GET /a'),
    'docs/pattern.md': fence('esql', 'FROM boa*'),
    'docs/plain.md': request('GET /docks'),
  };
  const all = ['docs/asks.md', 'docs/hidden.md', 'docs/pattern.md', 'docs/plain.md'];
  test.each([
    ['setups/boats.console', all.slice(0, 3)],
    ['docs/setups/boats.mapping.json', all.slice(0, 3)],
    ['setups/other.yml', []],
    ['elsewhere/setups/boats.console', []],
    ['doctest.config.mjs', all],
    ['elsewhere/doctest.config.json', []],
  ])('%s', async (gone, wanted) => {
    const cwd = folderWith(pages);
    const plans = await plansIn(cwd, ['.'], { changed: new Set([join(cwd, gone)]) });
    expect(plans.map(({ page }) => page.source.file)).toEqual(wanted);
  });
});
