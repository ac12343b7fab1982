/** Turns curl commands into steps, and finds the faults in their data that need no server to see. */
import { describe } from '../api/describe.js';
import { diagnostic, isError, Problem, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Block } from '../extract/page.js';
import type { Excerpt } from '../source/excerpt.js';

import { readJsonValue } from '../syntax/json-parser.js';
import { JsonError, Scanner } from '../syntax/json-scanner.js';
import type { Json } from '../syntax/json.js';
import { placeholderIn, placeholderInBody } from '../syntax/placeholders.js';
import type { CurlCommand } from '../syntax/shell.js';
import type { RequestStep } from '../syntax/steps.js';
import { requireSoundEncoding } from './block-text.js';
import { isOtherShell } from './languages.js';
import type { Skip } from './model.js';
import { placeholderSkip, type WrittenRequest } from './written.js';

/** Throws a `Problem` at the first fault. */
export function curlRequests(block: Block, commands: readonly CurlCommand[], warnings: Diagnostic[]): WrittenRequest[] {
  if (/^(?:GET|POST|PUT|DELETE) +\S+$/m.test(block.content.text)) {
    const hint = 'Give it a block of its own, or mark the block NOTCONSOLE.';
    warnings.push(
      diagnostic('untested-request', block.span, 'The Console request among these commands is not run', { hint }),
    );
  }
  return commands.flatMap((command) => {
    const { method, headers, span, output, faults } = command;
    const skip = skipOf(command, block.language);
    const fault = skip ? undefined : faults.find(isError);
    if (fault) throw new Problem(fault.rule, fault, fault.message, { hint: fault.hint });
    if (!skip) warnings.push(...faults);
    return command.addresses.map(({ target }): WrittenRequest => {
      const bare: RequestStep = { kind: 'request', method, target, headers, body: [], span };
      const step = skip || !command.data ? bare : withData(bare, command.data, command.lostLineEnds);
      return { step, skip: skip ?? placeholderSkip(placeholderIn(step)), output, hidesAnswer: !command.printsAnswer };
    });
  });
}

function skipOf({ obstacle, data }: CurlCommand, language: string): Skip | undefined {
  if (obstacle) return obstacle;
  if (data && isOtherShell(language)) return { kind: 'other-shell' };
  const isJsonOrGap = data && /^\s*(?:[{[<…]|\.\.)/.test(data.text);
  return isJsonOrGap ? placeholderSkip(placeholderInBody(data.text)) : undefined;
}

function withData(step: RequestStep, data: Excerpt, lostLineEnds: boolean): RequestStep {
  requireSoundEncoding(data);
  if (data.text.trim() === '') return step;
  const isOtherFormat = /yaml|csv|text\/plain/.test(step.headers?.['content-type'] ?? '');
  if (isOtherFormat || !/^\s*(?:[{[']|\/[/*])/.test(data.text)) return { ...step, rawBody: data.text };
  const body = valuesIn(data);
  if (describe(step).isNdjson) requireOneValuePerLine(body, data, lostLineEnds);
  return { ...step, body, text: data };
}

/** Reads JSON as the server does: it allows the comments of C, but neither Console's `#` nor its triple quotes. */
function valuesIn(data: Excerpt): Json[] {
  const text = data.text.replace(/"(?:\\.|[^"\\\n])*"|\/\/.*|\/\*[^]*?\*\//g, (found) =>
    found.startsWith('"') ? found : ' '.repeat(found.length),
  );
  const scanner = new Scanner(text);
  const values: Json[] = [];
  try {
    const end = text.trimEnd().length;
    while (scanner.at < end) values.push(readJsonValue(scanner));
    return values;
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    const start = Math.min(error.offset, text.length - 1);
    const isConsoleOnly = /"""/.test(text.slice(Math.max(start - 2, 0), start + 3)) || text[start] === '#';
    const hint = isConsoleOnly ? 'Triple quotes and # comments work only in Console.' : error.hint;
    throw new Problem(
      'bad-json',
      data.span(start, start + 1),
      error.message.replace('the block ends', 'the data ends'),
      {
        hint: hint?.includes('"""') ? 'Write a line end as \\n.' : hint,
      },
    );
  }
}

/** Console puts each value on a line of its own. curl sends the data as it stands. */
function requireOneValuePerLine(values: readonly Json[], data: Excerpt, lostLineEnds: boolean): void {
  const fail = (offset: number, message: string, hint: string): never => {
    throw new Problem('bad-curl', data.span(offset, offset + 1), message, { hint });
  };
  if (lostLineEnds) fail(0, '-d takes the line ends out of this data, and the API needs them', 'Use --data-binary.');
  for (const [index, { start, end }] of values.entries()) {
    const gap = data.text.slice(values[index - 1]?.end ?? 0, start);
    if (data.text.slice(start, end).includes('\n') || (index > 0 && !gap.includes('\n'))) {
      fail(start, 'This API takes each JSON value on one line of its own', 'Only Console lays them out so by itself.');
    }
  }
  if (!data.text.endsWith('\n')) {
    const hint = 'Put the closing quote at the start of the next line.';
    fail(data.text.trimEnd().length - 1, 'This API needs a line end after the last line of its data', hint);
  }
}
