// The functions that a page's test file calls, in one of Vitest's workers.
import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { resolve } from 'node:path';
import { json } from 'node:stream/consumers';
import type { TestContext } from 'vitest';
import { isNewError } from '../../report/model.js';
import { hasDiff, type ShownFinding } from '../../report/snippets.js';
import { visible } from '../../report/view.js';
import { getOrCompute } from '../../source/memo.js';
import type { Answer } from './service.js';

export interface PageFacts {
  /** The address of the service that runs snippets. */
  url: string;
  root: string;
  path: string;
}

export interface SnippetFacts {
  file: string;
  id: string;
  /** The lines of the page at which the snippets of its scenario stand. */
  scenarioLines: number[];
}

const answers = new Map<string, Promise<Answer>>();

/** The first test of a scenario runs all of it, and the others use its answer. */
export async function checkSnippet(page: PageFacts, snippet: SnippetFacts, context: TestContext): Promise<void> {
  // In watch mode a worker may run a file again. The time that collecting it took tells the runs apart.
  const { id: fileId, collectDuration } = context.task.file;
  const key = `${fileId} ${collectDuration} ${snippet.scenarioLines.join()}`;
  const places = snippet.scenarioLines.map((line) => `${page.path}:${line}`);
  const answer = await getOrCompute(answers, key, () => ask(page.url, places));
  if ('error' in answer) throw new Error(answer.error);

  const shown = answer.snippets.find(({ result }) => result.file === snippet.file && result.id === snippet.id);
  if (!shown) throw new Error('The page changed while it was being tested.');
  const { result, findings, versions } = shown;
  if (result.known) context.skip('a known failure');
  if (result.status === 'skipped') context.skip(result.reason);
  fail(findings, page.root, versions);
  if (result.status === 'blocked') throw new Error(visible(`Blocked, because ${result.reason}.`));
  for (const { message } of findings) await context.annotate(visible(message), 'warning');
}

export function fail(findings: readonly ShownFinding[], root: string, versions?: string): void {
  const errors = findings.filter(isNewError).map((finding) => errorOf(finding, root, versions));
  // eslint-disable-next-line @typescript-eslint/only-throw-error -- Vitest shows each error of a list by itself
  if (errors.length > 0) throw errors;
}

/** This does not use `fetch`, which gives up after five minutes. A first run may have to wait longer for Maven. */
async function ask(url: string, places: string[]): Promise<Answer> {
  const sent = request(url, { method: 'POST', agent: false }).end(JSON.stringify(places));
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  return json(response) as Promise<Answer>;
}

/** Vitest draws a frame of the file that the stack names, and a diff of `expected` against `actual`. */
function errorOf(finding: ShownFinding, root: string, versions: string | undefined): Error {
  const { rule, message, notes = [], hint, file, line, column } = finding;
  const lines = [message, ...notes, versions && `The snippet ${versions}`, hint].filter(Boolean);
  const error = new Error(visible(lines.join('\n')));
  error.name = rule;
  error.stack = `${rule}: ${error.message}\n    at ${resolve(root, file)}:${line}:${column}`;
  const { expected, actual } = sidesOf(finding);
  if (expected === undefined && actual === undefined) return error;
  return Object.assign(error, { expected: visible(expected ?? ''), actual: visible(actual ?? ''), showDiff: true });
}

function sidesOf(finding: ShownFinding): Pick<ShownFinding, 'expected' | 'actual'> {
  const { response } = finding;
  if (!response || !hasDiff(finding)) return finding;
  const without = (other: 'page' | 'answer'): string =>
    response.diff.flatMap(({ side, text }) => (side === other ? [] : [text])).join('\n');
  return { expected: without('answer'), actual: without('page') };
}
