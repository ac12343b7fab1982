// Finds the exact place of a failure in the page, and its likely cause.
import { bulkActions } from '../api/body.js';
import type { HiddenFailure } from '../api/hidden-failures.js';
import { queryIn } from '../api/query.js';
import type { Reply } from '../api/reply.js';
import type { Settings } from '../config/settings.js';
import type { Span } from '../source/source.js';
import { get, scalarOf } from '../syntax/json.js';
import { CATCH_STATUSES, type RequestStep } from '../syntax/steps.js';
import type { Place } from './blame.js';

const ESCAPES_HINT = `Text in """ is sent as it stands, as in Kibana. For pages written for Elastic's build, set "tripleQuotes": "escaped".`;

const CONTENT_TYPE_HINT = "Add -H 'Content-Type: application/json', or use --json in place of -d.";

/** Turns the server's `line 2:7` into a place in the page. */
export function placeInQuery(step: RequestStep, reason: string): Span | undefined {
  const [, line, column] = /\bline (\d+):(\d+):/.exec(reason) ?? [];
  const query = queryIn(step)?.text;
  if (line === undefined || query === undefined) return undefined;
  const start = Math.min(offsetOf(query, Number(line), Number(column)), query.trimEnd().length - 1);
  const word = /^[\w.@*-]+|^"[^"\n]*"/.exec(query.slice(start))?.[0];
  const end = start + (word?.length ?? 1);
  return step.query ? step.query.span(start, end) : placeInJsonString(step, query, start, end);
}

/** The server counts columns in code points. */
function offsetOf(text: string, line: number, column: number): number {
  const linesAbove = text.split('\n').slice(0, line - 1);
  const lineStart = linesAbove.reduce((sum, above) => sum + above.length + 1, 0);
  const before = Array.from(text.slice(lineStart)).slice(0, column - 1);
  return lineStart + before.join('').length;
}

/** In the page, the query stands in quotes, and an escape such as `\n` takes more room than the character it means. */
function placeInJsonString({ text, body }: RequestStep, query: string, start: number, end: number): Span | undefined {
  const node = get(body[0], 'query');
  if (!text || !node || scalarOf(node) !== query) return undefined;
  const spelled = text.text.slice(node.start, node.end);
  const quotes = spelled.startsWith('"""') ? 3 : 1;
  const hasEscapes = spelled.length - 2 * quotes !== query.length;
  const characters = spelled.slice(quotes).match(hasEscapes ? /\\u.{4}|\\?[^]/g : /[^]/g) ?? [];
  const inPage = (offset: number): number => node.start + quotes + characters.slice(0, offset).join('').length;
  return text.span(inPage(start), inPage(end));
}

/** The document of a bulk request that the server turned down. */
export function placeOfItem({ text, body }: RequestStep, { part, path }: HiddenFailure): Span | undefined {
  const position = path.find((key) => typeof key === 'number');
  const document = part === 'bulk item' && position !== undefined ? bulkActions(body)[position]?.document : undefined;
  return document && text?.span(document.start, document.end);
}

export function failureHint({ step, reply }: { step: RequestStep; reply: Reply }, place: Place): string | undefined {
  if (hasEscapesInTripleQuotes(step, place.scenario.settings)) return ESCAPES_HINT;
  if (reply.status === 406) return CONTENT_TYPE_HINT;
  const name = Object.keys(CATCH_STATUSES).find((one) => CATCH_STATUSES[one] === reply.status);
  // A 400 is most often a real mistake, which the hint must not help to hide.
  if (!place.snippet || name === undefined || reply.status === 400) return undefined;
  return `If the page means to show this error, add TEST[catch:${name}].`;
}

/** Whether a request seems to be written for Elastic's build, which reads escapes in triple quotes, and we do not. */
export function hasEscapesInTripleQuotes({ text, body }: RequestStep, { tripleQuotes }: Settings): boolean {
  if (tripleQuotes !== 'literal') return false;
  const spelled = text?.text.slice(body[0]?.start ?? 0, body.at(-1)?.end ?? 0) ?? '';
  const quoted = spelled.split('"""').filter((_, position) => position % 2 === 1);
  return quoted.some((part) => /\\[\\"]/.test(part));
}
