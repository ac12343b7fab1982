// What `--update` never does. Each check gives the reason to leave a block or a correction, or nothing.
import { around, textIn, type Correction, type Edit } from '../compare/corrections/edit.js';
import { isRenaming } from '../compare/corrections/json.js';
import type { JsonDifference } from '../compare/json.js';
import type { Mismatch } from '../compare/mismatch.js';
import { pathText } from '../compare/path.js';
import { markupOf } from '../extract/markups.js';
import type { Expected } from '../plan/model.js';
import type { NoUpdate } from '../report/not-updated.js';
import type { Outcome } from '../run/outcome.js';
import type { Excerpt, Piece } from '../source/excerpt.js';
import { get, isCollection, itemsOf, membersOf, scalarOf, type Json } from '../syntax/json.js';

type Reason = Exclude<NoUpdate['kind'], 'shared' | 'unwritable'>;

const MOST_NEW_LINES = 1000;
const FAILURE_IN_ANSWER =
  /"errors"\s*:\s*true|"failures"\s*:\s*\[\s*\{|"(?:timed_out|is_partial)"\s*:\s*true|"root_cause"/;
/** The keys under which answers list what a search or query found. */
const RESULT_LISTS = ['hits', 'values', 'rows', 'buckets', 'events', 'sequences'];
const NOTHING_FOUND = /^(?:hits\.total(?:\.value)?=0|docs\[\d+\]\.found=false)$/;
/** References of ours, and the variables of docs-builder, Liquid, Hugo and the shell. */
const VARIABLE = /\$body[\w.$]*|\$\{[^{}]+\}|(?<=^|[\s"])\$[A-Za-z_][\w.]*|\{\{[^{}]+\}\}|\{%.*?%\}/g;
const ASCIIDOC_ATTRIBUTE = /\{[\w-]+\}/g;
const CALLOUT = /(?:<(?:\d+|\.)>|\[\^\d+\])(?=[ \t]*(?:$|<\d|\[\^))/gm;
const JSON_STRING = /"""[^]*?"""|"(?:[^"\\\n]|\\.)*"/g;
const COMMENT = /(?<!\S)(?:\/\/|#|%).*|\/\*[^]*?\*\/|(?<=,)\/\/.*/g;

export function whyLeaveBlock(mismatch: Mismatch, outcome: Outcome): NoUpdate | undefined {
  const kind = answerFault(mismatch, outcome) ?? blockFault(mismatch) ?? pairingFault(mismatch, outcome);
  return kind && { kind };
}

function answerFault({ reply, likelyCause, usesStandIn }: Mismatch, outcome: Outcome): Reason | undefined {
  if (outcome.inconsistencies.length > 0) return 'inconsistent';
  const hidesFailure = outcome.diagnostics.some(({ rule }) => rule === 'partial-failure' || rule === 'missing-item');
  if (!reply.isOk || hidesFailure || FAILURE_IN_ANSWER.test(reply.text)) return 'server-error';
  if (/cbor|smile|arrow/.test(reply.contentType)) return 'binary';
  if (likelyCause === 'unrefreshed') return 'unrefreshed';
  return usesStandIn ? 'stand-in' : undefined;
}

function blockFault(mismatch: Mismatch): Reason | undefined {
  const { expected, reply } = mismatch;
  if ('value' in expected && get(expected.value, 'error')) return 'shown-error';
  switch (mismatch.kind) {
    case 'unrelated':
    case 'no-table':
      return 'unrelated';
    case 'empty':
      return undefined;
    case 'table':
      return mismatch.result.rows.length === 0 && mismatch.table.rows.length > 0 ? 'emptied' : undefined;
    case 'text':
      if (expected.kind === 'text' && reply.contentType.includes('json')) return 'other-format';
      if (expected.kind === 'yaml' && !reply.contentType.includes('yaml')) return 'other-format';
      return mismatch.comparison.actualRowCount === 0 && mismatch.comparison.shownRowCount > 0 ? 'emptied' : undefined;
    case 'json':
      return jsonFault(mismatch);
  }
}

/** A response is held against the last request of its block, but an author may have meant an earlier one. */
function pairingFault(mismatch: Mismatch, { replies = [] }: Outcome): Reason | undefined {
  const earlier = replies.slice(0, Math.max(replies.indexOf(mismatch.reply), 0));
  if (earlier.length === 0 || mismatch.kind === 'empty') return undefined;
  const distance = mismatch.distanceTo(mismatch.reply);
  return earlier.some((reply) => mismatch.distanceTo(reply) < distance) ? 'other-request' : undefined;
}

function jsonFault({ expected, reply, differences }: Mismatch & { kind: 'json' }): Reason | undefined {
  if (differences.some(removesError)) return 'shown-error';
  if (differences.some((difference) => emptiesResult(difference, reply.json))) return 'emptied';
  if (isMostlyDifferent(expected, differences)) return 'mostly-different';
  // A block may be read as YAML only because it is not quite JSON. New lines of YAML do not belong in such a block.
  const isYamlByChance =
    expected.kind === 'yaml' && !/^ya?ml$/.test(expected.block.language) && !reply.contentType.includes('yaml');
  return isYamlByChance && differences.some(({ kind }) => kind === 'lacking') ? 'other-format' : undefined;
}

/** A page may show a failure inside an answer, such as that of one bulk item, to explain it. */
function removesError({ kind, path }: JsonDifference): boolean {
  return kind === 'surplus' && path.at(-1) === 'error' && !path.includes('_source');
}

function emptiesResult(difference: JsonDifference, answer: Json | undefined): boolean {
  const { kind, path } = difference;
  if (difference.kind === 'value') return NOTHING_FOUND.test(`${pathText(path)}=${scalarOf(difference.actual)}`);
  const listPath = path.slice(0, -1);
  const isResultList = listPath.length === 0 || RESULT_LISTS.includes(String(listPath.at(-1)));
  if (kind !== 'surplus' || !isResultList || listPath.includes('_source')) return false;
  const list = listPath.reduce((node, key) => (typeof key === 'number' ? itemsOf(node)[key] : get(node, key)), answer);
  return list?.type === 'array' && list.items.length === 0;
}

/**
 * The answers of different APIs often share a few keys, such as `_index` and `_shards`. A block is taken for the answer
 * to another request if most of its top-level members would go, or if a nested one would make way for other keys.
 */
function isMostlyDifferent(expected: Expected, differences: readonly JsonDifference[]): boolean {
  const shown = 'value' in expected ? expected.value : undefined;
  const lacking = differences.filter((one) => one.kind === 'lacking').filter(({ parent }) => parent === shown);
  const dropped = differences
    .filter((one) => one.kind === 'surplus')
    .filter((one) => one.parent === shown && !lacking.some((other) => isRenaming(one, other)));
  if (shown?.type !== 'object') return false;
  const dropsNested = dropped.some((one) => isCollection(one.shown));
  return dropped.length * 2 > membersOf(shown).length || (dropsNested && lacking.length > 0);
}

export function whyLeaveCorrection(correction: Correction, { expected }: Mismatch): NoUpdate | undefined {
  const { edits } = correction;
  if (edits.length === 0) return { kind: 'no-edit' };
  if (edits.some((edit) => touchesSubstitution(edit, expected.text))) return { kind: 'substitution' };
  const kind = lossIn(correction, expected) ?? newTextFault(edits, expected);
  return kind && { kind };
}

function touchesSubstitution({ source, from, to }: Edit, text: Excerpt): boolean {
  return text.pieces.some((piece) => {
    if (!piece.inserted || piece.source !== source) return false;
    // A substitution that only adds text has an empty range, which an edit touches by standing at it.
    const touches =
      piece.from === piece.to ? from <= piece.from && piece.from <= to : from < piece.to && piece.from < to;
    return touches && changesMeaning(piece, text);
  });
}

/** Pages written for Elastic's runner escape the pipes of a table by a substitution. Such a pipe is safe to rewrite. */
function changesMeaning(piece: Piece, text: Excerpt): boolean {
  const bare = (some: string): string => some.replace(/[\\\s]/g, '');
  return bare(text.text.slice(piece.at, piece.at + piece.length)) !== bare(textIn(piece));
}

/** Finds what the author wrote beside the values, and the edits would remove. */
function lossIn({ edits, movesText }: Correction, { kind, block }: Expected): Reason | undefined {
  // When rows move, the callouts and comments at the ends of their lines stay behind with other rows.
  const removed = edits.map((edit) => (movesText ? around(edit).after : textIn(edit)));
  const added = movesText ? [] : edits.map(({ text }) => text);
  const loses = (pattern: RegExp, prepare = (text: string): string => text): boolean => {
    const found = (texts: readonly string[]): string[] => texts.flatMap((text) => prepare(text).match(pattern) ?? []);
    const kept = new Set(found(added));
    return found(removed).some((one) => !kept.has(one));
  };
  const withoutStrings = (text: string): string => text.replace(JSON_STRING, '""');
  if (loses(CALLOUT, withoutStrings)) return 'callout';
  if ((kind === 'json' || kind === 'yaml') && loses(COMMENT, withoutStrings)) return 'comment';
  if (movesText) return undefined;
  const isAsciidoc = markupOf(block.span.file) === 'asciidoc';
  return loses(VARIABLE) || (isAsciidoc && loses(ASCIIDOC_ATTRIBUTE)) ? 'variable' : undefined;
}

function newTextFault(edits: readonly Edit[], expected: Expected): Reason | undefined {
  const lineCount = edits.reduce((sum, { text }) => sum + text.split('\n').length - 1, 0);
  if (lineCount > MOST_NEW_LINES) return 'too-long';
  return edits.some((edit) => becomesMarkup(edit, expected)) ? 'markup' : undefined;
}

/** Whether the new text would close the block, or be read as a directive or as code of the page. */
function becomesMarkup(edit: Edit, { block, kind }: Expected): boolean {
  if (block.isUnfenced && /[<&`\\]|\$\{|\{[{%]/.test(edit.text)) return true;
  if (kind === 'table' || edit.text === '') return false;
  const { before, after } = around(edit);
  const lines = (before + edit.text + (edit.text.endsWith('\n') ? '' : after)).split('\n');
  const isAsciidoc = markupOf(block.span.file) === 'asciidoc';
  const markup = isAsciidoc ? /^(?:----|\.\.\.\.|(?:include|ifn?def|ifeval|endif)::.*)$/ : /^[\s>]*(?:`{3,}|~{3,})$/;
  return lines.some((line) => markup.test(line.trimEnd()));
}
