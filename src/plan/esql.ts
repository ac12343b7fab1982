import type { Block } from '../extract/page.js';
import { describeLookalike } from '../syntax/json-scanner.js';
import { fromPlain } from '../syntax/json.js';
import { codeOf, commandsOf, SOURCE_COMMANDS } from '../syntax/query.js';
import type { RequestStep } from '../syntax/steps.js';
import { diagnostic, Problem, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Excerpt, Splice } from '../source/excerpt.js';
import { closest } from '../diagnostics/wording.js';
import type { Expected } from './model.js';

const PROCESSING_COMMANDS = ['DROP', 'FORK', 'GROK', 'SORT', 'EVAL', 'KEEP', 'FUSE'];
/** `[, …]`, `[OPTIONAL]`, `...` and `<name>`, as syntax summaries write them. */
const PLACEHOLDER =
  /\[\s*,|\.\.\.|…|\[(?!(?:TRUE|FALSE|NULL)\b)[A-Z]{2,}\b|(?<![\w)<])<[a-z][\w -]*>|^\s*source-command/;

/** The query of an `esql` block, without docs-builder's callouts. */
export function queryOf(block: Block, text: Excerpt, warnings: Diagnostic[]): Excerpt {
  const splices: Splice[] = [];
  for (const { 0: callout, index } of block.hasCommentCallouts ? codeOf(text.text, 'esql').matchAll(/ # .*/g) : []) {
    splices.push({ start: index, end: index + callout.length, replacement: text.slice(index, index) });
    const message = 'ES|QL has no # comments, so this line fails when it is pasted. The callout is left out here';
    warnings.push(
      diagnostic('esql-callout', text.span(index + 1, index + callout.length), message, { hint: 'Write it with //.' }),
    );
  }
  return text.splice(splices);
}

/** Says why a block is no whole query, if it is none. Throws a `Problem` for a fault that needs no server to see. */
export function whyNotAQuery(query: Excerpt, showsResult: boolean): string | undefined {
  const code = codeOf(query.text, 'esql');
  const commands = commandsOf(query.text);
  const first = commands[0]?.name ?? '';
  const odd = code.search(/[“”‘’\u00a0\u202f\u200b\ufeff]/);
  const lookalike = odd === -1 ? undefined : describeLookalike(code.charAt(odd));
  if (SOURCE_COMMANDS.includes(first)) {
    if (!showsResult && PLACEHOLDER.test(code)) return 'a syntax summary, not a query';
    if (lookalike)
      throw new Problem('bad-esql', query.span(odd, odd + 1), `The query holds ${lookalike.name}`, {
        hint: lookalike.hint,
      });
    return undefined;
  }
  const meant = PROCESSING_COMMANDS.includes(first) ? undefined : closest(first, ['FROM', 'ROW']);
  if (meant && /^\s*\w+\s+[\w."*]/.test(code)) {
    const start = code.search(/\w/);
    throw new Problem('bad-esql', query.span(start, start + first.length), `"${first}" is not a source command`, {
      hint: `Did you mean "${meant}"?`,
    });
  }
  return 'a fragment: it starts with no source command';
}

/** Asks for the format in which the page shows the result. */
export function queryRequest(query: Excerpt, [shown]: readonly Expected[]): RequestStep {
  const format = shown && formatShown(shown);
  const body = fromPlain({ query: query.text.trimEnd() });
  const span = (query.trim().lines()[0] ?? query).span();
  return {
    kind: 'request',
    method: 'POST',
    target: format ? `/_query?format=${format}` : '/_query',
    body: [body],
    span,
    query,
  };
}

function formatShown({ kind, block: { language }, text }: Expected): string | undefined {
  if (kind === 'yaml' || kind === 'json' || kind === 'table') return undefined;
  if (/^(?:csv|tsv|yaml)$/.test(language)) return language;
  if (kind === 'empty') return /^(?:txt|text)$/.test(language) ? 'txt' : undefined;
  const [header = '', second = ''] = text.text.trim().split('\n', 2);
  if (header.includes('|') || /^\s*---/.test(second)) return 'txt';
  return header.includes('\t') ? 'tsv' : header.includes(',') ? 'csv' : 'txt';
}
