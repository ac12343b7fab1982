// Judges whether the server accepted a request as the page expects, before any response is compared. All of it is pure.
import type { AnswerPath } from '../api/answer-paths.js';
import { describe } from '../api/describe.js';
import { hiddenFailures, type HiddenFailure } from '../api/hidden-failures.js';
import { lackIn, lackInError, type Lack } from '../api/missing.js';
import type { Reply } from '../api/reply.js';
import { javaText } from '../compare/references.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { count } from '../diagnostics/wording.js';
import type { Expected } from '../plan/model.js';
import type { Identity } from '../server/identity.js';
import type { Span } from '../source/source.js';
import { get, itemsOf, scalarOf, type Json } from '../syntax/json.js';
import { isFound } from '../syntax/patterns.js';
import { CATCH_STATUSES, type Request, type RequestStep } from '../syntax/steps.js';
import { blameFor, lackOfIndices, missingDiagnostic, type Place } from './blame.js';
import { failureHint, placeInQuery, placeOfItem } from './explain-failure.js';
import { madeByPage, nameMeant } from './page-names.js';

/** A request of a page, as it was sent, with its answer. */
export interface Exchange {
  step: RequestStep;
  request: Request;
  reply: Reply;
  /** The responses that the page shows for it. */
  shown: readonly Expected[];
}

export interface StatusVerdict {
  /** False when the request failed, so that its answer is not worth comparing. */
  isAccepted: boolean;
  /** Why it failed, or a warning. */
  diagnostic?: Diagnostic;
  /** Set when something that is missing is all that kept the request from working. */
  lack?: Lack;
}

const ACCEPTED: StatusVerdict = { isAccepted: true };

export function showsError(shown: readonly Expected[]): boolean {
  return shown.some((expected) => 'value' in expected && get(expected.value, 'error') !== undefined);
}

export function judgeStatus(exchange: Exchange, place: Place, server: Identity): StatusVerdict {
  const { step, request, reply } = exchange;
  if (reply.isOk && step.shownStatus && step.shownStatus.value !== reply.status) {
    const { span, value } = step.shownStatus;
    const sides = { expected: String(value), actual: String(reply.status) };
    return { isAccepted: true, diagnostic: diagnostic('response-mismatch', span, 'The status differs', sides) };
  }
  if (reply.isOk && step.catch === undefined) return judgeSuccess(exchange, place, server);
  const lack = reply.isOk ? undefined : (lackIn(request, reply, server) ?? lackOfColumns(exchange, place));
  if (isExpectedError(exchange) && (!lack || asksFor(lack, exchange))) return ACCEPTED;
  const warning = lack
    ? (nothingDeleted(exchange, lack, place) ?? exampleTask(exchange, lack) ?? caughtExample(exchange, lack, place))
    : announcedFailure(exchange, place);
  if (warning) return { isAccepted: true, diagnostic: warning };
  const failure = failureOf(exchange, place);
  return verdictOf(lack ? blameFor(failure, lack, place, server.version) : failure, lack);
}

/** A server that dies for want of a class names the module that it lacks. */
export function lackInCrash(step: RequestStep, message: string, place: Place, server: Identity): Diagnostic[] {
  const lack = lackInError(step, { type: 'string', value: message, start: 0, end: 0 }, server);
  return lack?.rule === 'missing-module' ? [missingDiagnostic(lack, step.span, place, server.version)] : [];
}

function verdictOf(found: Diagnostic, lack: Lack | undefined): StatusVerdict {
  return { isAccepted: false, diagnostic: found, lack: found.missing && lack };
}

