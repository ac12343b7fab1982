import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { render as htmlReport } from '../../src/report/reporters/html.js';
import { findProgram } from '../../src/server/own/programs.js';
import { REPORT, VIEW } from '../support/hostile.js';
import { folderWith } from '../support/pages.js';
import { differing, error, lacking, reportOf, result } from '../support/reports.js';

let browser;
beforeAll(async () => {
  const executablePath =
    process.env.CHROMIUM ??
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => findProgram(name, process.env)).find(Boolean);
  if (!executablePath) throw new Error('These tests need Chromium. Install it, or set CHROMIUM to its path.');
  browser = await chromium.launch({ executablePath });
});
afterAll(() => browser?.close());

async function opened(colorScheme = 'light', report = REPORT) {
  const path = join(folderWith(), 'report.html');
  writeFileSync(path, htmlReport(report, VIEW));
  const page = await browser.newPage({ colorScheme, offline: true });
  const [loaded, errors] = [[], []];
  page.on('request', (request) => loaded.push(request.url())).on('pageerror', (error) => errors.push(error));
  await page.goto(pathToFileURL(path).href);
  return { page, loaded, errors };
}

test('it loads nothing, and text from a page or a server stays text', async () => {
  const { page, loaded, errors } = await opened();
  expect([loaded.length, errors, await page.title(), await page.locator('img').count()]).toEqual([
    1,
    [],
    'doctest: some pages are wrong',
    0,
  ]);
  expect(await page.locator('.request').textContent()).toContain('</pre><img src=x');
});

const MIXED = reportOf(
  [
    differing('api/a.md', 1, { a: [1, 2], b: [3, 4] }, { request: 'GET /a' }),
    ...[1, 5].map((line) => lacking('api/b.md', line, 'staff', { checks: ['syntax'] })),
    result('guide/c.md', 1, 'passed'),
    result('guide/c.md', 5, 'skipped', { reason: 'not yet' }),
  ],
  [error('untested-request', 'guide/c.md', 9)],
);

test('it shows totals, coverage by folder, and groups by cause', async () => {
  const { page } = await opened('light', MIXED);
  expect(await page.locator('.totals div').allTextContents()).toEqual(['1passed', '3failed', '1skipped', '0blocked']);
  const rows = await page.locator('.folders tr').allInnerTexts();
  expect(rows.map((row) => row.replace(/\s+/g, ' ').trim())).toEqual([
    'Folder Share Compared Run Syntax only Untested Failing',
    'api 1 0 2 0 3',
    'guide 0 1 0 2 0',
    'All 1 1 2 2 3',
  ]);
  expect(await page.locator('.cause > summary').allTextContents()).toEqual([
    'response-mismatch 1',
    'missing-data: index "staff" 2',
    'untested-request 1',
    'not yet 1',
    'in guide 1',
  ]);
});

test('a wrong response is one diff, with the page beside the answer', async () => {
  const { page } = await opened('light', MIXED);
  expect(await page.locator('.diff').count()).toBe(1);
  expect(await page.locator('.diff :is(del, ins)').allTextContents()).toEqual(['1', '2', '3', '4']);
  const [left, right] = await Promise.all(
    ['del', 'ins'].map((tag) => page.locator(`.diff ${tag}`).last().boundingBox()),
  );
  expect([right.y, right.x > left.x]).toEqual([left.y, true]);
  expect(await page.locator('.request').textContent()).toBe('GET /a');
});

test('one of 3,000 snippets can be found and opened from the keyboard', async () => {
  const results = Array.from({ length: 3000 }, (_, index) =>
    index % 10 === 0 ? differing(`p${index}.md`, 1, { a: [1, 2] }) : result(`p${index}.md`, 1, 'passed'),
  );
  const { page, errors } = await opened('dark', reportOf(results));
  await page.keyboard.type('/p2990.md');
  expect(await page.locator('.entry:visible').count()).toBe(1);
  expect(await page.locator('.diff:visible').count()).toBe(0);
  for (const key of ['Enter', 'j', 'Enter']) await page.keyboard.press(key);
  expect([await page.locator('.diff:visible').count(), errors]).toEqual([1, []]);
});

test('the filter narrows by text and by status', async () => {
  const { page } = await opened();
  const shown = () => page.locator('.entry:visible').count();
  await page.getByLabel('Filter by text').fill('GUIDE/');
  expect(await shown()).toBe(2);
  await page.getByLabel('Filter by status').selectOption('Passed');
  expect(await shown()).toBe(1);
  await page.getByLabel('Filter by text').fill('no such words');
  expect([await shown(), await page.getByText('Nothing matches.').isVisible()]).toEqual([0, true]);
});

test.each([
  ['light', 1],
  ['dark', -1],
])('in %s mode, the text stands out from the paper', async (scheme, sign) => {
  const { page } = await opened(scheme);
  const colours = await page.evaluate(
    '(({ color, backgroundColor }) => [color, backgroundColor])(getComputedStyle(document.body))',
  );
  const [ink, paper] = colours.map((colour) => Number(colour.match(/\d+/g)[1]));
  expect((paper - ink) * sign).toBeGreaterThan(180);
});
