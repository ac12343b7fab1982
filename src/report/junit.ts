import { isError } from '../diagnostics/diagnostic.js';
import { findingText, rerunCommand } from './finding-text.js';
import { isFailure, type Finding, type Report, type Result } from './model.js';
import { escapeMarkup, type View } from './view.js';

interface Case {
  file: string;
  line: number;
  name: string;
  seconds: number;
  verdict?: { tag: 'failure' | 'error' | 'skipped'; message: string; type?: string; text?: string };
  output?: string;
}

function element(tag: string, attributes: Record<string, string | number | undefined>, content = ''): string {
  const quoted = (value: string | number): string => escapeMarkup(String(value)).replaceAll('\n', '&#10;');
  const spelled = Object.entries(attributes).map(([name, value]) =>
    value === undefined ? '' : ` ${name}="${quoted(value)}"`,
  );
  return `<${tag}${spelled.join('')}${content === '' ? '/>' : `>${content}</${tag}>`}`;
}

/** A page is a suite and a snippet a case. An error outside snippets is a case too, so that no CI tool shows a failed run as green. */
export function junitReport(report: Report, view: View): string {
  const drawn = (findings: readonly Finding[]): string =>
    findings.map((found) => findingText(found, { ...view, hasColour: false })).join('\n\n');
  const ofResult = (result: Result): Case => {
    const { file, line, title, status, reason, known, diagnostics, durationMs = 0 } = result;
    const base = { file, line, name: `line ${line}: ${title}`, seconds: durationMs / 1000 };
    if (known || status === 'skipped')
      return { ...base, verdict: { tag: 'skipped', message: known ? 'a known failure' : (reason ?? '') } };
    if (!isFailure(result)) return { ...base, output: drawn(diagnostics) };
    const first = diagnostics.find(isError);
    const text = `${drawn(diagnostics)}\n\nrerun: ${rerunCommand(result, view)}`.trim();
    const isBlocked = status === 'blocked';
    return {
      ...base,
      verdict: {
        tag: isBlocked ? 'error' : 'failure',
        message: (isBlocked ? reason : first?.message) ?? '',
        type: isBlocked ? 'blocked' : first?.rule,
        text,
      },
    };
  };
  const ofFinding = (found: Finding): Case => {
    const { file, line, rule, message } = found;
    return {
      file,
      line,
      name: `line ${line}: ${rule}`,
      seconds: 0,
      verdict: { tag: 'failure', message, type: rule, text: drawn([found]) },
    };
  };
  const cases = [
    ...report.results.map(ofResult),
    ...report.diagnostics.filter((found) => isError(found) && !found.known).map(ofFinding),
  ];
  if (report.error)
    cases.push({
      file: 'doctest',
      line: 1,
      name: 'the run',
      seconds: 0,
      verdict: { tag: 'error', message: report.error.message },
    });
  const byFile = new Map<string, Case[]>();
  for (const one of cases) (byFile.get(one.file) ?? byFile.set(one.file, []).get(one.file))?.push(one);
  const suites = [...byFile].map(([name, own]) =>
    element('testsuite', { name, ...totals(own) }, `\n${own.map(caseElement).join('\n')}\n`),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', { name: 'doctest', ...totals(cases) }, `\n${suites.join('\n')}\n`)}\n`;
}

function totals(cases: readonly Case[]): Record<string, string | number> {
  const of = (tag: string): number => cases.filter(({ verdict }) => verdict?.tag === tag).length;
  const time = cases.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  return { tests: cases.length, failures: of('failure'), errors: of('error'), skipped: of('skipped'), time };
}

function caseElement({ file, line, name, seconds, verdict, output }: Case): string {
  const inner = verdict
    ? element(verdict.tag, { message: verdict.message, type: verdict.type }, escapeMarkup(verdict.text ?? ''))
    : '';
  const out = output ? element('system-out', {}, escapeMarkup(output)) : '';
  return `  ${element('testcase', { name, classname: file, file, line, time: seconds.toFixed(3) }, inner + out)}`;
}
