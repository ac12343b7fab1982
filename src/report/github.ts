import { posix } from 'node:path';
import { isError } from '../diagnostics/diagnostic.js';
import { shorten } from '../diagnostics/wording.js';
import { plainMessage } from './finding-text.js';
import { findingsOf, type Finding, type Report } from './model.js';
import { lintTotals, tallyOf, totalsOf } from './tally.js';
import { distinct } from './totals.js';
import { oneLine, visible, type View } from './view.js';

/** GitHub drops a summary above 1 MB. */
const MOST_ROWS = 200;

/** Errors first, since GitHub shows only the first few. */
function newFindings(report: Report): Finding[] {
  const all = distinct(findingsOf(report).map(({ finding }) => finding)).filter(({ known }) => !known);
  return [...all.filter(isError), ...all.filter((found) => !isError(found))];
}

/** Workflow commands, which GitHub shows on the lines of a pull request. */
export function githubReport(report: Report, { prefix }: View): string {
  const data = (text: string): string => visible(text).replace(/[%\n]/g, encodeURIComponent);
  const property = (value: string | number): string => data(String(value)).replace(/[:,]/g, encodeURIComponent);
  const commands = newFindings(report).map((found) => {
    const { severity, rule, file, line, endLine, column, endColumn } = found;
    const properties = {
      file: posix.join(prefix, file),
      line,
      endLine,
      ...(line === endLine && { col: column, endColumn }),
      title: `doctest: ${rule}`,
    };
    return `::${severity} ${Object.entries(properties)
      .map(([name, value]) => `${name}=${property(value)}`)
      .join(',')}::${data(plainMessage(found))}\n`;
  });
  return commands.join('') + (report.error ? `::error title=doctest::${data(report.error.message)}\n` : '');
}

/** Markdown for the page of a job. */
export function githubSummary(report: Report): string {
  const text = (raw: string): string =>
    oneLine(raw).replace(/[!-/:-@[-`{-~]/g, (mark) =>
      /[.,/'"()?;=%-]/.test(mark) ? mark : `&#${mark.charCodeAt(0)};`,
    );
  const findings = newFindings(report);
  const rows = findings
    .slice(0, MOST_ROWS)
    .map(({ file, line, rule, severity, message, expected = '', actual = '' }) => {
      const cells = [`${file}:${line}`, `${severity} ${rule}`, message, expected, actual];
      return `| ${cells.map((cell) => text(shorten(cell))).join(' | ')} |`;
    });
  const lines = [
    `## doctest: ${report.command === 'lint' ? lintTotals(report) : totalsOf(report).join(', ')}`,
    '',
    ...[...(report.error ? [report.error.message] : []), ...(report.command === 'run' ? tallyOf(report) : [])].map(
      (line) => `- ${text(line)}`,
    ),
    ...(rows.length > 0
      ? ['', '| Place | Rule | What | Page | Server |', '| --- | --- | --- | --- | --- |', ...rows]
      : []),
    ...(findings.length > rows.length ? ['', `The log has ${findings.length - rows.length} more.`] : []),
  ];
  return `${lines.join('\n')}\n`;
}
