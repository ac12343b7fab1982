import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { isFailure, type Report, type Result } from '../model.js';
import { isCompared, isRun, lintTotals, tallyOf } from '../tally.js';
import { summaryOf } from '../totals.js';
import { escapeMarkup as text, type View } from '../view.js';
import { SCRIPT, STYLE } from './assets.js';
import { findingEntry, resultEntry } from './entries.js';

const FILTERS = {
  all: 'All',
  '.failed,.blocked': 'Failed or blocked',
  '.warned': 'With a warning',
  '.skipped': 'Skipped',
  '.passed': 'Passed',
};

/** One file that loads nothing. */
export function htmlReport(report: Report, view: View): string {
  const { results, diagnostics, summary, error } = report;
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash('sha256').update(SCRIPT).digest('base64')}'`;
  const verdict = error ? 'the run did not finish' : report.exitCode === 0 ? 'no new failures' : 'some pages are wrong';
  const notes = [
    ...(error ? [error.message] : []),
    ...(report.command === 'lint' ? [lintTotals(report)] : tallyOf(report, 0)),
  ];
  const entries = [
    ...results.filter(isFailure).map((result) => resultEntry(result, view)),
    ...diagnostics.map((found) => findingEntry(found, view)),
    ...results.filter((result) => !isFailure(result)).map((result) => resultEntry(result, view)),
  ];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>doctest: ${verdict}</title>
<style>${STYLE}</style>
<h1>doctest: ${verdict}</h1>
<div class="totals">${Object.entries(summary)
    .map(([status, amount]) => `<div class="${status}"><b>${amount}</b>${status}</div>`)
    .join('')}</div>
<ul class="soft">${notes.map((note) => `<li>${text(note)}</li>`).join('')}</ul>
${results.length > 0 ? folderTable(results) : ''}
<h2>Snippets</h2>
<div class="filter">
<input id="text" type="search" placeholder="Filter by page, request or message" aria-label="Filter by text">
<select id="status" aria-label="Filter by status">${Object.entries(FILTERS)
    .map(([value, label]) => `<option value="${value}">${label}</option>`)
    .join('')}</select>
</div>
${entries.join('\n')}
<p id="none" class="soft" hidden>Nothing matches.</p>
<script>${SCRIPT}</script>
</html>
`;
}

function folderTable(results: readonly Result[]): string {
  const folders = new Map<string, Result[]>();
  for (const result of results) {
    const folder = posix.dirname(result.file);
    (folders.get(folder) ?? folders.set(folder, []).get(folder))?.push(result);
  }
  const wrongFirst = [...folders].sort(([, a], [, b]) => b.filter(isFailure).length - a.filter(isFailure).length);
  const rows = wrongFirst.map(([folder, own]) => {
    const share = (test: (result: Result) => boolean): string =>
      `${Math.floor((100 * own.filter(test).length) / own.length)}%`;
    const bar = Object.entries(summaryOf(own)).map(
      ([status, amount]) => `<i class="${status}" style="flex:${amount}" title="${amount} ${status}"></i>`,
    );
    const cells = [
      `<code>${text(folder)}</code>`,
      `<div class="bar">${bar.join('')}</div>`,
      own.length,
      own.filter(isFailure).length,
      share(isRun),
      share(isCompared),
    ];
    return `<tr>${cells.map((cell) => `<td>${cell}</td>`).join('')}</tr>`;
  });
  const head = ['Folder', '', 'Snippets', 'Wrong', 'Run', 'Compared'].map((name) => `<th>${name}</th>`).join('');
  return `<h2>Coverage by folder</h2>\n<div class="folders"><table><tr>${head}</tr>${rows.join('\n')}</table></div>`;
}