function lackOfColumns({ request, reply }: Exchange, place: Place): Lack | undefined {
  return /Unknown column \[|No matches found for pattern/.test(reply.reason)
    ? lackOfIndices(request, place)
    : undefined;
}

function isExpectedError({ step, reply, shown }: Exchange): boolean {
  if (step.catch !== undefined) return isCaught(step.catch, reply, step.span);
  if (step.shownStatus) return step.shownStatus.value === reply.status;
  if (isIgnored(step, reply) || showsError(shown)) return true;
  return reply.status === 404 && (step.method === 'HEAD' || showsNotFound(reply, shown));
}

/** Elastic's runner takes `?ignore=404` for itself. */
function isIgnored(step: RequestStep, { status }: Reply): boolean {
  return describe(step).parameters.get('ignore')?.split(',').includes(String(status)) ?? false;
}

/** A 404 with no error in it is an ordinary answer, such as `"found": false`, and a page may show it. */
function showsNotFound({ json }: Reply, shown: readonly Expected[]): boolean {
  const saysSo = ({ text }: Expected): boolean => /"found"\s*:\s*false|not_found/.test(text.text);
  return !get(json, 'error') && shown.some((expected) => 'value' in expected && saysSo(expected));
}

function isCaught(wanted: string, { status, json }: Reply, span: Span): boolean {
  if (wanted === 'request') return status >= 400 && (status === 503 || !Object.values(CATCH_STATUSES).includes(status));
  if (!wanted.startsWith('/')) return status === CATCH_STATUSES[wanted];
  const error = get(json, 'error');
  return status >= 400 && error !== undefined && isFound(wanted.slice(1, -1), javaText(error), span);
}

/** Whether the page asks for this very lack, and not just for some error that it happens to be. */
function asksFor(lack: Lack, { step, reply, shown }: Exchange): boolean {
  if (step.catch?.startsWith('/')) {
    const pattern = step.catch.slice(1, -1);
    const spellings = [lack.evidence, `reason=${lack.evidence.replace(/^\w+: /, '')}`, `type=${lack.evidence}`];
    return !isFound(pattern, '', step.span) && spellings.some((text) => isFound(pattern, text, step.span));
  }
  if (step.catch !== undefined) return step.catch === 'missing';
  if (step.shownStatus?.value === 404 || isIgnored(step, reply)) return true;
  if (!showsError(shown)) return step.shownStatus === undefined;
  // The comparison that follows checks the rest of the shown error.
  const quotes = (text: string): boolean =>
    lack.evidence.split(': ').some((part) => part.length > 12 && text.includes(part));
  return shown.some(
    (expected) =>
      quotes(expected.text.text) || ('value' in expected && scalarOf(get(expected.value, 'status')) === '404'),
  );
}

/** A tutorial may begin by deleting what an earlier try left. If nothing is there, the state is the one that it wants. */
function nothingDeleted({ step, reply }: Exchange, lack: Lack, { scenario, snippet }: Place): Diagnostic | undefined {
  const isCleanUp = step.method === 'DELETE' && reply.status === 404 && step.catch === undefined;
  if (!isCleanUp || !scenario.isTutorial || !snippet || lack.rule !== 'missing-data') return undefined;
  const earlier = new Set(scenario.pageSnippets.slice(0, scenario.pageSnippets.indexOf(snippet)));
  const madeBefore = madeByPage(scenario).filter((made) => !made.snippet || earlier.has(made.snippet));
  const names = madeBefore.map(({ name }) => name);
  if (!names.includes(lack.name) && nameMeant(lack.name, names) !== undefined) return undefined;
  return diagnostic('nothing-deleted', step.span, `There is no ${lack.kind} ${lack.name} to delete here`, {
    hint: 'A reader gets a 404. The state is the one that the page wants, so the run goes on.',
  });
}

/** A page shows how to handle a task by the id of one that ran elsewhere. A reader puts in an id of their own. */
function exampleTask({ step, request, shown }: Exchange, { kind, name }: Lack): Diagnostic | undefined {
  const isAsWritten = request.target === step.target;
  if (kind !== 'task' || !isAsWritten || step.catch !== undefined || shown.length > 0) return undefined;
  return diagnostic('missing-item', step.span, `The server understood this, but has no task ${name}`);
}

/** Elastic's AsciiDoc pages show syntax on names that are made up, and catch the error that this gives. */
function caughtExample(exchange: Exchange, { rule, kind, name }: Lack, { scenario }: Place): Diagnostic | undefined {
  const { step } = exchange;
  const isCaughtInAsciidoc =
    scenario.page.markup === 'asciidoc' && step.catch !== undefined && isExpectedError(exchange);
  if (rule !== 'missing-data' || !isCaughtInAsciidoc) return undefined;
  return diagnostic(
    'missing-item',
    step.span,
    `The error that is caught here says only that there is no ${kind} ${name}`,
  );
}

/** A tutorial may provoke an error on purpose, and say so only in its prose. */
function announcedFailure(exchange: Exchange, place: Place): Diagnostic | undefined {
  const { step, reply } = exchange;
  if (!step.isSaidToFail || reply.status >= 500 || !place.scenario.isTutorial) return undefined;
  const hint = 'The page says that this fails. To check the error, show it as the response.';
  return { ...failureOf(exchange, place), severity: 'warning', hint };
}

function failureOf(exchange: Exchange, place: Place): Diagnostic {
  const { step, reply } = exchange;
  const span = placeInQuery(step, reply.reason);
  // Once the server's own position is a place in the page, it is left out of the message.
  const reason = span
    ? reply.reason.replace(/Found 1 problem\(?s?\)?\n/, '').replace(/line \d+:\d+: /, '')
    : reply.reason;
  const answered = reply.isOk ? String(reply.status) : `${reply.status}: ${reason}`;
  if (step.catch === undefined)
    return diagnostic('request-failed', span ?? step.span, `The server answered ${answered}`, {
      hint: failureHint(exchange, place),
    });
  const message = `The page expects the error ${step.catch}, but the server answered ${answered}`;
  return diagnostic('catch-mismatch', span ?? step.span, message);
}

/** A 200 can hold failed items or shards. Each is a fault unless the page shows it. */
function judgeSuccess(exchange: Exchange, place: Place, server: Identity): StatusVerdict {
  const { step, request, reply, shown } = exchange;
  const allowsShardFailures = place.snippet?.annotations.flags.has('skip_shard_failures');
  const failures = hiddenFailures(request, reply).filter(
    (failure) => !(allowsShardFailures && failure.part === 'shard') && !isShown(failure, shown),
  );
  const lacks = failures.map(({ value }) => lackInError(request, value, server));
  // A failure that is surely the page's own must not hide behind one that may not be.
  const position = Math.max(lacks.indexOf(undefined), 0);
  const [first, lack] = [failures[position], lacks[position]];
  if (!first) return ACCEPTED;
  const warning = lack && exampleTask(exchange, lack);
  if (warning) return { isAccepted: true, diagnostic: warning };
  const amount = failures.filter(({ part }) => part === first.part).length;
  const message = `The server answered 200, but ${count(amount, first.part, PLURALS[first.part])} failed: ${first.reason}`;
  // Elastic's build tests AsciiDoc and never looks at items, so its pages show syntax on ids and indices that are made up.
  const namesExamples = lacks.every((one) => one?.kind === 'index' || one?.kind === 'document');
  if (place.snippet && place.scenario.page.markup === 'asciidoc' && namesExamples)
    return { isAccepted: true, diagnostic: diagnostic('missing-item', step.span, message) };
  const failure = diagnostic('partial-failure', (!place.snippet && placeOfItem(step, first)) || step.span, message);
  return verdictOf(lack ? blameFor(failure, lack, place, server.version) : failure, lack);
}

const PLURALS: Partial<Record<HiddenFailure['part'], string>> = {
  index: 'indices',
  query: 'queries',
  search: 'searches',
};

function isShown({ path, value, flag }: HiddenFailure, shown: readonly Expected[]): boolean {
  const holds = (root: Json, at: AnswerPath, wanted: Json): boolean =>
    shownAt(root, at).some(
      (found) => wanted.type === 'object' || wanted.type === 'string' || scalarOf(found) === scalarOf(wanted),
    );
  return shown.some((expected) => {
    if (!('value' in expected)) return expected.text.text.includes(String(path.at(-1))) && expected.kind === 'text';
    return holds(expected.value, path, value) || (flag !== undefined && holds(expected.value, flag.path, flag.value));
  });
}

/** A page may leave items out of a list, so any item of it may be the one at a position. */
function shownAt(node: Json, [part, ...rest]: AnswerPath): Json[] {
  if (part === undefined) return [node];
  const children = typeof part === 'number' ? itemsOf(node) : [get(node, part)];
  return children.flatMap((child) => (child ? shownAt(child, rest) : []));
}
