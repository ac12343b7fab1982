import { isError } from '../../diagnostics/diagnostic.js';
import { rerunCommand } from '../finding-text.js';
import { frameOf } from '../frame.js';
import { isFailure, type Finding, type Result } from '../model.js';
import { escapeMarkup as text, type View } from '../view.js';

export function resultEntry(result: Result, view: View): string {
  const { status = 'skipped', file, line, title, reason, checks, diagnostics, request, known, cached } = result;
  const note = [reason ?? checks.join(', '), cached && 'cached', known && 'known from the baseline']
    .filter(Boolean)
    .join('; ');
  const head = `<span class="status">${status}</span> <code>${text(file)}:${line}</code> ${text(title)} <span class="soft">${text(note)}</span>`;
  const classes = `entry ${status}${diagnostics.some((found) => !isError(found)) ? ' warned' : ''}`;
  if (diagnostics.length === 0) return `<div class="${classes}">${head}</div>`;
  const body = [
    ...diagnostics.map((found) => findingSection(found, view)),
    request === undefined ? '' : `<h3>Request</h3><pre class="request">${text(request)}</pre>`,
    isFailure(result) ? `<h3>Rerun</h3><pre>${text(rerunCommand(result, view))}</pre>` : '',
  ];
  return `<details class="${classes}"${isFailure(result) && !known ? ' open' : ''}><summary>${head}</summary>${body.join('')}</details>`;
}

export function findingEntry(found: Finding, view: View): string {
  const head = `<span class="status">${found.severity}</span> <code>${text(found.file)}:${found.line}</code> ${text(found.rule)}`;
  const attributes = isError(found) ? 'class="entry failed" open' : 'class="entry warning warned"';
  return `<details ${attributes}><summary>${head}</summary>${findingSection(found, view)}</details>`;
}

function findingSection(found: Finding, { sources }: View): string {
  const frame = frameOf(found, sources.get(found.file)).map(
    ({ number, before, marked, after }) =>
      `<span class="soft">${String(number).padStart(4)}</span>  ${text(before)}${marked ? `<mark>${text(marked)}</mark>` : ''}${text(after)}`,
  );
  return [
    `<div class="finding"><p><b>${text(found.message)}</b> <span class="soft">${text(`${found.rule}, ${found.file}:${found.line}`)}</span></p>`,
    frame.length > 0 ? `<pre class="page">${frame.join('\n')}</pre>` : '',
    (found.expected ?? found.actual) === undefined ? '' : sideBySide(found.expected ?? '', found.actual ?? ''),
    found.hint === undefined ? '' : `<p class="soft">${text(found.hint)}</p>`,
    '</div>',
  ].join('');
}

/** Marks the words between the common start and the common end. */
function sideBySide(expected: string, actual: string): string {
  const [left = [], right = []] = [expected, actual].map((side): string[] => side.match(/[\p{L}\p{N}.]+|[^]/gu) ?? []);
  const shorter = Math.min(left.length, right.length);
  let [start, end] = [0, 0];
  while (start < shorter && left[start] === right[start]) start++;
  while (start + end < shorter && left.at(-1 - end) === right.at(-1 - end)) end++;
  const cell = (words: readonly string[], tag: string): string => {
    const part = (from: number, to?: number): string => text(words.slice(from, to).join(''));
    return `<td>${part(0, start)}<${tag}>${part(start, words.length - end)}</${tag}>${part(words.length - end)}</td>`;
  };
  return `<table class="diff"><tr><th>The page</th><th>The server</th></tr><tr>${cell(left, 'del')}${cell(right, 'ins')}</tr></table>`;
}
