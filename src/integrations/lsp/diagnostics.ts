import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DiagnosticSeverity, type Diagnostic, type Range } from 'vscode-languageserver';
import { plainMessage } from '../../report/finding-text.js';
import { groupBy, uniqueBy } from '../../report/grouping.js';
import type { Finding } from '../../report/model.js';
import { findingKey } from '../../report/totals.js';
import type { Span } from '../../source/source.js';
import type { PageState, PlacedSnippet } from './page.js';

/** A finding, with the place in the open file where it is shown. */
export interface PlacedFinding {
  finding: Finding;
  span: Span;
  /** The finding's own place is somewhere else, such as in a setup. */
  isElsewhere: boolean;
  servers?: string[];
}

/** Both count columns in UTF-16 units, but the protocol counts from 0. */
export function rangeOf({ line, column, endLine, endColumn }: Span): Range {
  return { start: { line: line - 1, character: column - 1 }, end: { line: endLine - 1, character: endColumn - 1 } };
}

/** What lint finds in the present text, and what the last run found in the snippets that were not edited since. */
export function placedFindings(state: PageState): PlacedFinding[] {
  const all = [
    ...state.lintFindings.flatMap((finding) => placedLintFinding(finding, state)),
    ...state.snippets.flatMap((snippet) => findingsOfRun(snippet, state)),
  ];
  // A run repeats lint's findings, and their messages may name a line that has moved since.
  return uniqueBy(all, ({ finding, span }) =>
    JSON.stringify([finding.rule, rangeOf(span), finding.message.replace(/\d+/g, ''), finding.actual]),
  );
}

export function diagnosticOf({ finding, span, isElsewhere, servers }: PlacedFinding, cwd: string): Diagnostic {
  const text = plainMessage({ ...finding, servers });
  const diagnostic = { range: rangeOf(span), severity: severityOf(finding), code: finding.rule, source: 'doctest' };
  if (!isElsewhere) return { ...diagnostic, message: text };
  const location = { uri: pathToFileURL(resolve(cwd, finding.file)).href, range: rangeOf(finding) };
  return {
    ...diagnostic,
    message: `${finding.file}:${finding.line}: ${text}`,
    relatedInformation: [{ location, message: finding.message }],
  };
}

function severityOf({ severity, known }: Finding): DiagnosticSeverity {
  if (known) return DiagnosticSeverity.Information;
  return severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning;
}

/** A finding in a setup or an included file is shown where the page brings that file in. */
function placedLintFinding(finding: Finding, { source, plan, snippets }: PageState): PlacedFinding[] {
  if (finding.file === source.file) return [{ finding, span: finding, isElsewhere: false }];
  if (plan.page.source.path !== source.path) return [];
  const user = snippets.find(({ snippet }) =>
    [snippet, ...snippet.setups, ...snippet.teardowns].some(({ diagnostics }) =>
      diagnostics.some((own) => findingKey(own) === findingKey(finding)),
    ),
  );
  const include = plan.page.blocks.find(({ span }) => span.file === finding.file)?.inclusion?.directives[0];
  return [{ finding, span: source.lineSpan(user?.extent.line ?? include?.line ?? 1), isElsewhere: true }];
}

function findingsOfRun({ run, extent }: PlacedSnippet, { source }: PageState): PlacedFinding[] {
  if (!run) return [];
  const all = run.results.flatMap(({ diagnostics, server }) => diagnostics.map((finding) => ({ finding, server })));
  const shift = extent.line - run.extent.line;
  return [...groupBy(all, ({ finding }) => findingKey(finding) + String(finding.actual)).values()].map((alike) => {
    const [{ finding }] = alike;
    const { file, line, column, endLine, endColumn } = finding;
    const isElsewhere = file !== source.file || line < run.extent.line || line > run.extent.lastLine;
    const moved = { file, line: line + shift, column, endLine: endLine + shift, endColumn };
    const servers = alike.length < run.results.length ? alike.flatMap(({ server }) => server ?? []) : undefined;
    return { finding, span: isElsewhere ? source.lineSpan(extent.line) : moved, isElsewhere, servers };
  });
}
