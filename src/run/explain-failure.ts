import type { Snippet } from '../plan/model.js';
import type { Reply } from '../api/reply.js';
import { leavesUnrefreshed } from '../api/endpoint.js';
import { get, scalarOf } from '../syntax/json.js';
import { queryIn } from '../api/query.js';
import { CATCH_STATUSES, type RequestStep } from '../syntax/steps.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Span } from '../source/source.js';
import { missingModule } from './modules.js';
import type { Session } from './session.js';

const MODULE_NAMES: Record<string, string> = {
  'x-pack-sql': 'SQL',
  'x-pack-esql': 'ES|QL',
  'lang-painless': 'Painless',
};

/** Gives a failed request its true cause, its exact place and a hint, where they can be told. */
export function explainFailure(
  found: Diagnostic,
  step: RequestStep,
  reply: Reply,
  session: Session,
  snippet?: Snippet,
): Diagnostic {
  const missing = moduleFault(step, reply.text, session);
  if (missing) return missing;
  const span = placeInQuery(step, reply.reason, snippet);
  const message = span
    ? found.message.replace(/Found 1 problem\(?s?\)?\n/, '').replace(/line \d+:\d+: /, '')
    : found.message;
  const hint = found.rule === 'request-failed' ? (escapeHint(step, session) ?? statusHint(reply, snippet)) : undefined;
  return diagnostic(found.rule, span ?? found, message, { hint });
}

export function moduleFault(step: RequestStep, errorText: string, { stage }: Session): Diagnostic | undefined {
  const module = missingModule(step, errorText, stage.cluster.identity);
  if (module === undefined) return undefined;
  const name = MODULE_NAMES[module] ? `the ${MODULE_NAMES[module]} module, ${module}` : `the module ${module}`;
  const hint = 'The page may well be right. Run it on a whole distribution: with Docker, --distribution or --url.';
  return diagnostic(
    'missing-module',
    step.span,
    `This needs ${name}, which Elasticsearch ${stage.cluster.identity.version} here lacks`,
    { hint },
  );
}

/** Turns the server's `line 2:7` into a place in the page. */
function placeInQuery(step: RequestStep, reason: string, snippet: Snippet | undefined): Span | undefined {
  const [, line, column] = /\bline (\d+):(\d+):/.exec(reason) ?? [];
  const query = queryIn(step)?.text;
  if (line === undefined || query === undefined) return undefined;
  const above = query.split('\n').slice(0, Number(line) - 1);
  const lineStart = above.reduce((sum, text) => sum + text.length + 1, 0);
  // The server counts code points.
  const start = Math.min(
    lineStart +
      Array.from(query.slice(lineStart))
        .slice(0, Number(column) - 1)
        .join('').length,
    query.trimEnd().length - 1,
  );
  const end = start + (/^[\w.@*-]+|^"[^"\n]*"/.exec(query.slice(start))?.[0].length ?? 1);
  if (snippet?.query) return snippet.query.span(start, end);
  const node = get(step.body[0], 'query');
  if (!step.text || !node || scalarOf(node) !== query) return undefined;
  const spelled = step.text.text.slice(node.start, node.end);
  const quotes = spelled.startsWith('"""') ? 3 : 1;
  const units =
    spelled.length - 2 * quotes === query.length ? undefined : spelled.slice(quotes).match(/\\u.{4}|\\?[^]/g);
  const inPage = (offset: number): number => node.start + quotes + (units?.slice(0, offset).join('').length ?? offset);
  return step.text.span(inPage(start), inPage(end));
}

function statusHint({ status, json }: Reply, snippet: Snippet | undefined): string | undefined {
  const type = scalarOf(get(json, 'error', 'type')) ?? '';
  if (
    snippet &&
    (type === 'index_not_found_exception' || /Unknown index/.test(scalarOf(get(json, 'error', 'reason')) ?? ''))
  ) {
    return 'Create the index in an earlier snippet of the same scenario, or ask for a setup with TEST[setup:name].';
  }
  const name = Object.keys(CATCH_STATUSES).find((one) => CATCH_STATUSES[one] === status);
  return snippet && name && status !== 400
    ? `If the page means to show this error, add TEST[catch:${name}].`
    : undefined;
}

function escapeHint({ text, body }: RequestStep, { settings }: Session): string | undefined {
  const spelled = text?.text.slice(body[0]?.start ?? 0, body.at(-1)?.end ?? 0) ?? '';
  const hasEscape = spelled.split('"""').some((part, index) => index % 2 === 1 && /\\[\\"]/.test(part));
  if (!hasEscape || settings.tripleQuotes !== 'literal') return undefined;
  return `Text in """ is sent as it stands, as in Kibana. For pages written for Elastic's build, set "tripleQuotes": "escaped".`;
}

/** A likely cause of a wrong response that lies in the requests. */
export function mismatchHint(step: RequestStep, session: Session): string | undefined {
  const searches = /_(?:m?search|count|query|sql)\b/.test(step.target);
  const isEarly = searches && leavesUnrefreshed(session.stage.writes);
  return isEarly
    ? 'Documents are not searchable until a refresh. Add ?refresh to the request that indexes them.'
    : escapeHint(step, session);
}
