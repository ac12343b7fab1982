import { isError } from '../../diagnostics/diagnostic.js';
import { isMissingRule } from '../../diagnostics/rules.js';
import { count, listOf, shorten } from '../../diagnostics/wording.js';
import { getOrCompute } from '../../source/memo.js';
import { findingText, rerunCommand } from '../finding-text.js';
import { groupBy, largestGroups, uniqueBy } from '../grouping.js';
import { listText } from '../list.js';
import { isNewError, type Finding, type Report, type Result } from '../model.js';
import {
  causeKey,
  isFaultOfPage,
  lacksSomething,
  missingText,
  shownKey,
  shownSnippets,
  type ShownFinding,
  type ShownSnippet,
} from '../snippets.js';
import { summaryLines, verdictText } from '../summary.js';
import { oneLine, paint, visible, type View } from '../view.js';

/** Without `--verbose`, this many faults get a frame each, and the rest a line each. */
const MOST_FAULT_FRAMES = 20;
/** The same for the things that are missing. */
const MOST_MISSING_FRAMES = 5;
/** A rule with more warnings than this gets one frame and a count. */
const MOST_WARNINGS_OF_A_RULE = 2;
/** A list of places names as many as fit in about this many characters. */
const PLACES_LENGTH = 80;
const SUMMARY_STYLES = { faults: 'bold', missing: 'yellow', skipped: 'dim', other: 'dim' } as const;

/** A failed snippet, or an error outside snippets, with what is to be shown of it. */
interface Fault {
  findings: ShownFinding[];
  snippet?: ShownSnippet;
  /** The snippets that it kept from running. */
  blocked: Result[];
}

/** What matters most comes last, where it stays on the screen: warnings, what is missing, faults of pages, the summary. */
export function render(report: Report, view: View): string {
  if (report.command === 'list') return `${listText(report)}\n`;
  const snippets = shownSnippets(report.results);
  const paragraphs = [
    view.isVerbose ? snippets.map(snippetLine).join('\n') : '',
    ...warningParagraphs(report, snippets, view),
    ...missingParagraphs(snippets, view),
    ...faultParagraphs(faultsOf(report, snippets), view),
    patchText(report.patch ?? '', view),
    summaryText(report, snippets, view),
  ];
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}

function placeText({ file, line }: Finding | Result): string {
  return oneLine(`${file}:${line}`);
}

function placesText(places: readonly (Finding | Result)[]): string {
  const texts = [...new Set(places.map(placeText))];
  return listOf(texts, Math.max(Math.floor(PLACES_LENGTH / (texts[0]?.length ?? 1)), 1));
}

function footnote(label: string, text: string, view: View): string {
  return `   ${paint(view, 'dim', `${label}:`)} ${oneLine(text)}`;
}

function snippetLine({ result, versions }: ShownSnippet): string {
  const { status = 'skipped', title, checks, reason, cached } = result;
  const notes = [reason ?? checks.join(', '), versions, cached && 'cached'].filter(Boolean);
  return oneLine(`${status.padEnd(7)} ${placeText(result)}  ${title}  (${notes.join('; ')})`);
}

/** The warnings of such a snippet stay with its fault, which they may explain. */
function hasOwnFault(snippet: ShownSnippet): boolean {
  return isFaultOfPage(snippet) && snippet.findings.some(isNewError);
}

function warningParagraphs(report: Report, snippets: readonly ShownSnippet[], view: View): string[] {
  const ofSnippets = snippets.flatMap((snippet) => {
    if (hasOwnFault(snippet)) return [];
    return snippet.findings.filter(({ rule }) => !(lacksSomething(snippet) && isMissingRule(rule)));
  });
  const all = [...report.diagnostics, ...ofSnippets].filter((finding) => !isError(finding));
  return largestGroups(uniqueBy(all, shownKey), ({ rule }) => rule).flatMap((warnings) => {
    if (view.isVerbose || warnings.length <= MOST_WARNINGS_OF_A_RULE)
      return warnings.map((warning) => findingText(warning, view));
    const [first, ...rest] = warnings;
    const more = `${count(rest.length, `more ${first.rule} warning`)}, which --verbose shows`;
    return [`${findingText(first, view)}\n${footnote(more, placesText(rest), view)}`];
  });
}

/** One frame for each thing that is missing, with all the snippets that wait for it. */
function missingParagraphs(snippets: readonly ShownSnippet[], view: View): string[] {
  const groups = largestGroups(
    snippets.filter(lacksSomething),
    ({ cause, versions }) => `${causeKey(cause)} ${versions}`,
  );
  if (view.isVerbose) {
    const causes = uniqueBy(groups.flat(), ({ cause }) => shownKey(cause));
    return causes.map((snippet) => [findingText(snippet.cause, view), ...footnotesOf(snippet, view)].join('\n'));
  }
  const frames = groups.slice(0, MOST_MISSING_FRAMES).map(([first, ...rest]) => {
    const lines = [findingText(first.cause, view), ...footnotesOf(first, view)];
    const more = `the same is missing for ${count(rest.length, 'more snippet')}`;
    if (rest.length > 0) lines.push(footnote(more, placesText(rest.map(({ result }) => result)), view));
    return lines.join('\n');
  });
  const lines = groups.slice(MOST_MISSING_FRAMES).map((group) => {
    const { rule, missing, message } = group[0].cause;
    const what = oneLine(shorten(missing ? missingText(missing) : message, 80));
    return `${paint(view, 'yellow', rule)}: ${what}, for ${placesText(group.map(({ result }) => result))}`;
  });
  return [...frames, lines.join('\n')];
}

