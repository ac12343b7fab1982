// What the test file that stands for a page calls.
import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { resolve } from 'node:path';
import { json } from 'node:stream/consumers';
import type { TestContext } from 'vitest';
import type { Finding } from '../../report/model.js';
import { visible } from '../../report/view.js';
import type { Verdict } from './service.js';

export interface PageFacts {
  url: string;
  root: string;
  path: string;
}

const verdicts = new Map<string, Promise<Verdict>>();

/** Not `fetch`, which gives up after five minutes: a first run may have to wait for Maven. */
async function ask(url: string, paths: string[]): Promise<Verdict> {
  const [response] = (await once(
    request(url, { method: 'POST', agent: false }).end(JSON.stringify(paths)),
    'response',
  )) as [IncomingMessage];
  return json(response) as Promise<Verdict>;
}

/** Vitest draws a frame of the file that the stack names. */
function errorOf({ rule, message, hint, file, line, column, expected, actual }: Finding, root: string): Error {
  const error = new Error(visible(hint === undefined ? message : `${message}\n${hint}`));
  const sides =
    (expected ?? actual) === undefined
      ? {}
      : { expected: visible(expected ?? ''), actual: visible(actual ?? ''), showDiff: true };
  return Object.assign(error, sides, {
    name: rule,
    stack: `${rule}: ${error.message}\n    at ${resolve(root, file)}:${line}:${column}`,
  });
}

export function fail(findings: readonly Finding[], root: string): void {
  const errors = findings
    .filter(({ severity, known }) => severity === 'error' && !known)
    .map((found) => errorOf(found, root));
  // eslint-disable-next-line @typescript-eslint/only-throw-error -- Vitest shows each error of a list by itself
  if (errors.length > 0) throw errors;
}

/** The first test of a scenario runs all of it. `lines` are those of its snippets. */
export async function checkSnippet(
  { url, root, path }: PageFacts,
  line: number,
  lines: number[],
  context: TestContext,
): Promise<void> {
  const key = `${context.task.file.id} ${context.task.file.collectDuration} ${lines.join()}`;
  const pending =
    verdicts.get(key) ??
    ask(
      url,
      lines.map((one) => `${path}:${one}`),
    );
  verdicts.set(key, pending);
  const verdict = await pending;
  if ('error' in verdict) throw new Error(verdict.error);
  const { results, error } = verdict.report;
  const result = results.find((one) => one.line === line);
  if (error || !result) throw new Error(error?.message ?? 'The page changed while it was being tested.');
  if (result.status === 'skipped' || result.known) context.skip(result.known ? 'a known failure' : result.reason);
  fail(result.diagnostics, root);
  if (result.status === 'blocked') throw new Error(`Blocked, because ${result.reason}.`);
  for (const { message } of result.diagnostics) await context.annotate(visible(message), 'warning');
}
