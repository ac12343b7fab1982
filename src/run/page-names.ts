// Which indices, documents and definitions a page makes, and which of its snippets rely on them. All of it is pure.
import { bulkActions } from '../api/body.js';
import { describe } from '../api/describe.js';
import { indexCreated, indicesRead, indicesWritten, writesDocuments } from '../api/indices.js';
import { namesMade } from '../api/writes.js';
import { closest } from '../diagnostics/wording.js';
import type { Scenario, Snippet } from '../plan/model.js';
import { get, scalarOf } from '../syntax/json.js';
import { requestsOf, type Request, type Step } from '../syntax/steps.js';
import { matchesWildcard } from '../syntax/wildcard.js';

/** Something that a request of the page creates. */
export interface Made {
  kind: string;
  name: string;
  request: Request;
  /** Missing when a setup makes it. */
  snippet?: Snippet;
}

/** All that the page's snippets make, in any scenario, and all that this scenario's setups make. */
export function madeByPage({ before, snippets, pageSnippets }: Scenario): Made[] {
  const setups = [...before, ...snippets.flatMap((snippet) => snippet.setups)];
  const running = pageSnippets.filter(({ skip }) => !skip);
  return [
    ...setups.flatMap(({ steps }) => madeBy(steps)),
    ...running.flatMap((snippet) => madeBy(snippet.steps ?? []).map((made) => ({ ...made, snippet }))),
  ];
}

function madeBy(steps: readonly Step[]): Made[] {
  return requestsOf(steps).flatMap((request) => {
    const documents = documentIds(request).map((name) => ({ kind: 'document', name }));
    return [...namesMade(request), ...documents].map(({ kind, name }) => ({ kind, name, request }));
  });
}

function documentIds(request: Request): string[] {
  const { api, path } = describe(request);
  if (api === 'bulk') return bulkActions(request.body).flatMap(({ options }) => scalarOf(get(options, '_id')) ?? []);
  return (api === 'index' || api === 'create') && path.id !== undefined ? [path.id] : [];
}

/** The name that this one is most likely a misspelling of. `logs-1` and `logs-2` are two names, not a slip. */
export function nameMeant(name: string, candidates: readonly string[]): string | undefined {
  if (name.length <= 3) return undefined;
  const withoutDigits = (text: string): string => text.replace(/\d/g, '0');
  const isSibling = (other: string): boolean =>
    withoutDigits(other) === withoutDigits(name) || other.replace(/[-_.]?\d+$/, '') === name.replace(/[-_.]?\d+$/, '');
  const hasLostDigit = (other: string): boolean =>
    other.length !== name.length && other.replace(/0+/g, '0') === name.replace(/0+/g, '0');
  return closest(
    name,
    candidates.filter((other) => !isSibling(other) || hasLostDigit(other)),
  );
}

/** Whether the page writes documents that these index patterns could find. */
export function fillsAny(made: readonly Made[], patterns: readonly string[]): boolean {
  const filled = made
    .filter(({ request }) => writesDocuments(request))
    .flatMap(({ request }) => indicesWritten(request));
  const named = made.filter(({ name }) => patterns.some((pattern) => matchesWildcard(pattern, name)));
  // An alias or a view may stand for any index that has documents.
  const isIndirect = named.some(({ request, name }) => describe(request).path.index !== name);
  return filled.some((name) => isIndirect || patterns.some((pattern) => matchesWildcard(pattern, name)));
}

/** The names and patterns of all that these steps would have made or changed. */
export function namesChanged(steps: readonly Step[]): string[] {
  return requestsOf(steps).flatMap((request) => [
    ...namesMade(request).flatMap(({ name, indexPatterns = [] }) => [name, ...indexPatterns]),
    ...indicesWritten(request),
  ]);
}

export function indicesCreated(steps: readonly Step[]): string[] {
  return requestsOf(steps).flatMap((request) => indexCreated(request)?.name ?? []);
}

/** For a block that cannot be read, the names in the paths of its request lines. */
export function namesInRequestLines({ block }: Snippet): string[] {
  const paths = block.content.text.matchAll(/(?:^\s*[A-Za-z]{3,6} +|:\d{4}|\$\{?\w+\}?)(\/?[\w.*/-]+)/gm);
  return [...paths].flatMap(([, path = '']) => path.split('/').filter((part) => /^[a-z.]/i.test(part)));
}

/** Whether a snippet spells one of these names, or reads or writes an index that a pattern among them covers. */
export function reliesOn({ block, steps = [] }: Snippet, names: readonly string[]): boolean {
  const words = new Set(block.content.text.match(/[\p{L}\p{N}_.@-]+/gu));
  const indices = requestsOf(steps).flatMap((request) => [...indicesRead(request), ...indicesWritten(request)]);
  // A snippet that creates an index has no need of an earlier one of that name.
  const own = indicesCreated(steps);
  return names
    .filter((name) => !own.includes(name))
    .some(
      (name) =>
        words.has(name) || indices.some((index) => matchesWildcard(index, name) || matchesWildcard(name, index)),
    );
}
