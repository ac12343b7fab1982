/** Reads the responses of a snippet, and ties each to its request. */
import { describe, isRead } from '../api/describe.js';
import { queryIn } from '../api/query.js';
import { attempt, isError, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Block } from '../extract/page.js';
import type { Excerpt } from '../source/excerpt.js';
import { parseAnnotations } from '../syntax/annotations.js';
import { firstCodeLine } from '../syntax/console.js';
import { quoteJava } from '../syntax/java-regex.js';
import { answersIn, looksLikeAnswer, warningsIn, type Answer } from '../syntax/output.js';
import type { RequestStep } from '../syntax/steps.js';
import { isDrawnTable, isResultHeader } from '../syntax/table.js';
import { parseTarget, withParameters } from '../syntax/url.js';
import { textOf, type Dialect } from './block-text.js';
import { expectedOf } from './expected.js';
import type { Group, ResponseBlock } from './groups.js';
import type { Expected } from './model.js';
import { cueOf } from './prose.js';
import { uncomparedResponse } from './untested.js';
import type { WrittenRequest } from './written.js';

export interface PairedResponses {
  responses: Expected[];
  /** The faults of the blocks that are compared. */
  diagnostics: Diagnostic[];
  /** Warnings of the blocks that are not. */
  uncompared: Diagnostic[];
}

/** One answer in a response block. It has no text if the block is skipped or cannot be read. */
type Shown = ResponseBlock & Partial<Answer>;

const ONLY_QUERIES = 'Only the result of an SQL or ES|QL query is compared with a table.';
const MARK_IT = 'Make its language "console-result" to compare it, or mark it NOTCONSOLE.';

/** `requests` is empty when the request block cannot be read. The responses are then only checked for faults. */
export function pairResponses(group: Group, requests: readonly WrittenRequest[], dialect: Dialect): PairedResponses {
  const pairer = new Pairer(requests, dialect);
  pairer.addOutputs(group);
  pairer.addBlocks(group.responses);
  return pairer.paired;
}

class Pairer {
  readonly paired: PairedResponses = { responses: [], diagnostics: [], uncompared: [] };
  private readonly queries: WrittenRequest[];

  constructor(
    private readonly requests: readonly WrittenRequest[],
    private readonly dialect: Dialect,
  ) {
    this.queries = requests.filter(({ step }) => queryIn(step));
  }

