import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isError } from '../../diagnostics/diagnostic.js';
import { spanInPage } from '../../extract/page.js';
import { setupsOf, type PagePlan } from '../../plan/model.js';
import { plannedResult, weighed } from '../../report/results.js';
import type { PageFacts, SnippetFacts } from './worker.js';

export function skippedTestFile(reason: string): string {
  return `import { test } from 'vitest'; test.skip(${literal(reason)});`;
}

/** A module with one test for each snippet, on the same line as in the page, so that `page.md:42` finds it. */
export function testFileOf(plan: PagePlan, facts: PageFacts): string {
  const { page, scenarios, settings, diagnostics } = plan;
  const lines = Array.from({ length: page.source.lineCount }, (): string[] => []);
  for (const scenario of scenarios) {
    const scenarioLines = [...new Set(scenario.snippets.map(({ block }) => spanInPage(block).line))];
    for (const snippet of scenario.snippets) {
      const { file, id, line, title } = plannedResult(snippet, scenario);
      const name = literal(title || `line ${line}`);
      const own: SnippetFacts = { file, id, scenarioLines };
      // A test needs no time-out, since each of its requests has one.
      const test = `test(${name}, { timeout: 0 }, (context) => checkSnippet(page, ${literal(own)}, context));`;
      lines[spanInPage(snippet.block).line - 1]?.push(test);
    }
  }
  const faults = weighed(diagnostics, settings).filter(isError);
  if (faults.length > 0) lines.push([`test('the page itself', () => fail(${literal(faults)}, page.root));`]);
  else if (scenarios.length === 0) lines.push([`test.skip('no snippets');`]);

  const worker = fileURLToPath(new URL('worker.js', import.meta.url));
  const head = [
    `import { test } from 'vitest';`,
    `import { checkSnippet, fail } from ${literal(worker)};`,
    // Importing these files lets Vitest's watch mode and --changed follow them.
    ...inputsOf(plan).map((path) => `import ${literal(`${path}?raw`)};`),
    `const page = ${literal(facts)};`,
  ];
  return head.join(' ') + lines.map((tests) => tests.join(' ')).join('\n');
}

/** The other files that a page's verdict depends on. */
function inputsOf({ page, settings, scenarios }: PagePlan): string[] {
  const paths = new Set([
    ...page.includes,
    settings.configPath,
    ...scenarios.flatMap(setupsOf).map(({ path }) => path),
  ]);
  return [...paths]
    .filter((path) => path !== undefined)
    .filter((path) => path !== page.source.path && existsSync(path));
}

/** JavaScript for a value, on one line. */
function literal(value: unknown): string {
  return JSON.stringify(value).replace(/[\u2028\u2029]/g, ' ');
}
