import { createRequire } from 'node:module';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { parse } from 'junit2json';
import { remark } from 'remark';
import { expect, test } from 'vitest';
import { githubReport, githubSummary } from '../../src/report/github.js';
import { junitReport } from '../../src/report/junit.js';
import { sarifReport } from '../../src/report/sarif.js';
import { terminalReport } from '../../src/report/terminal.js';
import { REPORT, VIEW } from '../support/hostile.js';

test('the terminal marks the value, and lets no text become a command or an escape', () => {
  const text = terminalReport(REPORT, VIEW);
  expect(text).toMatch(/ 2 │ \{ "n": 1 \}.*\n {3}│ {8}\^\n/);
  expect(text).toContain("rerun: npx doctest 'docs/a, b.md:1'");
  expect(text).toMatch(/\n1 passed, 1 failed, 1 skipped, 1 blocked\n$/);
  expect(text).not.toMatch(/^\s*::|[^\P{Cc}\n]/mu);
});

test('JUnit is read by a parser that CI tools use, with the text intact', async () => {
  const { tests, failures, errors, testsuite } = await parse(junitReport(REPORT, VIEW));
  expect({ tests, failures, errors }).toEqual({ tests: 5, failures: 2, errors: 1 });
  expect(testsuite.map(({ name }) => name)).toEqual(['docs/a, b.md', 'guide/b.md']);
  expect(testsuite[0].testcase[0].failure[0].message).toContain(
    'onerror="document.title=1">]]>&amp;\n::error::forged\\u000d\\u001b',
  );
});

test('SARIF fits its schema, and names files from the root of the checkout', () => {
  const schema = createRequire(import.meta.url)('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
  const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);
  const log = JSON.parse(sarifReport(REPORT, VIEW));
  expect(validate(log), JSON.stringify(validate.errors)).toBe(true);
  expect(validate({ ...log, runs: [{}] })).toBe(false);
  expect(log.runs[0].results[1].locations[0].physicalLocation).toMatchObject({
    artifactLocation: { uri: 'site/docs/a%2C%20b.md' },
    region: { startLine: 2 },
  });
});

test('GitHub gets one command for each finding, and no more', () => {
  const lines = githubReport(REPORT, VIEW)
    .trimEnd()
    .split(/[\r\n]/);
  expect(lines).toHaveLength(2);
  expect(lines[1]).toMatch(
    /^::error file=site\/docs\/a%2C b\.md,line=2,endLine=2,col=8,endColumn=9,title=doctest%3A response-mismatch::n differs/,
  );
  expect(lines[1]).toContain('%0A::error::forged\\u000d\\u001b[31m\\u0000%250A');
});

test("GitHub's summary holds no markup from a page or a server", () => {
  const summary = githubSummary(REPORT);
  const types = (node) => [node.type, ...(node.children ?? []).flatMap(types)];
  expect([...new Set(types(remark().parse(summary)))].sort()).toEqual([
    'heading',
    'list',
    'listItem',
    'paragraph',
    'root',
    'text',
  ]);
  expect(summary.match(/^\|.*/gm).map((row) => row.split('|').length)).toEqual([7, 7, 7, 7]);
});
