// Makes docs/report.png: runs the built doctest on a few small pages, and photographs its HTML report in Chromium.
// Usage: npm run build && node scripts/report-picture.mjs. CHROMIUM names the browser if it is not `chromium` on the PATH.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { findProgram } from '../dist/server/own/programs.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

const block = (language, text, annotation) =>
  `\`\`\`${language}\n${text}\n\`\`\`\n${annotation ? `% ${annotation}\n` : ''}\n`;

const PAGES = {
  'docs/guide/search.md': [
    '# Search the library\n\n',
    block('console', 'GET /library/_count', 'TEST[setup:library]'),
    block('console-result', '{ "count": 24, ... }'),
    block('console', 'GET /library/_search?q=name:hyperion', 'TEST[setup:library]'),
    block(
      'console-result',
      `{
  "hits": {
    "hits": [
      {
        "_score": ...,
        "_source": {
          "name": "Hyperion",
          "author": "Dan Simmons",
          "page_count": 428
        },
        ...
      }
    ],
    ...
  },
  ...
}`,
    ),
    block('console', 'GET /library/_mapping', 'TEST[setup:library]'),
  ],
  'docs/reference/esql.md': [
    block('esql', 'FROM library | STATS longest = MAX(page_count)'),
    '| longest:integer |\n| --- |\n| 768 |\n\n',
    block('esql', 'FROM library | KEEP name | LIMIT 3'),
  ],
  'docs/reference/admin.md': [
    block('console', 'PUT /notes', 'TEST'),
    block('console-result', '{ "acknowledged": true, ... }'),
    block('console', 'POST /_snapshot/backups/_verify', 'TEST[skip:needs a repository]'),
  ],
};

const folder = mkdtempSync(join(tmpdir(), 'doctest-picture-'));
try {
  for (const [name, parts] of Object.entries(PAGES)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), parts.join(''));
  }
  const report = join(folder, 'report.html');
  const args = [join(ROOT, 'dist/cli/bin.js'), 'docs', '--no-cache', '--reporter', `html=${report}`];
  spawnSync(process.execPath, args, { cwd: folder, stdio: 'inherit' });
  if (!existsSync(report)) throw new Error('doctest wrote no report.');

  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? findProgram('chromium', process.env),
  });
  const page = await browser.newPage({ viewport: { width: 1100, height: 800 }, deviceScaleFactor: 1.5 });
  await page.goto(pathToFileURL(report).href);
  const { y, height } = await page.locator('pre.request').first().boundingBox();
  const clip = { x: 0, y: 0, width: 1100, height: y + height + 8 };
  await page.screenshot({ path: join(ROOT, 'docs/report.png'), fullPage: true, clip });
  await browser.close();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
