// One snippet, or one finding outside snippets, as an element of the HTML report.
import { rerunCommand } from '../finding-text.js';
import { diffFrame, pageFrame, type FrameLine, type FrameSize } from '../frame.js';
import { isFailure, type Finding } from '../model.js';
import { hasDiff, type ShownFinding, type ShownSnippet } from '../snippets.js';
import { escapeMarkup, type View } from '../view.js';

const SIZE: FrameSize = { width: 2000, height: 400 };
const MARK_TAGS = { both: 'mark', page: 'del', answer: 'ins', gap: 'mark' };

export function snippetEntry({ result, findings, versions }: ShownSnippet, isOpen: boolean, view: View): string {
  const { status = 'skipped', file, line, page, title, reason, checks, request, curl, known, cached } = result;
  const notes = [
    versions,
    page !== undefined && `included by ${page}`,
    reason ?? (status === 'passed' && checks.join(', ')),
    cached && 'cached',
    known && 'known from the baseline',
  ];
  const head = headOf(status, { file, line }, title, notes.filter(Boolean).join('; '));
  const hasWarning = findings.some(({ severity }) => severity === 'warning');
  const classes = `entry ${status}${hasWarning ? ' warned' : ''}`;
  if (findings.length === 0) return `<div class="${classes}">${head}</div>`;

  const body = findings.map((finding) => findingSection(finding, view));
  if (request !== undefined) body.push(codeSection('The request, as sent', request, 'request'));
  if (curl !== undefined) body.push(codeSection('The same with curl', curl, 'command'));
  if (isFailure(result)) body.push(codeSection('Rerun', rerunCommand(result, view), 'command'));
  return `<details class="${classes}"${isOpen ? ' open' : ''}><summary>${head}</summary>${body.join('')}</details>`;
}

export function findingEntry(finding: Finding, isOpen: boolean, view: View): string {
  const classes = finding.severity === 'error' ? 'entry failed' : 'entry warning warned';
  const head = headOf(finding.severity, finding, finding.rule, finding.known ? 'known from the baseline' : '');
  return `<details class="${classes}"${isOpen ? ' open' : ''}><summary>${head}</summary>${findingSection(finding, view)}</details>`;
}

function headOf(status: string, { file, line }: Pick<Finding, 'file' | 'line'>, title: string, note: string): string {
  const place = `<code>${escapeMarkup(file)}:${line}</code>`;
  return `<span class="status">${status}</span> ${place} ${escapeMarkup(title)} <span class="soft">${escapeMarkup(note)}</span>`;
}

function codeSection(heading: string, code: string, className: string): string {
  return `<h4>${heading}</h4><pre class="${className}">${escapeMarkup(code)}</pre>`;
}

function findingSection(finding: ShownFinding, view: View): string {
  const { message, rule, file, line, servers, notes = [], hint } = finding;
  const source = [rule, `${file}:${line}`, ...(servers ? [`on ${servers.join(', ')}`] : [])].join(', ');
  const parts = [
    `<p><b>${escapeMarkup(message)}</b> <span class="soft">${escapeMarkup(source)}</span></p>`,
    evidenceOf(finding, view),
    ...notes.map((note) => `<p>${escapeMarkup(note)}</p>`),
    hint === undefined ? '' : `<p class="hint">${escapeMarkup(hint)}</p>`,
  ];
  return `<div class="finding">${parts.join('')}</div>`;
}

/** The diff of a wrong response, or else the lines of the page with what each side says. */
function evidenceOf(finding: ShownFinding, { sources }: View): string {
  const { response, expected, actual } = finding;
  if (response && hasDiff(finding)) return sideBySide(diffFrame(response, SIZE));
  const lines = pageFrame(finding, sources.get(finding.file), SIZE).map(
    (line) => `<span class="soft">${String(line.number).padStart(4)}</span>  ${markedText(line)}`,
  );
  const page = lines.length > 0 ? `<pre class="page">${lines.join('\n')}</pre>` : '';
  if (expected === undefined && actual === undefined) return page;
  const sideOf = (side: 'page' | 'answer', text: string | undefined): FrameLine[] =>
    text === undefined ? [] : [{ side, parts: [{ text, isMarked: false }] }];
  return page + sideBySide([...sideOf('page', expected), ...sideOf('answer', actual)]);
}

function markedText({ side, parts }: FrameLine): string {
  const tag = MARK_TAGS[side];
  return parts
    .map(({ text, isMarked }) => (isMarked ? `<${tag}>${escapeMarkup(text)}</${tag}>` : escapeMarkup(text)))
    .join('');
}

function sideBySide(lines: readonly FrameLine[]): string {
  const rows = pairsOf(lines).map(({ page, answer }) => {
    if (page?.side === 'gap') return `<tr class="gap"><td colspan="3">⋯ ${markedText(page)}</td></tr>`;
    return `<tr><td class="number">${page?.number ?? ''}</td>${diffCell(page)}${diffCell(answer)}</tr>`;
  });
  const head = '<tr><th class="number">Line</th><th>The page</th><th>The server</th></tr>';
  return `<table class="diff">${head}${rows.join('')}</table>`;
}

function diffCell(line: FrameLine | undefined): string {
  return line ? `<td class="${line.side}">${markedText(line)}</td>` : '<td class="absent"></td>';
}

/** Puts each run of the answer's lines beside the run of the page's lines that it replaces. */
function pairsOf(lines: readonly FrameLine[]): { page?: FrameLine; answer?: FrameLine }[] {
  const pairs: { page?: FrameLine; answer?: FrameLine }[] = [];
  let nextUnpaired = 0;
  for (const [index, line] of lines.entries()) {
    if (line.side === 'answer') {
      const pair = (pairs[nextUnpaired++] ??= {});
      pair.answer = line;
    } else if (line.side === 'page') {
      if (lines[index - 1]?.side !== 'page') nextUnpaired = pairs.length;
      pairs.push({ page: line });
    } else nextUnpaired = pairs.push({ page: line, answer: line });
  }
  return pairs;
}
