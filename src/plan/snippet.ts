import { isRead } from '../api/describe.js';
import { parseRestSteps } from '../api/rest-steps.js';
import { attempt, diagnostic, isError, Problem, type Diagnostic } from '../diagnostics/diagnostic.js';
import { closest } from '../diagnostics/wording.js';
import type { Excerpt } from '../source/excerpt.js';
import type { At } from '../syntax/annotations.js';
import { parseConsoleBlock, requestLinesIn } from '../syntax/console.js';
import { placeholderIn } from '../syntax/placeholders.js';
import { requestsOf } from '../syntax/steps.js';
import { textOf, type Dialect } from './block-text.js';
import { curlRequests } from './curl.js';
import type { Group } from './groups.js';
import type { Setup, Setups, Skip, Snippet } from './model.js';
import { embeddedRequests, esqlRequests, isEsql, sqlRequests } from './queries.js';
import { requestWarnings } from './request-lint.js';
import { syntaxLabelOf } from './response-cues.js';
import { pairResponses } from './responses.js';
import { hasTestKeyword, requestLinesOf, type PageBlock } from './roles.js';
import { isRequest, type Written } from './written.js';

/** Reads a request block with its responses. Warnings of the blocks that it leaves uncompared go to `ofPage`. */
export function snippetOf(id: string, group: Group, dialect: Dialect, ofPage: Diagnostic[]): Snippet {
  const { request } = group;
  const { block, annotations } = request;
  const diagnostics = [...block.diagnostics, ...annotations.diagnostics];
  const setups = setupsNamed(annotations.setups, 'setup', dialect.setups, diagnostics);
  const teardowns = setupsNamed(annotations.teardowns, 'teardown', dialect.setups, diagnostics);
  const written = diagnostics.some(isError) ? undefined : attempt(diagnostics, () => read(group, dialect, diagnostics));
  const requests = written?.filter(isRequest) ?? [];
  const last = requests.at(-1);
  if (last && annotations.catch === 'param') last.skip ??= { kind: 'catch-param' };
  else if (last && annotations.catch) last.step.catch = annotations.catch;

  const paired = pairResponses(group, requests, dialect);
  const sent = written?.filter(({ skip }) => !skip).map(({ step }) => step);
  const isAllSkipped = written?.length === 0 || (requests.length > 0 && requests.every(({ skip }) => skip));
  const omitted = requests.flatMap(({ step, skip }) => (skip ? [{ span: step.span, skip }] : []));
  const shown = group.responses.filter(({ certainty }) => certainty === 'marked' || certainty === 'guessed');
  const snippet: Snippet = {
    id,
    language: languageOf(request),
    isGuessed: request.isGuessed,
    block,
    annotations,
    steps: isAllSkipped ? undefined : sent,
    omitted: isAllSkipped ? [] : omitted,
    mayWrite: setups.length > 0 || mayWrite(request),
    responses: paired.responses,
    lastLine: Math.max(
      ...[block, group.body ?? block, ...shown.map((one) => one.block)].map((one) =>
        one.span.file === block.span.file ? one.lastLine : 0,
      ),
    ),
    setups,
    teardowns,
    skip: markedSkip(request) ?? (isAllSkipped ? (omitted[0]?.skip ?? whyEmpty(request)) : undefined),
    diagnostics: [...diagnostics, ...paired.diagnostics],
  };
  for (const step of requestsOf(snippet.steps ?? [])) {
    snippet.diagnostics.push(...requestWarnings(step, snippet, dialect.settings));
  }
  if (!snippet.skip) ofPage.push(...paired.uncompared);
  return snippet;
}

