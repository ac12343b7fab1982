import { isError } from '../diagnostics/diagnostic.js';
import { count, shorten } from '../diagnostics/wording.js';
import { findingsOf, type Report, type Result } from './model.js';
import { distinct } from './totals.js';
import { oneLine } from './view.js';

const UNTESTED_RULES = ['untested-request', 'uncompared-response', 'unknown-language'];
const MOST_REASONS = 8;

export function isRun({ checks }: Result): boolean {
  return checks.length > 0;
}

export function isCompared({ checks }: Result): boolean {
  return checks.includes('response');
}

/** What a report comes to, besides its four totals, as lines of plain text. */
export function tallyOf(report: Report, mostReasons = MOST_REASONS): string[] {
  const { results, timing, seed, shard, updated } = report;
  const findings = distinct(findingsOf(report).map(({ finding }) => finding));
  const some = (amount: number, text: string): string[] =>
    amount > 0 ? [`${amount.toLocaleString('en-US')} ${text}`] : [];
  const of = (test: (result: Result) => boolean): number => results.filter(test).length;
  const warnings = findings.filter((found) => !isError(found)).length;
  const errors = report.diagnostics.filter((found) => isError(found) && !found.known).length;
  const untested = findings.filter(({ rule }) => UNTESTED_RULES.includes(rule)).length;
  const work = [
    `${count(of(isRun), 'snippet')} run in ${count(report.pages, 'page')}`,
    `${of(isCompared).toLocaleString('en-US')} compared with a response`,
    ...some(
      of(({ checks }) => checks.some((check) => check.startsWith('format:'))),
      'cross-checked',
    ),
    ...some(
      of(({ cached }) => cached),
      'from the cache',
    ),
  ];
  const notes = [
    ...(errors > 0 ? [`${count(errors, 'error')} outside snippets`] : []),
    ...(warnings > 0 ? [count(warnings, 'warning')] : []),
    ...(untested > 0 ? [`${count(untested, 'block')} left untested`] : []),
    ...some(
      of(({ known }) => known === true) + report.diagnostics.filter(({ known }) => known).length,
      'known from the baseline',
    ),
    ...(shard ? [`shard ${shard.index}/${shard.total}`] : []),
    ...(seed === undefined ? [] : [`order from --shuffle=${seed}`]),
    ...(timing ? [`${(timing.totalMs / 1000).toFixed(1)} s`] : []),
  ];
  const changed = (updated ?? []).map((file) => `updated ${oneLine(file)}`);
  return [
    work.join(', '),
    ...reasonsOf(results, mostReasons),
    ...changed,
    ...(notes.length > 0 ? [notes.join(', ')] : []),
  ];
}

function reasonsOf(results: readonly Result[], most: number): string[] {
  const amounts = new Map<string, number>();
  for (const { status, reason = '' } of results)
    if (status === 'skipped') amounts.set(reason, (amounts.get(reason) ?? 0) + 1);
  const sorted = [...amounts].sort((a, b) => b[1] - a[1]);
  const rest = sorted.splice(most);
  const others =
    rest.length > 0 && most > 0
      ? [`${rest.reduce((sum, [, amount]) => sum + amount, 0)} skipped for other reasons, which --verbose lists`]
      : [];
  return [...sorted.map(([reason, amount]) => `${amount} skipped: ${shorten(oneLine(reason), 100)}`), ...others];
}

export function totalsOf({ summary }: Report): string[] {
  return Object.entries(summary).map(([status, amount]) => `${amount} ${status}`);
}

export function lintTotals({ diagnostics, pages }: Report): string {
  const errors = diagnostics.filter(isError).length;
  return `${count(errors, 'error')}, ${count(diagnostics.length - errors, 'warning')} in ${count(pages, 'page')}`;
}