/** Snippets that fail for the same error, as in a shared setup, or that one failure blocks, make one fault. */
function faultsOf({ diagnostics }: Report, snippets: readonly ShownSnippet[]): Fault[] {
  const faults = new Map<string | undefined, Fault>();
  for (const error of diagnostics.filter(isNewError)) faults.set(shownKey(error), { findings: [error], blocked: [] });
  for (const snippet of snippets.filter(isFaultOfPage)) {
    const { result, cause } = snippet;
    const key = cause ? shownKey(cause) : result.reason;
    const fault = getOrCompute(faults, key, () => ({ findings: [], snippet, blocked: [] }));
    const own = hasOwnFault(snippet) ? snippet.findings.filter(({ known }) => !known) : [];
    fault.findings = uniqueBy([...fault.findings, ...own], shownKey);
    if (result.status === 'blocked') fault.blocked.push(result);
  }
  return [...faults.values()];
}

function faultParagraphs(faults: readonly Fault[], view: View): string[] {
  const framed = view.isVerbose ? faults : faults.slice(0, MOST_FAULT_FRAMES);
  const rest = faults.slice(framed.length);
  const frames = framed.map((fault) => faultText(fault, view));
  if (rest.length === 0) return frames;
  const heading = `${count(rest.length, 'more fault')}. To see one in full, run its page:line. --verbose shows them all.`;
  return [...frames, [paint(view, 'bold', heading), ...rest.map((fault) => faultLine(fault, view))].join('\n')];
}

function faultText({ findings, snippet, blocked }: Fault, view: View): string {
  const warningsFirst = findings.toSorted((a, b) => Number(isError(a)) - Number(isError(b)));
  const frames = warningsFirst.map((finding) => findingText(finding, view)).join('\n\n');
  const blockages = [...groupBy(blocked, ({ reason }) => reason).values()].map((results) => {
    const which = `${count(results.length, 'snippet')} from ${placeText(results[0])} on`;
    return `${paint(view, 'yellow', 'blocked')}: ${which}, because ${oneLine(results[0].reason ?? '')}`;
  });
  return [frames, ...(snippet && frames ? footnotesOf(snippet, view) : []), ...blockages].filter(Boolean).join('\n');
}

function faultLine({ findings, snippet, blocked }: Fault, view: View): string {
  const error = findings.find(isError);
  const place = snippet?.result ?? error;
  const message = shorten(error?.message.replace(/\s+/g, ' ') ?? blocked[0]?.reason ?? '', 100);
  const notes = [snippet?.versions, blocked.length > 0 && `${blocked.length} blocked`].filter(Boolean).join('; ');
  const text = oneLine(notes === '' ? message : `${message} (${notes})`);
  return `${place ? placeText(place) : ''}  ${paint(view, 'red', error?.rule ?? 'blocked')}: ${text}`;
}

function footnotesOf({ result, versions }: ShownSnippet, view: View): string[] {
  const lines: string[] = [];
  if (result.page !== undefined) lines.push(footnote('included by', result.page, view));
  if (versions !== undefined) lines.push(footnote('versions', versions, view));
  lines.push(footnote('rerun', rerunCommand(result, view), view));
  if (view.isVerbose && result.curl !== undefined) lines.push(footnote('curl', result.curl, view));
  return lines;
}

/** Keeps the line ends of the pages, so that `git apply` takes the patch. */
function patchText(patch: string, view: View): string {
  const painted = (line: string): string => {
    if (line.startsWith('+')) return paint(view, 'green', visible(line));
    return line.startsWith('-') ? paint(view, 'red', visible(line)) : visible(line);
  };
  return patch.replace(/(?:[^\r\n]|\r(?!\n))+/g, painted).replace(/\n$/, '');
}

function summaryText(report: Report, snippets: readonly ShownSnippet[], view: View): string {
  const colour = report.exitCode === 0 ? 'green' : 'red';
  const verdict = paint(view, 'bold', paint(view, colour, verdictText(report, snippets)));
  if (report.command === 'lint') return verdict;
  const lines = summaryLines(report, snippets, view.isVerbose).map(({ kind, text }) =>
    paint(view, SUMMARY_STYLES[kind], text),
  );
  const advice = updateAdvice(report);
  if (advice !== undefined) lines.push(paint(view, 'dim', advice));
  return [...lines, verdict].join('\n');
}

function updateAdvice({ patch, updated, results }: Report): string | undefined {
  if (patch === '') return '--update would change nothing.';
  if (patch !== undefined) return 'Nothing was written. Without --dry-run, --update makes these changes.';
  const hasStaleResponse = results.some(({ diagnostics }) =>
    diagnostics.some(({ rule, known }) => rule === 'response-mismatch' && !known),
  );
  return hasStaleResponse && !updated ? 'Where the server is right, --update rewrites the page.' : undefined;
}
