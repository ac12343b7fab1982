import { createHash } from 'node:crypto';
import { SCRIPT, STYLE } from '../html/assets.js';
import { causeSections } from '../html/causes.js';
import { coverageSection } from '../html/coverage.js';
import { isNewError, type Report } from '../model.js';
import { isFaultOfPage, shownSnippets, type ShownSnippet } from '../snippets.js';
import { summaryLines, verdictText } from '../summary.js';
import { summaryOf } from '../totals.js';
import { escapeMarkup, type View } from '../view.js';

/** The choices of the status filter, by the CSS selector of the entries that each one keeps. */
const FILTERS = {
  '*': 'All',
  '.failed,.blocked': 'Failed or blocked',
  '.warned': 'With a warning',
  '.skipped': 'Skipped',
  '.passed': 'Passed',
};

/** One file that loads nothing else. */
export function render(report: Report, view: View): string {
  const snippets = shownSnippets(report.results);
  const title = `doctest: ${headlineOf(report, snippets)}`;
  const scriptHash = createHash('sha256').update(SCRIPT).digest('base64');
  const options = Object.entries(FILTERS).map(([value, label]) => `<option value="${value}">${label}</option>`);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<title>${title}</title>
<style>${STYLE}</style>
<main>
<h1>${title}</h1>
${overview(report, snippets)}
${coverageSection(report, snippets)}
<div class="filter" role="search">
<input id="text" type="search" placeholder="Filter by page, request or message" aria-label="Filter by text">
<select id="status" aria-label="Filter by status">${options.join('')}</select>
<span class="soft keys"><kbd>/</kbd> filter <kbd>j</kbd> <kbd>k</kbd> move <kbd>Enter</kbd> open</span>
</div>
<p id="matches" class="soft" role="status"></p>
${causeSections(report, snippets, view)}
</main>
<script>${SCRIPT}</script>
</html>
`;
}

function headlineOf({ error, exitCode, diagnostics }: Report, snippets: readonly ShownSnippet[]): string {
  if (error) return 'the run did not finish';
  if (exitCode === 0) return 'no new failures';
  const hasFault = snippets.some(isFaultOfPage) || diagnostics.some(isNewError);
  return hasFault ? 'some pages are wrong' : 'the server lacks what some snippets need';
}

function overview(report: Report, snippets: readonly ShownSnippet[]): string {
  if (report.command === 'lint') return `<p>${verdictText(report, snippets)}</p>`;
  const totals = Object.entries(summaryOf(snippets.map(({ result }) => result))).map(
    ([status, amount]) => `<div class="${status}"><b>${amount}</b>${status}</div>`,
  );
  // The sections below list the reasons for skipping.
  const lines = summaryLines(report, snippets, false).filter(({ kind }) => kind !== 'skipped');
  if (report.error) lines.unshift({ kind: 'faults', text: report.error.message });
  const items = lines.map(({ kind, text }) => `<li class="${kind}">${escapeMarkup(text)}</li>`);
  return `<div class="totals">${totals.join('')}</div>\n<ul class="summary">${items.join('')}</ul>`;
}
