import { isError } from '../diagnostics/diagnostic.js';
import { count } from '../diagnostics/wording.js';
import { findingText, rerunCommand } from './finding-text.js';
import { isFailure, type Finding, type Report, type Result } from './model.js';
import { painter } from './paint.js';
import { lintTotals, tallyOf, totalsOf } from './tally.js';
import { oneLine, type View } from './view.js';

/** Warnings come first, so that the errors are what stays on the screen. */
export function terminalReport(report: Report, view: View): string {
  const paint = painter(view.hasColour);
  const seen = new Set<string>();
  const drawn = (findings: readonly Finding[]): string[] =>
    findings
      .filter(({ known }) => !known)
      .map((found) => findingText(found, view))
      .filter((text) => seen.size < seen.add(text).size);
  const failures = report.results.filter((result) => isFailure(result) && !result.known);
  const others = [
    ...report.diagnostics,
    ...report.results.filter((result) => !isFailure(result)).flatMap(({ diagnostics }) => diagnostics),
  ];
  const parts = [...drawn(others.filter((found) => !isError(found))), ...drawn(others.filter(isError))];
  for (const [index, result] of failures.entries()) {
    const own = drawn(result.diagnostics);
    const rerun = [
      `${paint('dim', 'rerun:')} ${rerunCommand(result, view)}`,
      ...(view.isVerbose && result.curl ? [`${paint('dim', 'curl:')}  ${oneLine(result.curl)}`] : []),
    ];
    if (own.length > 0) parts.push(...own.slice(0, -1), [own.at(-1), ...rerun.map((line) => `   ${line}`)].join('\n'));
    if (result.status === 'blocked' && !isSameBlockage(result, failures[index - 1])) {
      const amount = failures.slice(index).findIndex((later) => !isSameBlockage(result, later));
      const which = count(amount === -1 ? failures.length - index : amount, 'snippet');
      parts.push(
        `${paint('yellow', 'blocked')}: ${which} from ${oneLine(result.file)}:${result.line} on, because ${oneLine(result.reason ?? '')}`,
      );
    }
  }
  if (view.isVerbose && report.command === 'run') parts.push(report.results.map(resultLine).join('\n'));
  return `${[...parts, report.command === 'list' ? listText(report) : ending(report, view)].filter(Boolean).join('\n\n')}\n`;
}

function isSameBlockage(result: Result, other: Result | undefined): boolean {
  return other?.status === 'blocked' && other.file === result.file && other.reason === result.reason;
}

function resultLine({ status = 'skipped', file, line, title, checks, reason, cached }: Result): string {
  return oneLine(
    `${status.padEnd(7)} ${file}:${line}  ${title}  (${reason ?? checks.join(', ')}${cached ? '; cached' : ''})`,
  );
}

function ending(report: Report, view: View): string {
  const paint = painter(view.hasColour);
  const verdict = (text: string): string => paint('bold', paint(report.exitCode === 0 ? 'green' : 'red', text));
  if (report.command === 'lint') return verdict(lintTotals(report));
  const isMendable =
    !report.updated &&
    report.results.some(({ diagnostics }) =>
      diagnostics.some(({ rule, known }) => rule === 'response-mismatch' && !known),
    );
  const advice = isMendable ? ['Where the server is right, --update rewrites the page.'] : [];
  return [
    ...[...tallyOf(report, view.isVerbose ? Infinity : undefined), ...advice].map((line) => paint('dim', line)),
    verdict(totalsOf(report).join(', ')),
  ].join('\n');
}

function listText({ results, pages }: Report): string {
  const lines = results.flatMap(({ file, line, scenario, language, title, setups, reason }, index) => [
    ...(file === results[index - 1]?.file ? [] : [`page ${file}`]),
    ...(line === scenario ? [`  scenario at line ${line}`] : []),
    ...setups.map((name) => `          setup    ${name}`),
    `    ${String(line).padStart(4)}  ${language.padEnd(7)}  ${title}${reason === undefined ? '' : `  (skipped: ${reason})`}`,
  ]);
  const scenarios = results.filter(({ line, scenario }) => line === scenario).length;
  return [
    ...lines.map(oneLine),
    '',
    `${count(results.length, 'snippet')} in ${count(scenarios, 'scenario')}, ${count(pages, 'page')}`,
  ].join('\n');
}
