import { parse } from 'junit2json';
import { expect, test } from 'vitest';
import { render as github } from '../../src/report/reporters/github.js';
import { render as junit } from '../../src/report/reporters/junit.js';
import { render as sarif } from '../../src/report/reporters/sarif.js';
import { render } from '../../src/report/reporters/terminal.js';
import { VIEW } from '../support/hostile.js';
import { differing, error, failing, lacking, reportOf, result } from '../support/reports.js';

const terminal = (report, isVerbose = false) => render(report, { ...VIEW, isVerbose });
const headsOf = (text) => text.match(/^(?:error|warning)\[[\w-]+\]/gm);
const times = (amount, make) => Array.from({ length: amount }, (_, index) => make(index));

test('warnings come first and are folded, then what is missing, then the faults of pages', () => {
  const report = reportOf(
    [
      failing('a.md', 1, 'request-failed'),
      ...times(40, (index) => lacking('b.md', 10 * index + 1, 'staff')),
      lacking('c.md', 1, 'logs'),
    ],
    times(30, (index) => error('untested-request', 'z.md', index + 1)),
  );
  const text = terminal(report);
  expect(headsOf(text)).toEqual([
    'warning[untested-request]',
    'error[missing-data]',
    'error[missing-data]',
    'error[request-failed]',
  ]);
  expect(text).toContain('29 more untested-request warnings, which --verbose shows: z.md:2, z.md:3');
  expect(text).toContain('the same is missing for 39 more snippets: b.md:11,');
  expect(text.split('\n\n').at(-1)).toMatch(
    /^1 fault in 1 page: 1 request-failed\n41 snippets lack data \(missing-data\): index "staff" \(40\), index "logs" \(1\)\n/,
  );
  expect(headsOf(terminal(report, true))).toHaveLength(30 + 41 + 1);
});

test('snippets that a failure blocks count with its cause', () => {
  const blocked = (file, line) => result(file, line, 'blocked', { scenario: 1, reason: 'the write at line 1 failed' });
  const text = terminal(
    reportOf([
      lacking('a.md', 1, 'staff'),
      blocked('a.md', 5),
      failing('b.md', 1, 'request-failed'),
      blocked('b.md', 5),
      blocked('b.md', 9),
    ]),
  );
  expect(text).toContain('blocked: 2 snippets from b.md:5 on, because the write at line 1 failed');
  expect(text).toContain('1 fault in 1 page: 1 request-failed\n2 snippets lack data (missing-data): index "staff" (2)');
});

test('a blocked snippet belongs to the failure that blocks it, which need not be the last', () => {
  const blocked = { scenario: 1, reason: 'the write at line 1 failed', blockedBy: { file: 'a.md', line: 1 } };
  const results = [
    lacking('a.md', 1, 'staff'),
    failing('a.md', 5, 'timeout', {}, { scenario: 1 }),
    result('a.md', 9, 'blocked', blocked),
  ];
  expect(terminal(reportOf(results))).toContain('index "staff" (2)');
});

test('a broken setup is drawn once, however many snippets it blocks', () => {
  const broken = error('bad-json', 'setups/a.console', 2);
  const blocked = ['a.md', 'b.md'].map((file) =>
    result(file, 1, 'blocked', { reason: 'its setup failed', diagnostics: [broken] }),
  );
  const text = terminal(reportOf(blocked, [broken]));
  expect([headsOf(text), text]).toEqual([
    ['error[bad-json]'],
    expect.stringContaining('blocked: 2 snippets from a.md:1 on'),
  ]);
});

test('what is missing is counted also where its rule is lowered', () => {
  const missing = { severity: 'warning', missing: { kind: 'security', name: '' } };
  const reason = 'it needs security';
  const first = failing('a.md', 1, 'missing-service', missing, { status: 'skipped', reason });
  const text = terminal(reportOf([first, result('a.md', 5, 'skipped', { scenario: 1, reason })]));
  expect(headsOf(text)).toEqual(['warning[missing-service]']);
  expect(text).toContain('No new fault in the pages\n2 snippets lack a service (missing-service): security (2)');
});

