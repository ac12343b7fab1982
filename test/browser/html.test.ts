import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { htmlReport } from '../../src/report/html/page.js';
import { findProgram } from '../../src/server/own/programs.js';
import { REPORT, VIEW } from '../support/hostile.js';
import { folderWith } from '../support/pages.js';

let browser;
beforeAll(async () => {
  const executablePath =
    process.env.CHROMIUM ??
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => findProgram(name, process.env)).find(Boolean);
  if (!executablePath) throw new Error('These tests need Chromium. Install it, or set CHROMIUM to its path.');
  browser = await chromium.launch({ executablePath });
});
afterAll(() => browser?.close());

async function opened(colorScheme = 'light') {
  const path = join(folderWith(), 'report.html');
  writeFileSync(path, htmlReport(REPORT, VIEW));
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

test('it shows totals, coverage by folder, and a failure as page, request and diff', async () => {
  const { page } = await opened();
  expect(await page.locator('.totals div').allTextContents()).toEqual(['1passed', '1failed', '1skipped', '1blocked']);
  expect(await page.locator('.folders tr').last().locator('td').allTextContents()).toEqual([
    'guide',
    '',
    '2',
    '0',
    '50%',
    '0%',
  ]);
  expect(await page.locator('.page mark').first().textContent()).toBe('1');
  const [left, right] = await Promise.all(
    ['del', 'ins'].map((tag) => page.locator(`.diff td:has(${tag})`).boundingBox()),
  );
  expect([right.y, right.x > left.x]).toEqual([left.y, true]);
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
