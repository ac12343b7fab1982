/** Reads the requests of a block, by its spelling. */
import { describe } from '../api/describe.js';
import { parseRestSteps } from '../api/rest-steps.js';
import { diagnostic, Problem, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import { hasTestKeyword } from '../syntax/annotations.js';
import { parseConsoleBlock } from '../syntax/console.js';
import { placeholderIn } from '../syntax/placeholders.js';
import { textOf, type Dialect } from './block-text.js';
import { curlRequests } from './curl.js';
import type { Group } from './groups.js';
import type { Skip, Snippet } from './model.js';
import { embeddedRequests, esqlRequests, isEsql, sqlRequests } from './queries.js';
import { syntaxLabelOf } from './prose.js';
import type { PageBlock } from './roles.js';
import { requestLinesOf, startsAsShellSession } from './spellings.js';
import { placeholderSkip, type Written } from './written.js';

/** Gives the steps of a block, or why it has none. Throws a `Problem` at the first fault. */
export function readRequests(group: Group, dialect: Dialect, warnings: Diagnostic[]): Written[] | Skip {
  const { request, body, responses } = group;
  const { block, annotations, spelling, commands } = request;
  const text = textOf(block, annotations, dialect.substitutions, warnings);
  if (isSyntaxSummary(request)) return { kind: 'syntax-summary' };
  if (spelling === 'curl') return curlRequests(block, commands, warnings);
  if (spelling === 'embedded') return embeddedRequests(text, block.language);
  if (languageOf(request) === 'esql') {
    const showsResult = responses.some(({ certainty }) => certainty === 'marked');
    return esqlRequests(block, text, showsResult, warnings);
  }
  if (spelling === 'sql') return sqlRequests(block, text);
  if (startsAsShellSession(text.text)) return { kind: 'shell-session' };
  if (block.language === 'esql') {
    const message = 'This "esql" block holds a request, which fails where a query is wanted. It is run as a request';
    warnings.push(diagnostic('unknown-language', block.span, message, { hint: 'Make its language "console".' }));
  }
  return consoleSteps(body ? text.concat([body.content]) : text, request, dialect);
}

export function languageOf({ spelling, block }: PageBlock): Snippet['language'] {
  switch (spelling) {
    case 'embedded':
      return 'esql';
    case 'sql':
      return isEsql(block.content.text) ? 'esql' : 'sql';
    case 'esql':
    case 'curl':
    case 'http':
      return spelling;
    default:
      return 'console';
  }
}

/** No index has a capital in its name, so below the word "syntax" such a name is a placeholder. */
function isSyntaxSummary(request: PageBlock): boolean {
  if (request.annotations.keywords.size > 0 || !syntaxLabelOf(request.block)) return false;
  return requestLinesOf(request).some(({ target }) => /^\/?[\w-]*[A-Z]/.test(target));
}

function consoleSteps(text: Excerpt, request: PageBlock, { settings }: Dialect): Written[] {
  const { block, annotations, spelling, role } = request;
  const { steps, placeholders, outputs } = parseConsoleBlock(text, {
    tripleQuotes: settings.tripleQuotes,
    parseYamlSteps: parseRestSteps,
    isHttp: spelling === 'http',
    // An author who fills a block in with substitutions, or makes it a setup, means it to run.
    allowsOpenBodies: role === 'request' && annotations.substitutions.length === 0,
    allowsOutput: settings.languages?.length !== 0 && !hasTestKeyword(annotations),
  });
  if (steps.length === 0) throw new Problem('bad-console', block.span, 'This block holds no request');
  // A path such as /_scripts/<name> works as it stands, and Elastic's annotated pages rely on that.
  const isAnnotated = annotations.keywords.size > 0;
  return steps.map((step): Written => {
    if (step.kind !== 'request') return { step };
    if (/^\/?kbn:/.test(step.target)) return { step, skip: { kind: 'kibana' } };
    const skip = placeholderSkip(placeholders.get(step) ?? (isAnnotated ? undefined : placeholderIn(step)));
    if (skip) return { step, skip };
    if (spelling === 'http' && step.body.length === 0 && describe(step).isNdjson)
      return { step, skip: { kind: 'no-body' } };
    return { step, output: outputs.get(step) };
  });
}