test('of 300 failures, each is named and only the first are drawn', () => {
  const report = reportOf(times(300, (index) => differing(`p${index}.md`, 1, { a: [1, 2], b: [3, 4] })));
  const text = terminal(report);
  expect(headsOf(text)).toHaveLength(20);
  expect(new Set(text.match(/p\d+\.md/g)).size).toBe(300);
  expect(text.split('\n').length).toBeLessThan(550);
  expect(headsOf(terminal(report, true))).toHaveLength(300);
});

test('a long diff is cut, and so is a long line, around what differs', () => {
  const many = Object.fromEntries(times(50, (index) => [`k${index}`, [1, 2]]));
  expect(terminal(reportOf([differing('a.md', 1, many)]))).toMatch(/differs in 50 places[^]*60 more lines differ/);
  const text = terminal(reportOf([differing('a.md', 1, { ['x'.repeat(900)]: [1, 2] })]));
  expect(text).toMatch(/│ - …x{25}": 1,\n +│ {32}\^\n +│ \+ …x{25}": 2,\n/);
});

test('the patch of a dry run keeps its line ends, and no control character', () => {
  const patch = '--- a/a.md\n+++ b/a.md\n@@ -1 +1 @@\n-1\r\n+2\u001b\r\n';
  expect(terminal(reportOf([], [], { patch }))).toContain('-1\r\n+2\\u001b\r\n');
});

const onVersions = (statuses, file = 'a.md', rule = 'request-failed') =>
  reportOf(
    Object.entries(statuses).map(([server, status]) =>
      status === 'failed' ? failing(file, 1, rule, {}, { server }) : result(file, 1, status, { server }),
    ),
    [],
    { servers: Object.keys(statuses) },
  );

test('on several versions, every reporter shows a snippet once', async () => {
  const report = onVersions({ '9.1.0': 'passed', '7.17.3': 'failed', '8.19.21': 'failed' });
  const versions = 'fails on 7.17.3, 8.19.21; passes on 9.1.0';
  const text = terminal(report);
  expect(headsOf(text)).toHaveLength(1);
  expect(text).toContain(`versions: ${versions}`);
  expect(text).toMatch(/on 9\.1\.0: 1 passed, 0 failed[^]*\n0 passed, 1 failed, 0 skipped, 0 blocked\n$/);
  expect(github(report, VIEW).trim().split('\n')).toEqual([expect.stringContaining(versions)]);
  expect(JSON.parse(sarif(report, VIEW)).runs[0].results).toMatchObject([
    { message: { text: expect.stringContaining(versions) } },
  ]);
  const { tests, testsuite } = await parse(junit(report, VIEW));
  expect([tests, testsuite[0].testcase[0].failure[0].message]).toEqual([1, expect.stringContaining(versions)]);
});

test('a snippet that fails differently on two versions shows both, each with its version', () => {
  const [old, recent] = [2, 3].map((actual) =>
    differing('a.md', 1, { n: [1, actual] }, { server: `${actual + 5}.0.0` }),
  );
  expect(terminal(reportOf([old, recent]))).toMatch(/\] on 7\.0\.0: [^]*"n": 2[^]*\] on 8\.0\.0: [^]*"n": 3/);
});

test.each([
  [{ '8.19.21': 'failed', '9.1.4': 'passed', '9.10.0': 'passed' }, 'stack: ga 9.1+'],
  [{ '9.1.0': 'failed', '9.1.4': 'passed' }, 'stack: ga 9.1.4+'],
  [{ '8.0.0': 'skipped', '8.19.21': 'passed', '9.2.0': 'failed' }, 'stack: ga 8.19, removed 9.2'],
  [{ '8.0.0': 'failed', '9.0.0': 'passed', '9.1.0': 'failed' }, undefined],
  [{ '8.0.0': 'failed', '9.0.0': 'skipped' }, undefined],
])('the hint for %j is %s', (statuses, line) => {
  const [{ hint }] = onVersions(statuses).results.flatMap(({ diagnostics }) => diagnostics);
  expect(hint?.match(/"(.*)"/)[1]).toBe(line);
});

test('there is no applies_to hint for AsciiDoc, or where a newer server only lacks a module', () => {
  const reports = [
    onVersions({ '8.0.0': 'failed', '9.0.0': 'passed' }, 'a.adoc'),
    onVersions({ '8.0.0': 'passed', '9.0.0': 'failed' }, 'a.md', 'missing-module'),
  ];
  expect(JSON.stringify(reports)).not.toContain('applies_to');
});