  /** The answers that stand in the request block itself. */
  addOutputs({ request: { block, spelling } }: Group): void {
    const annotations = parseAnnotations([]);
    for (const request of this.requests) {
      const { output, skip } = request;
      if (!output || skip) continue;
      const isCommented = /^\s*(?:#(?!!)|\/\/)/.test(output.text.text);
      const isClear = (output.isAnnounced || looksLikeAnswer(output.text.text)) && !isCommented;
      const certainty = spelling === 'sql' ? 'marked' : 'guessed';
      const [answer] = answersIn(output.text);
      if (isClear) this.compare({ block, annotations, certainty, isApproximate: false, ...answer }, request);
      else this.name(output.text, 'Put it in a block of its own, below a line such as "The response:".');
    }
  }

  addBlocks(blocks: readonly ResponseBlock[]): void {
    const hasQuery = this.queries.length > 0 || this.requests.length === 0;
    const shown: Shown[] = [];
    const tentative: ResponseBlock[] = [];
    for (const response of blocks) {
      if (response.certainty === 'unclear') this.name(response, MARK_IT);
      else if (response.certainty === 'tentative') tentative.push(response);
      else if (response.block.table && !hasQuery) this.name(response, ONLY_QUERIES);
      else shown.push(...this.answersOf(response));
    }
    const owners = this.ownersOf(shown);
    for (const [index, answer] of shown.entries()) {
      const owner = owners[index];
      if (owner || this.requests.length === 0) this.compare(answer, owner);
      else this.name(answer, 'It is not clear which request it answers. Give that request a block of its own.');
    }
    if (!hasQuery) for (const table of tentative) this.nameIfAnnounced(table);
    // Beside a typed result, another table with the same columns shows something else, such as the data.
    else if (!shown.some(({ block }) => block.table)) this.addTentativeTables(tentative);
  }

  private addTentativeTables(tables: readonly ResponseBlock[]): void {
    const { queries } = this;
    for (const [index, table] of tables.entries()) {
      const headers = wordsIn(table.block.content.text.split('\n', 1)[0]);
      const [named, alsoNamed] = queries.filter(({ step }) => {
        const words = wordsIn(queryIn(step)?.text);
        return headers.every((header) => words.includes(header));
      });
      const byPosition = tables.length === queries.length ? queries[index] : queries.at(-1);
      for (const answer of this.answersOf(table)) this.compare(answer, named && !alsoNamed ? named : byPosition);
    }
  }

  private nameIfAnnounced(table: ResponseBlock): void {
    const { block } = table;
    const describesFields = /description|meaning|purpose|type|notes?\b/i.test(
      block.content.text.split('\n', 1)[0] ?? '',
    );
    const isAnnounced = cueOf(block) === 'response' && block.headings.length === 0 && !describesFields;
    if (isAnnounced) this.name(table, ONLY_QUERIES);
  }

  private answersOf(response: ResponseBlock): Shown[] {
    const { block, annotations, certainty } = response;
    // The faults of a block that is not marked as a response are reported with the page's other prose.
    const diagnostics = certainty === 'marked' ? this.paired.diagnostics : [];
    const own = [...block.diagnostics, ...annotations.diagnostics];
    diagnostics.push(...own.filter(({ rule }) => !annotations.skip || rule !== 'missing-include'));
    if (annotations.skip || own.some(isError)) return [response];
    const text = attempt(diagnostics, () => textOf(block, annotations, this.dialect.substitutions, diagnostics));
    if (!text) return [response];
    return block.table ? [{ ...response, text }] : answersIn(text).map((answer) => ({ ...response, ...answer }));
  }

  /** The request that each answer belongs to, where that is clear. */
  private ownersOf(shown: readonly Shown[]): (WrittenRequest | undefined)[] {
    const { requests } = this;
    const last = requests.at(-1);
    if (shown.some(({ heading }) => heading)) return this.ownersByHeading(shown);
    if (shown.every(({ annotations }) => annotations.keywords.has('TESTRESPONSE'))) return shown.map(() => last);
    if (requests.length === 1) {
      // One request may be shown with several marked excerpts. Of guessed blocks, only the first is its answer.
      const hasMarked = shown.some(({ certainty }) => certainty === 'marked');
      return shown.map(({ certainty }, index) => {
        const isItsAnswer = hasMarked ? certainty === 'marked' : index === 0;
        return isItsAnswer ? last : undefined;
      });
    }
    if (shown.length === 1) return [shown[0]?.block.table ? this.queries.at(-1) : last];
    const reads = requests.filter(({ step }) => isRead(step));
    const inOrder = [requests, reads].find(({ length }) => length === shown.length);
    return inOrder ? [...inOrder] : shown.map((_, index) => (index === shown.length - 1 ? last : undefined));
  }

  private ownersByHeading(shown: readonly Shown[]): (WrittenRequest | undefined)[] {
    const pathOf = (target: string): string => parseTarget(target).segments.join('/');
    let left = this.requests;
    return shown.map(({ heading }) => {
      if (!heading) return this.requests.at(-1);
      const index = left.findIndex(
        ({ step }) => step.method === heading.method && pathOf(step.target) === pathOf(heading.target),
      );
      const owner = left[index];
      left = left.slice(index + 1);
      return owner;
    });
  }

  private compare(shown: Shown, owner: WrittenRequest | undefined): void {
    const { certainty, text, status } = shown;
    if (!text) return;
    if (owner?.hidesAnswer) return this.name(shown, 'The command does not print the answer as it is.');
    if (owner && status) owner.step.shownStatus = status;
    const warnings = warningsIn(text.text);
    if (owner && warnings.length > 0) owner.step.allowedWarnings = warnings.map(quoteJava);
    if (status && text.text.trim() === '') return;

    const faults: Diagnostic[] = [];
    const expected = attempt(faults, () => this.read(shown, text, owner?.step, faults));
    if (certainty === 'marked') this.paired.diagnostics.push(...faults);
    else if (!expected && certainty === 'guessed') {
      const [fault] = faults;
      this.name(shown, `It cannot be read. Line ${fault?.line}: ${fault?.message}.`);
    }
    if (!expected || owner?.skip) return;
    const isGuessed = certainty === 'guessed';
    if (isGuessed && expected.kind === 'text' && owner && !mayAnswerInText(owner.step)) {
      return this.name(shown, 'It is text, and the server answers this request in JSON.');
    }
    const isApproximate = isGuessed && shown.isApproximate;
    this.paired.responses.push({ ...expected, request: owner?.step, isGuessed, isApproximate });
    if (owner) askForFormat(owner.step, expected, certainty === 'marked');
  }

  private read(shown: Shown, text: Excerpt, request: RequestStep | undefined, warnings: Diagnostic[]): Expected {
    const { block, annotations } = shown;
    const style = /^\s*\|/.test(text.text) ? 'markdown' : 'dsv';
    const readAs: Block = isBareTable(shown, text.text, request) ? { ...block, table: style } : block;
    return { ...expectedOf(readAs, text, annotations, this.dialect.settings.tripleQuotes, warnings), block };
  }

  private name(what: Shown | Excerpt, hint: string): void {
    const place = 'block' in what ? what.block.span : (what.trim().lines()[0] ?? what).span();
    this.paired.uncompared.push(uncomparedResponse(place, hint));
  }
}

/** Whether a code block shows a query's result as cells between pipes, with no rule under the header. */
function isBareTable({ block, certainty }: Shown, text: string, request: RequestStep | undefined): boolean {
  const header = firstCodeLine(text);
  if (block.table || isDrawnTable(text)) return false;
  if (block.language === 'sql' && isResultHeader(header)) return true;
  if (!request?.query || /^[{["]/.test(header) || /^(?:[ct]sv|ya?ml)$/.test(block.language)) return false;
  // In a marked block, untyped cells may be some rows of the server's own text.
  return header.includes('|') && (certainty === 'guessed' || isResultHeader(header));
}

function mayAnswerInText(request: RequestStep): boolean {
  const { api, parameters } = describe(request);
  return queryIn(request) !== undefined || parameters.has('format') || api?.startsWith('cat.') === true;
}

function wordsIn(text = ''): string[] {
  return text.toLowerCase().match(/[\w@.]+/g) ?? [];
}

/** A query that we send for the page is asked in the format in which the page shows its result. */
function askForFormat(step: RequestStep, expected: Expected, isMarked: boolean): void {
  if (!step.query || parseTarget(step.target).parameters.has('format')) return;
  const format = formatOf(expected);
  // A table that the author drew has other widths than the server's, so it is compared by cell with the JSON rows.
  const isServersOwn = isMarked && queryIn(step)?.language === 'esql' && !/^\s*[|+]/.test(expected.text.text);
  if (format !== 'txt' || isServersOwn) step.target = withParameters(step.target, { format });
}

function formatOf({ kind, block: { language }, text }: Expected): string | undefined {
  if (kind === 'yaml' || kind === 'json' || kind === 'table') return undefined;
  if (/^(?:csv|tsv|yaml)$/.test(language)) return language;
  if (kind === 'empty') return /^(?:txt|text)$/.test(language) ? 'txt' : undefined;
  const [header = '', second = ''] = text.text.trim().split('\n', 2);
  if (header.includes('|') || /^\s*---/.test(second) || language === 'sql') return 'txt';
  if (header.includes('\t')) return 'tsv';
  return header.includes(',') ? 'csv' : 'txt';
}
