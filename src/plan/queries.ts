/** Turns the ES|QL and SQL queries of a block into steps. */
import { esqlRequest, sqlRequest } from '../api/requests.js';
import { diagnostic, Problem, type Diagnostic } from '../diagnostics/diagnostic.js';
import { closest } from '../diagnostics/wording.js';
import type { Block } from '../extract/page.js';
import type { Excerpt, Splice } from '../source/excerpt.js';
import { embeddedQueries } from '../syntax/embedded.js';
import { describeLookalike } from '../syntax/json-scanner.js';
import { codeOf, commandsOf, PROCESSING_COMMANDS, queryStarts, SOURCE_COMMANDS } from '../syntax/query.js';
import { parseSql } from '../syntax/sql.js';
import type { Request, RequestStep } from '../syntax/steps.js';
import type { Skip } from './model.js';
import { syntaxLabelOf } from './prose.js';
import { placeholderSkip, type WrittenRequest } from './written.js';

/** `[, …]`, `[OPTIONAL]`, `...` and `<name>`, as syntax summaries write them. `[METADATA _id]` is the syntax of 8.12. */
const ESQL_PLACEHOLDER =
  /\[\s*[,[]|\.\.\.|…|\[ ?(?!(?:TRUE|FALSE|NULL)\b|METADATA\s+_)[A-Z]{2,}\b|(?<![\w)<])<[A-Za-z][\w -]*>|\{\{[\w .-]+\}\}/;
const SQL_PLACEHOLDER = /\[|\.\.\.|…|(?<![\w)<])<[A-Za-z][\w -]*>|\{\{|^DESC\w* \|/i;
const PARAMETER = /\?\??\w*/;

/** Throws a `Problem` for a fault that needs no server to see. */
export function esqlRequests(
  block: Block,
  text: Excerpt,
  showsResult: boolean,
  warnings: Diagnostic[],
): WrittenRequest[] {
  const whole = withoutCallouts(block, text, warnings);
  const starts = queryStarts(whole.text);
  return starts.map((start, index) => {
    const query = whole.slice(start, starts[index + 1]);
    const isSummary =
      !showsResult && (syntaxLabelOf(block) === 'alone' || ESQL_PLACEHOLDER.test(codeOf(query.text, 'esql')));
    return { step: stepOf(esqlRequest, query), skip: whyNotAQuery(query, isSummary) };
  });
}

export function embeddedRequests(text: Excerpt, language: string): WrittenRequest[] {
  return embeddedQueries(text, language).map(({ query, interpolation }) => ({
    step: stepOf(esqlRequest, query),
    skip: placeholderSkip(interpolation) ?? whyNotAQuery(query, ESQL_PLACEHOLDER.test(codeOf(query.text, 'esql'))),
  }));
}

export function sqlRequests(block: Block, text: Excerpt): WrittenRequest[] {
  const statements = parseSql(text);
  if (statements.length === 0) return [{ step: stepOf(sqlRequest, text), skip: { kind: 'query-synopsis' } }];
  return statements.map(({ query, result }) => {
    const code = codeOf(query.text, 'sql');
    const isSummary = !result && (syntaxLabelOf(block) === 'alone' || SQL_PLACEHOLDER.test(code));
    return {
      step: stepOf(sqlRequest, query),
      skip: isSummary ? { kind: 'query-synopsis' } : unboundParameterIn(code),
      output: result && { text: result, isAnnounced: true },
    };
  });
}

/** Pages also fence ES|QL as `sql`, for the colours. No SQL query begins with a source command but SHOW. */
export function isEsql(text: string): boolean {
  return /^\s*(?:FROM|ROW|TS)\s/i.test(codeOf(text, 'esql'));
}

function stepOf(request: (query: string) => Request, query: Excerpt): RequestStep {
  const start = Math.max(codeOf(query.text, 'esql').search(/\S/), 0);
  const firstLine = query.slice(start).lines()[0] ?? query;
  return { kind: 'request', ...request(query.text.trimEnd()), span: firstLine.span(), query };
}

/** docs-builder shows a trailing ` # text` as a callout. */
function withoutCallouts(block: Block, text: Excerpt, warnings: Diagnostic[]): Excerpt {
  const splices: Splice[] = [];
  for (const { 0: callout, index } of block.hasCommentCallouts ? codeOf(text.text, 'esql').matchAll(/ # .*/g) : []) {
    splices.push({ start: index, end: index + callout.length, replacement: text.slice(index, index) });
    const message = 'ES|QL has no # comments, so this line fails when it is pasted. The callout is left out here';
    const span = text.span(index + 1, index + callout.length);
    warnings.push(diagnostic('esql-callout', span, message, { hint: 'Write it with //.' }));
  }
  return text.splice(splices);
}

/** Says why ES|QL text is no whole query, if it is none. Throws a `Problem` for a whole query that cannot work. */
function whyNotAQuery(query: Excerpt, isSummary: boolean): Skip | undefined {
  const code = codeOf(query.text, 'esql');
  const first = commandsOf(query.text)[0]?.name ?? '';
  if (!SOURCE_COMMANDS.includes(first)) {
    requireFragment(query, code, first);
    return { kind: 'fragment' };
  }
  if (isSummary) return { kind: 'query-synopsis' };
  const odd = code.search(/[“”‘’\u00a0\u202f\u200b\ufeff]/);
  const lookalike = odd === -1 ? undefined : describeLookalike(code.charAt(odd));
  if (lookalike) {
    throw new Problem('bad-esql', query.span(odd, odd + 1), `The query holds ${lookalike.name}`, {
      hint: lookalike.hint,
    });
  }
  return unboundParameterIn(code);
}

/** Throws a `Problem` if text that starts with no source command was meant as a whole query. */
function requireFragment(query: Excerpt, code: string, first: string): void {
  const start = code.search(/\S/);
  const word = query.span(start, start + (first.length || (/^\S+/.exec(code.slice(start))?.[0].length ?? 0)));
  if (PROCESSING_COMMANDS.includes(first)) return;
  if (first === 'SELECT') {
    const hint = 'Begin it with FROM, or give the block the language "sql".';
    throw new Problem('bad-esql', word, 'This is SQL. An ES|QL query begins with a source command', { hint });
  }
  const meant = closest(first, ['FROM', 'ROW']);
  if (meant !== undefined && /^\s*\w+\s+[\w."*]/.test(code)) {
    const details = { hint: `Did you mean "${meant}"?`, replacement: meant };
    throw new Problem('bad-esql', word, `"${first}" is not a source command`, details);
  }
  const uncommented = code.replace(/^[ \t]*(?:--|#).*/gm, '').trimStart();
  if (/^\s*(?:--|#)/.test(code) && /^(?:(?:FROM|ROW|TS|SHOW)\s|$)/i.test(uncommented)) {
    throw new Problem('bad-esql', word, 'ES|QL has no such comment', { hint: 'Write it with //.', replacement: '//' });
  }
  if (/^\s*(?:[|$>"]|\w*>|.*:\n)\s*(?:FROM|ROW|TS)\s/.test(query.text)) {
    throw new Problem('bad-esql', word, 'An ES|QL query begins with its source command', {
      hint: 'Delete what stands before it.',
    });
  }
}

function unboundParameterIn(code: string): Skip | undefined {
  return placeholderSkip(PARAMETER.exec(code)?.[0]);
}