/** Gives nothing for a shell session or a syntax summary. Throws a `Problem` at the first fault. */
function read(group: Group, dialect: Dialect, diagnostics: Diagnostic[]): Written[] {
  const { block, annotations, spelling, commands } = group.request;
  const text = textOf(block, annotations, dialect.substitutions, diagnostics);
  const showsResult = group.responses.some(({ certainty }) => certainty === 'marked');
  if (isSyntaxSummary(group.request)) return [];
  if (spelling === 'curl') return curlRequests(commands, block.language, diagnostics);
  if (spelling === 'embedded') return embeddedRequests(text, block.language);
  if (languageOf(group.request) === 'esql') return esqlRequests(block, text, showsResult, diagnostics);
  if (spelling === 'sql') return sqlRequests(block, text);
  if (/^\s*(?:\$ |curl )/.test(text.text)) return [];
  if (block.language === 'esql') {
    const message = 'This "esql" block holds a request, which fails where a query is wanted. It is run as a request';
    diagnostics.push(diagnostic('unknown-language', block.span, message, { hint: 'Make its language "console".' }));
  }
  return consoleSteps(group.body ? text.concat([group.body.content]) : text, group.request, dialect);
}

function consoleSteps(
  text: Excerpt,
  { block, annotations, spelling, role }: PageBlock,
  { settings }: Dialect,
): Written[] {
  // An author who fills a block in with substitutions, or makes it a setup, means it to run.
  const allowsOpenBodies = role === 'request' && annotations.substitutions.length === 0;
  // A path such as /_scripts/<name> works as it stands, and Elastic's annotated pages rely on that.
  const isAnnotated = annotations.keywords.size > 0;
  const { steps, placeholders, outputs } = parseConsoleBlock(text, {
    tripleQuotes: settings.tripleQuotes,
    parseYamlSteps: parseRestSteps,
    isHttp: spelling === 'http',
    allowsOpenBodies,
    allowsOutput: settings.languages?.length !== 0 && !hasTestKeyword(annotations),
  });
  if (steps.length === 0) throw new Problem('bad-console', block.span, 'This block holds no request');
  return steps.map((step): Written => {
    if (step.kind !== 'request') return { step };
    if (/^\/?kbn:/.test(step.target)) return { step, skip: { kind: 'kibana' } };
    const placeholder = placeholders.get(step) ?? (isAnnotated ? undefined : placeholderIn(step));
    const skip = placeholder === undefined ? undefined : ({ kind: 'placeholder', text: placeholder } as const);
    return { step, skip, output: outputs.get(step) };
  });
}

/** No index has a capital in its name, so below "Syntax:" such a name is a placeholder. */
function isSyntaxSummary(request: PageBlock): boolean {
  if (request.annotations.keywords.size > 0 || !syntaxLabelOf(request.block)) return false;
  return requestLinesOf(request).some(({ target }) => /^\/?[\w-]*[A-Z]/.test(target));
}

function whyEmpty(request: PageBlock): Skip {
  return { kind: isSyntaxSummary(request) ? 'syntax-summary' : 'shell-session' };
}

function languageOf({ spelling, block }: PageBlock): Snippet['language'] {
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

function markedSkip({ block, annotations }: PageBlock): Skip | undefined {
  const { skip, keywords } = annotations;
  if (skip) return { kind: 'annotation', text: skip.value, span: skip.span };
  if (block.excludedBy !== undefined) return { kind: 'excluded', text: block.excludedBy };
  return keywords.has('NOTCONSOLE') && !hasTestKeyword(annotations) ? { kind: 'not-console' } : undefined;
}

function mayWrite(request: PageBlock): boolean {
  const language = languageOf(request);
  if (language === 'esql' || language === 'sql') return false;
  const lines = language === 'curl' ? requestLinesOf(request) : requestLinesIn(request.block.content.text);
  return lines.length === 0 || lines.some(({ method, target }) => !isRead({ method, target, body: [] }));
}

function setupsNamed(wanted: readonly At<string>[], what: string, setups: Setups, diagnostics: Diagnostic[]): Setup[] {
  return wanted.flatMap(({ value: name, span }) => {
    const setup = setups.get(name);
    if (setup) return [setup];
    const meant = closest(name, setups.names);
    const hint = meant ? `Did you mean "${meant}"?` : `Put ${name}.console or ${name}.yml into the setups folder.`;
    diagnostics.push(diagnostic('unknown-setup', span, `There is no ${what} "${name}"`, { hint, replacement: meant }));
    return [];
  });
}
