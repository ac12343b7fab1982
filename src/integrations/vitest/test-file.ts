import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { setupsOf, type PagePlan } from '../../plan/model.js';
import { plannedResult, weighed } from '../../report/results.js';
import { isError } from '../../diagnostics/diagnostic.js';
import type { PageFacts } from './worker.js';

/** A module with one test for each snippet, on the same line as in the page, so that `page.md:42` finds it. */
export function testFileOf({ page, scenarios, settings, diagnostics }: PagePlan, facts: PageFacts): string {
  const lines = new Array<string>(page.source.lineCount).fill('');
  const place = (line: number, code: string): void => void (lines[line - 1] = `${lines[line - 1] ?? ''}${code}`);
  const spell = (value: unknown): string => JSON.stringify(value).replace(/[\u2028\u2029]/g, ' ');
  for (const scenario of scenarios) {
    const all = scenario.snippets.map(({ block }) => block.span.line);
    for (const snippet of scenario.snippets) {
      const { line, title } = plannedResult(snippet, scenario);
      // Each request has a time-out of its own.
      place(
        line,
        `test(${spell(title || `line ${line}`)}, { timeout: 0 }, (context) => checkSnippet(page, ${line}, ${spell(all)}, context));`,
      );
    }
  }
  const faults = weighed(diagnostics, settings).filter(isError);
  if (faults.length > 0) lines.push(`test('the page itself', () => fail(${spell(faults)}, page.root));`);
  else if (scenarios.length === 0) lines.push(`test.skip('no snippets');`);
  // Importing these lets Vitest's watch mode and --changed follow them.
  const inputs = new Set([
    ...page.includes,
    settings.configPath,
    ...scenarios.flatMap(setupsOf).map(({ path }) => path),
  ]);
  const imports = [...inputs].flatMap((path) =>
    path && path !== page.source.path && existsSync(path) ? [`import ${spell(`${path}?raw`)};`] : [],
  );
  const worker = fileURLToPath(new URL('worker.js', import.meta.url));
  const head = `import { test } from 'vitest'; import { checkSnippet, fail } from ${spell(worker)}; ${imports.join('')} const page = ${spell(facts)};`;
  return head + lines.join('\n');
}
