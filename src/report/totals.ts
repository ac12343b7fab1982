import { uniqueBy } from './grouping.js';
import {
  isNewError,
  isNewFailure,
  pageOf,
  REPORT_VERSION,
  type Finding,
  type Report,
  type Result,
  type Summary,
} from './model.js';
import { withVersionHints } from './versions.js';

export type ReportParts = Omit<Report, 'version' | 'exitCode' | 'summary'>;

/** Gives a report its totals and exit code, and an order that does not depend on the order of running. */
export function completed(parts: ReportParts): Report {
  const results = withVersionHints(inReadingOrder(parts.results));
  const diagnostics = distinct(parts.diagnostics).sort(byPlace);
  const isWrong = results.some(isNewFailure) || diagnostics.some(isNewError);
  const exitCode = parts.error?.exitCode ?? (isWrong ? 1 : 0);
  return { version: REPORT_VERSION, ...parts, exitCode, summary: summaryOf(results), results, diagnostics };
}

export function summaryOf(results: readonly Result[]): Summary {
  const summary: Summary = { passed: 0, failed: 0, skipped: 0, blocked: 0 };
  for (const { status } of results) if (status) summary[status]++;
  return summary;
}

/** Drops repeats. A fault in a setup or an included file is found once for each page that uses the file. */
export function distinct(findings: readonly Finding[]): Finding[] {
  return uniqueBy(findings, findingKey);
}

export function findingKey({ rule, file, line, column, message }: Finding): string {
  return JSON.stringify([rule, file, line, column, message]);
}

export function byPlace(a: Pick<Finding, 'file' | 'line'>, b: Pick<Finding, 'file' | 'line'>): number {
  if (a.file === b.file) return a.line - b.line;
  return a.file < b.file ? -1 : 1;
}

/** Sorts by page and line. An included snippet has no line in its page, so it stays after the snippet before it. */
function inReadingOrder(results: readonly Result[]): Result[] {
  const lastLines = new Map<string, number>();
  const placed = results.map((result) => {
    const key = JSON.stringify([pageOf(result), result.server]);
    if (result.page === undefined) lastLines.set(key, result.line);
    return { result, file: pageOf(result), line: lastLines.get(key) ?? 0 };
  });
  return placed.sort(byPlace).map(({ result }) => result);
}
