import { isError } from '../diagnostics/diagnostic.js';
import { isFailure, REPORT_VERSION, type Finding, type Report, type Result, type Summary } from './model.js';

export type ReportParts = Omit<Report, 'version' | 'exitCode' | 'summary'>;

export function summaryOf(results: readonly Result[]): Summary {
  const of = (status: Result['status']): number => results.filter((result) => result.status === status).length;
  return { passed: of('passed'), failed: of('failed'), skipped: of('skipped'), blocked: of('blocked') };
}

function byPlace(a: Pick<Finding, 'file' | 'line'>, b: Pick<Finding, 'file' | 'line'>): number {
  return a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1;
}

/** A setup's fault comes once for each page that uses it. */
export function distinct(findings: readonly Finding[]): Finding[] {
  return [
    ...new Map(
      findings.map((found) => [
        JSON.stringify([found.rule, found.file, found.line, found.column, found.message]),
        found,
      ]),
    ).values(),
  ];
}

/** Orders a report, so that it does not depend on the order of running, and gives it its totals and exit code. */
export function completed(parts: ReportParts): Report {
  const results = parts.results.toSorted(byPlace);
  const diagnostics = distinct(parts.diagnostics).sort(byPlace);
  const isWrong =
    results.some((result) => isFailure(result) && !result.known) ||
    diagnostics.some((found) => isError(found) && !found.known);
  const exitCode = parts.error?.exitCode ?? (isWrong ? 1 : 0);
  return { version: REPORT_VERSION, ...parts, exitCode, summary: summaryOf(results), results, diagnostics };
}
