// A snippet's verdict, as a code lens and on hover.
import type { CodeLens, Hover, Position } from 'vscode-languageserver';
import { shorten } from '../../diagnostics/wording.js';
import { groupBy } from '../../report/grouping.js';
import { skipReason } from '../../report/skip-reasons.js';
import { shownSnippets } from '../../report/snippets.js';
import { oneLine, visible } from '../../report/view.js';
import { parseJson } from '../../syntax/json-parser.js';
import { JsonError } from '../../syntax/json-scanner.js';
import { prettyJson } from '../../syntax/json.js';
import { rangeOf } from './diagnostics.js';
import { snippetsAt, type PageState, type PlacedSnippet } from './page.js';

/** Takes the URI of a page, and the line of a snippet, from 1. Without a line, it runs the whole page. */
export const RUN_COMMAND = 'doctest.run';

const LONGEST_VERDICT = 120;

export function codeLenses(state: PageState, uri: string, isRunning: boolean): CodeLens[] {
  // An include, or a block with several queries, has several snippets at one line.
  return [...groupBy(state.snippets, ({ extent }) => extent.line)].map(([line, snippets]) => {
    const title = isRunning ? 'Running…' : [...new Set(snippets.map(verdictOf))].join(' · ');
    const command = { title: shorten(title, LONGEST_VERDICT), command: RUN_COMMAND, arguments: [uri, line] };
    return { range: rangeOf(state.source.lineSpan(line)), command };
  });
}

export function hoverAt(state: PageState, { line }: Position): Hover | undefined {
  const sections = snippetsAt(state, line + 1).flatMap((placed) => {
    if (!placed.run) return [];
    const { answer, results } = placed.run;
    const verdict = verdictOf(placed).replace(/[\\`*_[\]<>]/g, '\\$&');
    if (answer === undefined || answer.trim() === '') return [verdict];
    const server = results[0].server ?? 'The server';
    return [`${verdict}\n\n${server} answered:\n\n${codeBlock(answer)}`];
  });
  return sections.length > 0 ? { contents: { kind: 'markdown', value: sections.join('\n\n---\n\n') } } : undefined;
}

function verdictOf({ snippet, run }: PlacedSnippet): string {
  const [shown] = shownSnippets(run?.results ?? []);
  if (!shown) return snippet.skip ? oneLine(`skipped: ${skipReason(snippet.skip)}`) : '▶ Run';
  const { result, versions, findings } = shown;
  if (result.status === 'passed') return `✓ ${versions ?? `passed: ${result.checks.join(', ')}`}`;
  const cause = result.reason ?? findings.find(({ severity }) => severity === 'error')?.message ?? '';
  const mark = result.status === 'skipped' ? '' : '✗ ';
  const known = result.known ? ' (known)' : '';
  return oneLine(`${mark}${versions ?? result.status}${known}: ${cause.replace(/\s+/g, ' ')}`);
}

function codeBlock(answer: string): string {
  const { language, text } = formatted(answer);
  const longestRun = (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return `${fence}${language}\n${visible(text.replaceAll('\r\n', '\n')).trimEnd()}\n${fence}`;
}

function formatted(answer: string): { language: string; text: string } {
  try {
    return { language: 'json', text: prettyJson(parseJson(answer)) };
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    return { language: 'text', text: answer };
  }
}
