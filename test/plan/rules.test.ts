import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { lint } from '../../src/index.js';
import { LINT_RULES, RUN_RULES } from '../../src/diagnostics/rules.js';
import { folderWith, request } from '../support/pages.js';

const manual = readFileSync(new URL('../../docs/rules.md', import.meta.url), 'utf8');
const ENCODERS = {
  latin1: (text) => Buffer.from(text, 'latin1'),
  utf32: (text) => Buffer.from(Uint32Array.from(text, (one) => one.codePointAt(0)).buffer),
};

test.each(Object.entries(LINT_RULES))("the manual's example of %s breaks just that rule", async (rule, severity) => {
  const entry = new RegExp(`### ${rule}\n\n(\\w+)\\..*\n\n\`{4}(\\w+)(?: encoding=(\\w+))?\n([^]*?\n)\`{4}`);
  const [, stated, markup, encoding, page] = entry.exec(manual);
  const cwd = folderWith({ [markup === 'asciidoc' ? 'a.adoc' : 'a.md']: encoding ? ENCODERS[encoding](page) : page });
  const { diagnostics, exitCode } = await lint({ cwd, cache: false });
  expect(diagnostics).toMatchObject([{ rule, severity }]);
  expect([stated.toLowerCase(), exitCode]).toEqual([severity, severity === 'error' ? 1 : 0]);
});

test.each(Object.entries(RUN_RULES))('the manual lists %s', (rule, severity) => {
  expect(manual).toContain(`| \`${rule}\` | ${severity} |`);
});

test.each([
  ['TEST [continued]', 'TEST[continued]'],
  ['TESTRESPONCE', 'TESTRESPONSE'],
  ['TEST SETUP', 'TESTSETUP'],
  ['TEST[setup:libary]', 'library'],
  ['TEST[catch:mising]', 'missing'],
])('%s gets a "did you mean"', async (annotation, meant) => {
  const { diagnostics } = await lint({ cwd: folderWith({ 'a.md': request('GET /x', annotation) }), cache: false });
  expect(diagnostics).toMatchObject([{ line: 4, hint: `Did you mean "${meant}"?` }]);
});

test('the config raises, lowers and silences a rule, and strict raises all', async () => {
  const cwd = folderWith({ 'a.md': request('GET /x', 'TEST[s/absent/x/]') + request('GTE /x') });
  const severities = async (options) =>
    (await lint({ cwd, cache: false, ...options })).diagnostics.map(({ severity }) => severity);
  expect(await severities({})).toEqual(['warning', 'error']);
  expect(await severities({ rules: { 'unused-substitution': 'error', 'bad-console': 'warning' } })).toEqual([
    'error',
    'warning',
  ]);
  expect(await severities({ rules: { 'unused-substitution': 'off' } })).toEqual(['error']);
  expect(await severities({ strict: true })).toEqual(['error', 'error']);
});
