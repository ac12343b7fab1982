import { posix } from 'node:path';
import type { Log, Result as SarifResult } from 'sarif';
import { plainMessage } from './finding-text.js';
import { findingsOf, type Report } from './model.js';
import { visible, type View } from './view.js';

export function sarifReport(report: Report, { prefix, toolVersion }: View): string {
  const findings = findingsOf(report);
  const rules = [...new Set(findings.map(({ finding }) => finding.rule))].sort();
  // Brackets would make a link, and braces a placeholder.
  const message = (text: string): { text: string } => ({
    text: text.replace(/[[\]]/g, '\\$&').replace(/\{\d+\}/g, '{$&}'),
  });
  const results = findings.map(({ finding, result }): SarifResult => {
    const { rule, severity, file, line, column, endLine, endColumn, known } = finding;
    const uri = posix.join(prefix, file).split('/').map(encodeURIComponent).join('/');
    return {
      ruleId: rule,
      ruleIndex: rules.indexOf(rule),
      level: severity,
      message: message(plainMessage(finding)),
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri },
            region: { startLine: line, startColumn: column, endLine, endColumn },
          },
        },
      ],
      partialFingerprints: result && { 'snippet/v1': result.id },
      suppressions: known ? [{ kind: 'external', justification: 'The baseline lists it.' }] : undefined,
    };
  });
  const notifications = report.error
    ? [{ level: 'error' as const, message: message(visible(report.error.message)) }]
    : [];
  const log: Log = {
    version: '2.1.0',
    runs: [
      {
        tool: {
          driver: {
            name: 'doctest',
            version: toolVersion,
            rules: rules.map((id) => ({ id, shortDescription: { text: id.replaceAll('-', ' ') } })),
          },
        },
        invocations: [{ executionSuccessful: !report.error, toolExecutionNotifications: notifications }],
        columnKind: 'utf16CodeUnits',
        results,
      },
    ],
  };
  return `${JSON.stringify(log, null, 2)}\n`;
}
