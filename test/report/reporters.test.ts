import { createRequire } from 'node:module';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { parse } from 'junit2json';
import { remark } from 'remark';
import { expect, test } from 'vitest';
import { REPORTERS } from '../../src/config/choices.js';
import { jobSummary as githubSummary, render as githubReport } from '../../src/report/reporters/github.js';
import { render as junitReport } from '../../src/report/reporters/junit.js';
import { render as sarifReport } from '../../src/report/reporters/sarif.js';
import { render as terminalReport } from '../../src/report/reporters/terminal.js';
import { REPORT, VIEW } from '../support/hostile.js';
import { differing, error, reportOf, result } from '../support/reports.js';

test.each(REPORTERS)('the reporter %s has a file of its name', async (name) => {
  const { render } = await import(`../../src/report/reporters/${name}.ts`);
  expect(render(REPORT, VIEW)).toContain('orphan-response');
});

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

test('SARIF has what GitHub requires, and leaves out what the baseline lists', () => {
  const known = result('a.md', 1, 'failed', {
    known: true,
    diagnostics: [error('timeout', 'a.md', 2, { known: true })],
  });
  const log = JSON.parse(
    sarifReport(reportOf([known, differing('a.md', 9, { n: [1, 2] })], [error('bad-json', 'b.md', 1)]), VIEW),
  );
  const [{ tool, results }] = log.runs;
  expect(log.$schema).toMatch(/sarif-2\.1\.0/);
  expect(results.map(({ ruleId }) => ruleId)).toEqual(['bad-json', 'response-mismatch']);
  for (const { partialFingerprints } of results) expect(Object.keys(partialFingerprints)).toHaveLength(1);
  const text = { text: expect.stringMatching(/\w/) };
  expect(tool.driver.rules).toMatchObject(Array(2).fill({ shortDescription: text, fullDescription: text, help: text }));
});

test('a wrong response is one annotation and one alert, with its diff', () => {
  const report = reportOf([differing('a.md', 1, { a: [1, 2], b: [3, 4] })]);
  expect(githubReport(report, VIEW)).toMatch(
    /^::error [^\n]*differs in 2 places.*%0A- +"a": 1,%0A.*%0A\+ +"b": 4[^\n]*\n$/,
  );
  expect(JSON.parse(sarifReport(report, VIEW)).runs[0].results).toHaveLength(1);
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
