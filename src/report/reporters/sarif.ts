import { posix } from 'node:path';
import type { Log, Message, ReportingDescriptor, Result as SarifResult } from 'sarif';
import { isError } from '../../diagnostics/diagnostic.js';
import { isMissingRule, LINT_RULES, RULES, type Rule } from '../../diagnostics/rules.js';
import { hashOf } from '../../source/hash.js';
import { plainMessage } from '../finding-text.js';
import { uniqueBy } from '../grouping.js';
import type { Report } from '../model.js';
import { shownKey, shownSnippets, type ShownFinding, type ShownSnippet } from '../snippets.js';
import { visible, type View } from '../view.js';

interface Alert {
  finding: ShownFinding;
  snippet?: ShownSnippet;
}

/** Failures that the baseline lists are left out. GitHub ignores `suppressions`, and would show them as new. */
export function render(report: Report, view: View): string {
  const all: Alert[] = [
    ...report.diagnostics.map((finding) => ({ finding })),
    ...shownSnippets(report.results).flatMap((snippet) => snippet.findings.map((finding) => ({ finding, snippet }))),
  ];
  const alerts = uniqueBy(all, ({ finding }) => shownKey(finding)).filter(({ finding }) => !finding.known);
  const rules = [...new Set(alerts.map(({ finding }) => finding.rule))].sort();
  const { error } = report;
  const log: Log = {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'doctest', version: view.toolVersion, rules: rules.map(descriptorOf) } },
        invocations: [
          {
            executionSuccessful: !error,
            toolExecutionNotifications: error ? [{ level: 'error', message: messageOf(visible(error.message)) }] : [],
          },
        ],
        columnKind: 'utf16CodeUnits',
        results: alerts.map((alert) => resultOf(alert, rules, view)),
      },
    ],
  };
  return `${JSON.stringify(log, null, 2)}\n`;
}

function resultOf({ finding, snippet }: Alert, rules: readonly Rule[], { prefix, sources }: View): SarifResult {
  const { rule, severity, file, line, column, endLine, endColumn } = finding;
  const uri = posix.join(prefix, file).split('/').map(encodeURIComponent).join('/');
  const region = { startLine: line, startColumn: column, endLine, endColumn };
  const versions = snippet?.versions !== undefined && isError(finding) ? `\nThe snippet ${snippet.versions}` : '';
  return {
    ruleId: rule,
    ruleIndex: rules.indexOf(rule),
    level: severity,
    message: messageOf(plainMessage(finding) + visible(versions)),
    locations: [{ physicalLocation: { artifactLocation: { uri }, region } }],
    // GitHub's upload action adds the `primaryLocationLineHash` that GitHub reads, and warns of one that it did not make.
    partialFingerprints: snippet
      ? { 'snippet/v1': snippet.result.id }
      : { 'line/v1': hashOf(sources.get(file)?.line(line).trim() ?? line) },
  };
}

/** GitHub requires both descriptions and the help. */
function descriptorOf(rule: Rule): ReportingDescriptor {
  return {
    id: rule,
    shortDescription: { text: rule.replaceAll('-', ' ') },
    fullDescription: { text: descriptionOf(rule) },
    help: { text: `${descriptionOf(rule)} See "${rule}" in docs/rules.md of the package elasticsearch-doctest.` },
    defaultConfiguration: { level: RULES[rule] },
  };
}

function descriptionOf(rule: Rule): string {
  if (isMissingRule(rule)) return 'The snippet needs something that the test server lacks. The page may be right.';
  if (rule in LINT_RULES) return 'doctest found this by reading the page. "doctest lint" shows it without a server.';
  return 'doctest found this by running the page on Elasticsearch. "doctest PAGE:LINE" runs the snippet again.';
}

/** In a SARIF message, brackets would make a link, and a number in braces a placeholder. */
function messageOf(text: string): Message {
  return { text: text.replace(/[[\]]/g, '\\$&').replace(/\{\d+\}/g, '{$&}') };
}
