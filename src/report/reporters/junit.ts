import { isError } from '../../diagnostics/diagnostic.js';
import { findingText, rerunCommand } from '../finding-text.js';
import { groupBy } from '../grouping.js';
import { isFailure, isNewError, pageOf, type Finding, type Report } from '../model.js';
import { shownSnippets, type ShownFinding, type ShownSnippet } from '../snippets.js';
import { escapeMarkup, type View } from '../view.js';

interface TestCase {
  suite: string;
  file: string;
  line: number;
  name: string;
  seconds: number;
  verdict?: { tag: 'failure' | 'error' | 'skipped'; message: string; type?: string; text?: string };
  output?: string;
}

type Attributes = Record<string, string | number | undefined>;

/** A page is a suite and a snippet is a case. Other errors are cases too, so that no CI tool shows a failed run as green. */
export function render(report: Report, view: View): string {
  const plain = { ...view, hasColour: false };
  const cases = [
    ...shownSnippets(report.results).map((snippet) => snippetCase(snippet, plain)),
    ...report.diagnostics.filter(isNewError).map((finding) => findingCase(finding, plain)),
  ];
  if (report.error) {
    const verdict = { tag: 'error', message: report.error.message } as const;
    cases.push({ suite: 'doctest', file: 'doctest', line: 1, name: 'the run', seconds: 0, verdict });
  }
  const suites = [...groupBy(cases, ({ suite }) => suite)].map(([name, own]) =>
    element('testsuite', { name, ...totalsOf(own) }, `\n${own.map(caseElement).join('\n')}\n`),
  );
  const root = element('testsuites', { name: 'doctest', ...totalsOf(cases) }, `\n${suites.join('\n')}\n`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`;
}

function snippetCase({ result, results, versions, findings }: ShownSnippet, view: View): TestCase {
  const { file, line, page, title, status, reason = '', known } = result;
  const testCase = {
    suite: pageOf(result),
    file,
    line,
    name: page === undefined ? `line ${line}: ${title}` : `${file}, line ${line}: ${title}`,
    seconds: results.reduce((sum, { durationMs = 0 }) => sum + durationMs / 1000, 0),
  };
  if (known) return { ...testCase, verdict: { tag: 'skipped', message: 'a known failure' } };
  if (status === 'skipped') return { ...testCase, verdict: { tag: 'skipped', message: reason } };
  if (!isFailure(result)) return { ...testCase, output: framesOf(findings, view) };

  const text = `${framesOf(findings, view)}\n\nrerun: ${rerunCommand(result, view)}`.trim();
  const withVersions = (message: string): string => (versions === undefined ? message : `${message} (${versions})`);
  if (status === 'blocked')
    return { ...testCase, verdict: { tag: 'error', message: withVersions(reason), type: 'blocked', text } };
  const error = findings.find(isNewError) ?? findings.find(isError);
  const message = withVersions(error?.message ?? '');
  return { ...testCase, verdict: { tag: 'failure', message, type: error?.rule, text } };
}

function findingCase(finding: Finding, view: View): TestCase {
  const { file, line, rule, message } = finding;
  const verdict = { tag: 'failure', message, type: rule, text: findingText(finding, view) } as const;
  return { suite: file, file, line, name: `line ${line}: ${rule}`, seconds: 0, verdict };
}

function framesOf(findings: readonly ShownFinding[], view: View): string {
  return findings.map((finding) => findingText(finding, view)).join('\n\n');
}

function totalsOf(cases: readonly TestCase[]): Attributes {
  const having = (tag: string): number => cases.filter(({ verdict }) => verdict?.tag === tag).length;
  const time = cases.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  return {
    tests: cases.length,
    failures: having('failure'),
    errors: having('error'),
    skipped: having('skipped'),
    time,
  };
}

function caseElement({ suite, file, line, name, seconds, verdict, output }: TestCase): string {
  let content = '';
  if (verdict)
    content += element(verdict.tag, { message: verdict.message, type: verdict.type }, escapeMarkup(verdict.text ?? ''));
  if (output) content += element('system-out', {}, escapeMarkup(output));
  return `  ${element('testcase', { name, classname: suite, file, line, time: seconds.toFixed(3) }, content)}`;
}

function element(tag: string, attributes: Attributes, content: string): string {
  const spelled = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}="${escapeMarkup(String(value)).replaceAll('\n', '&#10;')}"`);
  const start = `<${tag}${spelled.join('')}`;
  return content === '' ? `${start}/>` : `${start}>${content}</${tag}>`;
}
