import { javaText } from '../compare/stash.js';
import { markupOf } from '../extract/page.js';
import type { Expected, Snippet } from '../plan/model.js';
import { reasonOf, type Reply } from '../api/reply.js';
import { endpointOf } from '../api/endpoint.js';
import { isFound } from '../syntax/patterns.js';
import { get, itemsOf, membersOf, scalarOf, type Json } from '../syntax/json.js';
import { CATCH_STATUSES, type RequestStep } from '../syntax/steps.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { count } from '../diagnostics/wording.js';

export function showsError(shown: readonly Expected[]): boolean {
  return shown.some((expected) => 'value' in expected && get(expected.value, 'error') !== undefined);
}

/** What is wrong with the status of an answer, given what the page expects. */
export function statusFault(step: RequestStep, reply: Reply, shown: readonly Expected[]): Diagnostic | undefined {
  const answered = `${reply.status}${reply.isOk ? '' : `: ${reply.reason}`}`;
  if (step.catch !== undefined) {
    if (isCaught(step, step.catch, reply)) return undefined;
    return diagnostic(
      'catch-mismatch',
      step.span,
      `The page expects the error ${step.catch}, but the server answered ${answered}`,
    );
  }
  const ignored = endpointOf(step).parameters.get('ignore')?.split(',') ?? [];
  const saysNo = reply.status === 404 && step.method === 'HEAD';
  const showsNotFound =
    reply.status === 404 &&
    !get(reply.json, 'error') &&
    shown.some((expected) => 'value' in expected && /"found"\s*:\s*false|not_found/.test(expected.text.text));
  if (reply.isOk || saysNo || showsNotFound || ignored.includes(String(reply.status)) || showsError(shown))
    return undefined;
  return diagnostic('request-failed', step.span, `The server answered ${answered}`);
}

function isCaught({ span }: RequestStep, wanted: string, { status, json }: Reply): boolean {
  if (wanted === 'request') return status >= 400 && (status === 503 || !Object.values(CATCH_STATUSES).includes(status));
  if (!wanted.startsWith('/')) return status === CATCH_STATUSES[wanted];
  const error = get(json, 'error');
  return status >= 400 && error !== undefined && isFound(wanted.slice(1, -1), javaText(error), span);
}

/** Elastic's build tests AsciiDoc and never looks at items, so its pages show syntax on ids and indices that are made up. */
function namesPlaceholders(groups: readonly { errors: (Json | undefined)[] }[], snippet: Snippet | undefined): boolean {
  const isNotFound = (error: Json): boolean =>
    /^(?:document_missing|index_not_found)_exception$/.test(scalarOf(get(error, 'type')) ?? '');
  return (
    markupOf(snippet?.block.span.file ?? '') === 'asciidoc' &&
    groups.every(({ errors }) => errors.every((error) => !error || isNotFound(error)))
  );
}

/** A 200 can hide failed items or shards. That is a fault unless the page shows it. */
export function hiddenFault(
  step: RequestStep,
  { json }: Reply,
  shown: readonly Expected[],
  snippet: Snippet | undefined,
): Diagnostic | undefined {
  if (shown.some(({ text }) => /\b(?:error|reason|cause)\b|"errors"\s*:\s*true/.test(text.text))) return undefined;
  const { api } = endpointOf(step);
  const allowsShardFailures = snippet?.annotations.flags.has('skip_shard_failures');
  const bulkItems = api.endsWith('_bulk') ? itemsOf(get(json, 'items')).map((item) => membersOf(item)[0]?.value) : [];
  const searches = api.includes('_msearch') ? itemsOf(get(json, 'responses')) : [];
  const shards = allowsShardFailures
    ? []
    : [json, ...searches].flatMap((answer) => itemsOf(get(answer, '_shards', 'failures')));
  const documents = /_(?:reindex|by_query)$/.test(api) ? itemsOf(get(json, 'failures')) : [];
  const groups = [
    { noun: 'bulk item', errors: bulkItems.map((item) => get(item, 'error')) },
    { noun: 'search', errors: searches.map((answer) => get(answer, 'error')) },
    { noun: 'shard', errors: shards.map((failure) => get(failure, 'reason') ?? failure) },
    {
      noun: 'document',
      errors: documents.map((failure) => get(failure, 'cause') ?? get(failure, 'reason') ?? failure),
    },
  ];
  for (const { noun, errors } of groups) {
    const failed = errors.filter((error) => error !== undefined);
    if (failed.length === 0) continue;
    const amount = count(failed.length, noun, noun === 'search' ? 'searches' : undefined);
    const message = `The server answered 200, but ${amount} failed: ${reasonOf(failed[0])}`;
    return diagnostic(namesPlaceholders(groups, snippet) ? 'missing-item' : 'partial-failure', step.span, message);
  }
  const isCut = scalarOf(get(json, 'errors')) === 'true' && api.endsWith('_bulk');
  return isCut
    ? diagnostic('partial-failure', step.span, 'The server answered 200, but some bulk items failed')
    : undefined;
}
