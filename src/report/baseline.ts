import { diagnostic, isError, type Diagnostic } from '../diagnostics/diagnostic.js';
import { isFailure, type Finding, type Result } from './model.js';
import type { ReportParts } from './totals.js';

/** A known failure. It holds no line, so that it survives edits around it. */
export interface Entry {
  file: string;
  /** The id of a result. Missing for a fault that belongs to no snippet. */
  snippet?: string;
  /** For people only. */
  title?: string;
  faults: string[];
}

/** A server's own words change from run to run, so only a mismatch is told apart by its message. */
function faultOf({ rule, message }: Finding, isOfSnippet: boolean): string {
  return isOfSnippet && rule !== 'response-mismatch'
    ? rule
    : `${rule}: ${message.replace(/, and there .* more differences?$/, '').replace(/line \d+/g, 'line N')}`;
}

function faultsOf({ status, diagnostics }: Result): string[] {
  return [
    ...new Set([
      ...(status === 'blocked' ? ['blocked'] : []),
      ...diagnostics.filter(isError).map((found) => faultOf(found, true)),
    ]),
  ];
}

export function entriesOf({ results, diagnostics }: ReportParts): Entry[] {
  return [
    ...results
      .filter(isFailure)
      .map((result) => ({ file: result.file, snippet: result.id, title: result.title, faults: faultsOf(result) })),
    ...diagnostics.filter(isError).map((found) => ({ file: found.file, faults: [faultOf(found, false)] })),
  ];
}

/** Marks the failures that the baseline lists. Each entry excuses one. Gives back those that excused none. */
export function excuse(parts: ReportParts, entries: readonly Entry[]): { parts: ReportParts; unused: Entry[] } {
  const unused = new Map<string, Entry[]>();
  for (const entry of entries)
    unused.set(`${entry.file} ${entry.snippet}`, [...(unused.get(`${entry.file} ${entry.snippet}`) ?? []), entry]);
  const take = (file: string, snippet: string | undefined, fits: (entry: Entry) => boolean): Entry | undefined => {
    const candidates = unused.get(`${file} ${snippet}`) ?? [];
    const index = candidates.findIndex(fits);
    return index === -1 ? undefined : candidates.splice(index, 1)[0];
  };
  const results = parts.results.map((result) => {
    const entry = isFailure(result) ? take(result.file, result.id, () => true) : undefined;
    if (!entry) return result;
    const diagnostics = result.diagnostics.map((found) =>
      isError(found) && entry.faults.includes(faultOf(found, true)) ? { ...found, known: true } : found,
    );
    return {
      ...result,
      diagnostics,
      known: faultsOf(result).every((fault) => entry.faults.includes(fault)) || undefined,
    };
  });
  const diagnostics = parts.diagnostics.map((found) =>
    isError(found) && take(found.file, undefined, ({ faults }) => faults.includes(faultOf(found, false)))
      ? { ...found, known: true }
      : found,
  );
  return { parts: { ...parts, results, diagnostics }, unused: [...unused.values()].flat() };
}

export function staleWarning({ file, snippet, title, faults }: Entry, results: readonly Result[]): Diagnostic {
  const line = results.find((result) => result.file === file && result.id === snippet)?.line ?? 1;
  const message = `The baseline lists a failure that is gone: ${title ?? faults.join(', ')}`;
  return diagnostic('stale-baseline', { file, line, column: 1, endLine: line, endColumn: 1 }, message, {
    hint: 'Run with --update-baseline to drop it.',
  });
}
