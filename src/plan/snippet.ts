import { parseRestSteps } from '../api/rest-steps.js';
import type { Block } from '../extract/page.js';
import type { Annotations, At } from '../syntax/annotations.js';
import { parseConsole } from '../syntax/console.js';
import type { TripleQuotes } from '../syntax/json-scanner.js';
import { requestsOf } from '../syntax/steps.js';
import type { Substitution } from '../syntax/substitution.js';
import { attempt, diagnostic, isError, Problem } from '../diagnostics/diagnostic.js';
import { didYouMean } from '../diagnostics/wording.js';
import { textOf } from './block-text.js';
import { queryOf, queryRequest, whyNotAQuery } from './esql.js';
import { expectedOf } from './expected.js';
import type { Setup, Setups, SkipKind, Snippet } from './model.js';

export interface Annotated {
  block: Block;
  annotations: Annotations;
}

export interface Dialect {
  substitutions: Substitution[];
  tripleQuotes: TripleQuotes;
  setups: Setups;
}

/** Reads a request block, and the response blocks that follow it. */
export function snippetOf(id: string, request: Annotated, shown: readonly Annotated[], dialect: Dialect): Snippet {
  const { block, annotations } = request;
  const snippet: Snippet = {
    id,
    language: block.language === 'esql' ? 'esql' : 'console',
    isGuessed: false,
    mayWrite: block.language !== 'esql',
    block,
    annotations,
    responses: [],
    lastLine: (shown.at(-1) ?? request).block.lastLine,
    setups: [],
    teardowns: [],
    diagnostics: [...block.diagnostics, ...annotations.diagnostics],
  };
  const isForTests = [...annotations.keywords.keys()].some((keyword) => keyword.startsWith('TE'));
  if (annotations.keywords.has('NOTCONSOLE') && !isForTests)
    snippet.skip = { kind: 'not-console', reason: 'marked NOTCONSOLE' };
  if (annotations.skip)
    snippet.skip = {
      kind: 'annotation',
      text: annotations.skip.value,
      reason: annotations.skip.value,
      span: annotations.skip.span,
    };
  snippet.setups = named(annotations.setups, 'setup', snippet, dialect.setups);
  snippet.teardowns = named(annotations.teardowns, 'teardown', snippet, dialect.setups);
  const isSound = !snippet.diagnostics.some(isError);
  for (const response of shown) readResponse(response, snippet, dialect);
  if (isSound) attempt(snippet.diagnostics, () => readSteps(snippet, shown.length > 0, dialect));
  return snippet;
}

function readResponse({ block, annotations }: Annotated, { responses, diagnostics }: Snippet, dialect: Dialect): void {
  const own = [...block.diagnostics, ...annotations.diagnostics];
  diagnostics.push(...own.filter(({ rule }) => !annotations.skip || rule !== 'missing-include'));
  if (annotations.skip || own.some(isError)) return;
  attempt(diagnostics, () => {
    const text = textOf(block, annotations, dialect.substitutions, diagnostics);
    responses.push(expectedOf(block, text, annotations, dialect.tripleQuotes, diagnostics));
  });
}

function readSteps(snippet: Snippet, showsResult: boolean, dialect: Dialect): void {
  const { block, annotations, diagnostics } = snippet;
  const text = textOf(block, annotations, dialect.substitutions, diagnostics);
  let reason: string | undefined;
  if (snippet.language === 'esql') {
    snippet.query = queryOf(block, text, diagnostics);
    reason = whyNotAQuery(snippet.query, showsResult);
    if (!reason) snippet.steps = [queryRequest(snippet.query, snippet.responses)];
  } else if (/^\s*(?:\$ |curl )/.test(text.text)) reason = 'a shell session, not a request';
  else {
    const steps = parseConsole(text, dialect.tripleQuotes, parseRestSteps);
    if (steps.length === 0) throw new Problem('bad-console', block.span, 'This block holds no request');
    if (requestsOf(steps).some(({ target }) => /^\/?kbn:/.test(target))) reason = 'a request to Kibana';
    else snippet.steps = steps;
  }
  if (reason)
    snippet.skip = {
      kind: snippet.skip?.kind ?? kindOf(reason),
      text: snippet.skip?.text,
      reason: snippet.skip?.reason ?? reason,
    };
  const last = requestsOf(snippet.steps ?? []).at(-1);
  if (last && annotations.catch) last.catch = annotations.catch;
}

function named(wanted: readonly At<string>[], what: string, snippet: Snippet, setups: Setups): Setup[] {
  return wanted.flatMap(({ value: name, span }) => {
    const setup = setups.get(name);
    if (setup) return [setup];
    const hint = didYouMean(name, setups.names) ?? `Put ${name}.console or ${name}.yml into the setups folder.`;
    snippet.diagnostics.push(diagnostic('unknown-setup', span, `There is no ${what} "${name}"`, { hint }));
    return [];
  });
}

function kindOf(reason: string): SkipKind {
  if (reason.includes('shell')) return 'shell-session';
  if (reason.includes('Kibana')) return 'kibana';
  return reason.includes('fragment') ? 'fragment' : 'query-synopsis';
}
