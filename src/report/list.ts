import { count } from '../diagnostics/wording.js';
import { groupBy, uniqueBy } from './grouping.js';
import { pageOf, type Report } from './model.js';
import { snippetKey } from './versions.js';
import { oneLine } from './view.js';

/** What `doctest list` prints: each page with its scenarios, setups and snippets. */
export function listText({ results, pages, servers }: Report): string {
  const snippets = uniqueBy(results, snippetKey);
  const lines: string[] = [];
  let scenarios = 0;
  for (const [page, ofPage] of groupBy(snippets, pageOf)) {
    lines.push(`page ${page}`);
    for (const result of ofPage) {
      const { line, scenario, language, title, setups, reason } = result;
      if (line === scenario) {
        scenarios++;
        lines.push(`  scenario at line ${line}`);
      }
      lines.push(...setups.map((name) => `          setup    ${name}`));
      const origin = result.page === undefined ? '' : `  (in ${result.file})`;
      const skip = reason === undefined ? '' : `  (skipped: ${reason})`;
      lines.push(`    ${String(line).padStart(4)}  ${language.padEnd(7)}  ${title}${origin}${skip}`);
    }
  }
  const versions = servers ? `, on ${servers.join(', ')}` : '';
  const totals = `${count(snippets.length, 'snippet')} in ${count(scenarios, 'scenario')}, ${count(pages, 'page')}`;
  return [...lines, '', totals + versions].map(oneLine).join('\n');
}
