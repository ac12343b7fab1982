import { posix } from 'node:path';
import { isError } from '../../diagnostics/diagnostic.js';
import { isMissingRule } from '../../diagnostics/rules.js';
import { shorten } from '../../diagnostics/wording.js';
import { plainMessage } from '../finding-text.js';
import { uniqueBy } from '../grouping.js';
import type { Report } from '../model.js';
import { shownKey, shownSnippets, type ShownFinding, type ShownSnippet } from '../snippets.js';
import { summaryLines, verdictText } from '../summary.js';
import { oneLine, visible, type View } from '../view.js';

/** GitHub drops a job summary that is larger than 1 MB. */
const MOST_ROWS = 200;

/** Workflow commands, which GitHub shows on the lines of a pull request. */
export function render(report: Report, { prefix }: View): string {
  const commands = newFindings(report, shownSnippets(report.results)).map((finding) => {
    const { severity, rule, file, line, endLine, column, endColumn } = finding;
    // GitHub takes columns only for an annotation of one line.
    const columns: Record<string, number> = line === endLine ? { col: column, endColumn } : {};
    const properties = { file: posix.join(prefix, file), line, endLine, ...columns, title: `doctest: ${rule}` };
    return command(severity, properties, plainMessage(finding));
  });
  if (report.error) commands.push(command('error', { title: 'doctest' }, report.error.message));
  return commands.join('');
}

/** Markdown for the page of a job. */
export function jobSummary(report: Report): string {
  const snippets = shownSnippets(report.results);
  const findings = newFindings(report, snippets);
  const notes = report.command === 'run' ? summaryLines(report, snippets, false).map(({ text }) => text) : [];
  if (report.error) notes.unshift(report.error.message);
  const lines = [`## doctest: ${verdictText(report, snippets)}`, '', ...notes.map((note) => `- ${markdownText(note)}`)];
  if (findings.length > 0) lines.push('', '| Place | Rule | What | Page | Server |', '| --- | --- | --- | --- | --- |');
  for (const finding of findings.slice(0, MOST_ROWS)) {
    const { file, line, rule, severity, message, expected = '', actual = '', notes: more = [] } = finding;
    const cells = [`${file}:${line}`, `${severity} ${rule}`, [message, ...more].join('. '), expected, actual];
    lines.push(`| ${cells.map((cell) => markdownText(shorten(cell))).join(' | ')} |`);
  }
  if (findings.length > MOST_ROWS) lines.push('', `The log has ${findings.length - MOST_ROWS} more.`);
  return `${lines.join('\n')}\n`;
}

/** GitHub shows only the first few annotations, so faults of the pages come first, and warnings last. */
function newFindings({ diagnostics }: Report, snippets: readonly ShownSnippet[]): ShownFinding[] {
  const ofSnippets = snippets.flatMap(({ findings, versions }) =>
    findings.map((finding) => {
      if (versions === undefined || !isError(finding)) return finding;
      return { ...finding, notes: [...(finding.notes ?? []), `The snippet ${versions}`] };
    }),
  );
  const rank = (finding: ShownFinding): number => (isError(finding) ? Number(isMissingRule(finding.rule)) : 2);
  return uniqueBy<ShownFinding>([...diagnostics, ...ofSnippets], shownKey)
    .filter(({ known }) => !known)
    .sort((a, b) => rank(a) - rank(b));
}

function command(name: string, properties: Record<string, string | number>, message: string): string {
  const escaped = (text: string): string => visible(text).replace(/[%\n]/g, encodeURIComponent);
  const spelled = Object.entries(properties).map(
    ([key, value]) => `${key}=${escaped(String(value)).replace(/[:,]/g, encodeURIComponent)}`,
  );
  return `::${name} ${spelled.join(',')}::${escaped(message)}\n`;
}

/** Escapes every mark that could start Markdown, HTML, a mention or a link. */
function markdownText(text: string): string {
  return oneLine(text).replace(/[!#$&*+:<>@[\\\]^_`{|}~]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
