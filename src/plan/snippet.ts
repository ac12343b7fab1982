import { isRead } from '../api/describe.js';
import { attempt, diagnostic, isError, type Diagnostic } from '../diagnostics/diagnostic.js';
import { closest } from '../diagnostics/wording.js';
import { hashOf } from '../source/hash.js';
import { hasTestKeyword, type At } from '../syntax/annotations.js';
import { requestLinesIn } from '../syntax/console.js';
import { requestsOf } from '../syntax/steps.js';
import { languageOf, readRequests } from './block-requests.js';
import type { Dialect } from './block-text.js';
import type { Group } from './groups.js';
import type { Expected, Setup, Setups, Skip, Snippet } from './model.js';
import { requestWarnings } from './request-lint.js';
import { isSaidToFail } from './prose.js';
import { pairResponses } from './responses.js';
import type { PageBlock } from './roles.js';
import { requestLinesOf } from './spellings.js';
import { isRequest, type Written } from './written.js';

/** How often each text has come in a page so far. */
export type Occurrences = Map<string, number>;

/** Reads a request block with its responses. Warnings of the blocks that it leaves uncompared go to `ofPage`. */
export function snippetOf(group: Group, dialect: Dialect, occurrences: Occurrences, ofPage: Diagnostic[]): Snippet {
  const { request } = group;
  const { block, annotations } = request;
  const diagnostics = [...block.diagnostics, ...annotations.diagnostics];
  const setups = setupsNamed(annotations.setups, 'setup', dialect.setups, diagnostics);
  const teardowns = setupsNamed(annotations.teardowns, 'teardown', dialect.setups, diagnostics);
  const isReadable = !diagnostics.some(isError);
  const written = isReadable ? attempt(diagnostics, () => readRequests(group, dialect, diagnostics)) : undefined;

  const requests = Array.isArray(written) ? written.filter(isRequest) : [];
  const last = requests.at(-1);
  if (last && annotations.catch === 'param') last.skip ??= { kind: 'catch-param' };
  else if (last && annotations.catch) last.step.catch = annotations.catch;
  else if (last && annotations.keywords.size === 0 && isSaidToFail(block, group.previous, group.next))
    last.step.isSaidToFail = true;
  const paired = pairResponses(group, requests, dialect);
  const { steps, omitted, skip } = whatIsSent(written);

  const snippet: Snippet = {
    id: idOf(request, paired.responses, occurrences),
    language: languageOf(request),
    isGuessed: request.isGuessed ?? false,
    block,
    annotations,
    steps,
    omitted,
    mayWrite: setups.length > 0 || mayWrite(request),
    responses: paired.responses,
    lastLine: lastLineOf(group),
    setups,
    teardowns,
    skip: markedSkip(request) ?? skip,
    diagnostics: [
      ...diagnostics,
      ...paired.diagnostics,
      ...requestsOf(steps ?? []).flatMap((step) => requestWarnings(step, block, dialect.settings)),
    ],
  };
  if (!snippet.skip) ofPage.push(...paired.uncompared);
  return snippet;
}

/** A block is skipped only if none of its requests can be sent. */
function whatIsSent(written: Written[] | Skip | undefined): Pick<Snippet, 'steps' | 'omitted' | 'skip'> {
  if (!Array.isArray(written)) return { omitted: [], skip: written };
  const omitted = written.flatMap(({ step, skip }) => (skip ? [{ span: step.span, skip }] : []));
  const steps = written.filter(({ skip }) => !skip).map(({ step }) => step);
  if (omitted[0] && requestsOf(steps).length === 0) return { omitted: [], skip: omitted[0].skip };
  return { steps, omitted };
}

/**
 * An id is made of a block's text, and of how often that text came before. Blocks in further languages are counted
 * apart, so that turning a language on changes no id in a baseline.
 */
function idOf(request: PageBlock, responses: readonly Expected[], occurrences: Occurrences): string {
  const { block, annotations, spelling } = request;
  const isOurFence = (block.language === 'console' || block.language === 'esql') && !block.isUnfenced;
  const kind = isOurFence || annotations.keywords.size > 0 ? [] : [spelling];
  const text = spelling === 'console' ? block.content.text : textWithoutAnswers(request, responses);
  const key = JSON.stringify([block.inclusion?.number ?? 0, text, ...kind]);
  const occurrence = (occurrences.get(key) ?? 0) + 1;
  occurrences.set(key, occurrence);
  return hashOf([text, occurrence, ...kind]).slice(0, 16);
}

/** An answer in the request's own block is left out of its id, so that `--update` does not change the id. */
function textWithoutAnswers({ block }: PageBlock, responses: readonly Expected[]): string {
  const answers = responses.filter((response) => response.block === block).map(({ text }) => text.range());
  if (answers.length === 0) return block.content.text;
  const lines = block.content.lines().filter((line) => {
    const { source, from } = line.range();
    return !answers.some((answer) => answer.source === source && answer.from <= from && from < answer.to);
  });
  return lines.map(({ text }) => text).join('\n');
}

function lastLineOf({ request, body, responses }: Group): number {
  const compared = responses.filter(({ certainty }) => certainty === 'marked' || certainty === 'guessed');
  const blocks = [request.block, ...(body ? [body] : []), ...compared.map(({ block }) => block)];
  return blocks.findLast(({ span }) => span.file === request.block.span.file)?.lastLine ?? request.block.lastLine;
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
