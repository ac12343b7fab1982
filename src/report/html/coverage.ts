import { posix } from 'node:path';
import { groupBy } from '../grouping.js';
import { findingsOf, isFailure, pageOf, type Report } from '../model.js';
import type { ShownSnippet } from '../snippets.js';
import { depthOf, isUntestedBlock } from '../summary.js';
import { distinct } from '../totals.js';
import { escapeMarkup } from '../view.js';

/** From the most thorough to the least. */
const DEPTHS = { compared: 'Compared', run: 'Run', syntax: 'Syntax only', untested: 'Untested' } as const;
type Depth = keyof typeof DEPTHS;

/** A snippet, or a block that looks like a request or a result and is not part of one. */
interface Item {
  folder: string;
  depth: Depth;
  hasFailed: boolean;
}

/** A table of how far the pages of each folder were tested. */
export function coverageSection(report: Report, snippets: readonly ShownSnippet[]): string {
  if (snippets.length === 0) return '';
  const untestedBlocks = distinct(findingsOf(report).map(({ finding }) => finding)).filter(isUntestedBlock);
  const items: Item[] = [
    ...snippets.map(itemOf),
    ...untestedBlocks.map(({ file }) => ({
      folder: posix.dirname(file),
      depth: 'untested' as const,
      hasFailed: false,
    })),
  ];
  const folders = [...groupBy(items, ({ folder }) => folder)].sort(([a], [b]) => (a < b ? -1 : 1));
  const depthHeads = Object.entries(DEPTHS).map(([depth, label]) => `<th><i class="key ${depth}"></i>${label}</th>`);
  return `<section aria-labelledby="coverage">
<h2 id="coverage">Coverage by folder</h2>
<p class="soft">A snippet is compared if its answer was held against the page, and run if it was only sent. Untested counts what was skipped or blocked, and blocks that look like a request or a result.</p>
<div class="folders" tabindex="0" role="region" aria-labelledby="coverage"><table>
<thead><tr><th>Folder</th><th>Share</th>${depthHeads.join('')}<th>Failing</th></tr></thead>
<tbody>${folders.map(([folder, own]) => rowOf(folder, own)).join('\n')}</tbody>
${folders.length > 1 ? `<tfoot>${rowOf('All', items)}</tfoot>` : ''}
</table></div>
</section>`;
}

function itemOf({ result, results }: ShownSnippet): Item {
  const depths = results.map(depthOf);
  const deepest = (Object.keys(DEPTHS) as Depth[]).find((depth) => depths.includes(depth));
  return { folder: posix.dirname(pageOf(result)), depth: deepest ?? 'untested', hasFailed: isFailure(result) };
}

function rowOf(name: string, items: readonly Item[]): string {
  const byDepth = groupBy<Item, string>(items, ({ depth }) => depth);
  const amounts = Object.keys(DEPTHS).map((depth) => ({ depth, amount: byDepth.get(depth)?.length ?? 0 }));
  const bar = amounts.map(({ depth, amount }) => `<i class="${depth}" style="flex:${amount}"></i>`);
  const cells = [
    `<code>${escapeMarkup(name)}</code>`,
    `<div class="bar" aria-hidden="true">${bar.join('')}</div>`,
    ...amounts.map(({ amount }) => amount),
    items.filter(({ hasFailed }) => hasFailed).length,
  ];
  return `<tr>${cells.map((cell) => `<td>${cell}</td>`).join('')}</tr>`;
}
