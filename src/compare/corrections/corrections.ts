// The edits that would make a block agree with the answer. The diff shows them, and `--update` writes the safe ones.
import { prettyJson } from '../../syntax/json.js';
import { cellText } from '../cells.js';
import type { Mismatch } from '../mismatch.js';
import type { QueryResult } from '../query-result.js';
import { marginAt, type Correction, type CorrectionOptions, type Edit } from './edit.js';
import { jsonCorrections, withWildcards } from './json.js';
import { tableCorrections } from './table.js';
import { textCorrections } from './text.js';

const AS_ANSWERED: CorrectionOptions = { isWildcard: () => false, isForPage: false };

export function correctionsOf(mismatch: Mismatch, options = AS_ANSWERED): Correction[] {
  const { expected } = mismatch;
  switch (mismatch.kind) {
    case 'json':
      return jsonCorrections(expected, mismatch.differences, options);
    case 'table':
      return tableCorrections(mismatch, options);
    case 'text':
      return textCorrections(expected, mismatch.comparison, options);
    case 'empty': {
      const lines = answerLines(mismatch, options).map((line) => `${expected.block.margin}${line}\n`);
      return [{ edits: [{ ...expected.text.range(), text: lines.join('') }] }];
    }
    case 'no-table':
    case 'unrelated':
      return [];
  }
}

/** Puts the whole answer in the place of the block's text. */
export function replacementOf(mismatch: Mismatch): Edit {
  const range = mismatch.expected.text.trim().range();
  const result = mismatch.kind === 'unrelated' ? mismatch.result : undefined;
  const lines = result ? tableLines(result) : answerLines(mismatch, AS_ANSWERED);
  return { ...range, text: lines.join(`\n${marginAt(range)}`) };
}

function tableLines({ columns, rows }: QueryResult): string[] {
  const header = columns.map(({ name, type }) => `${name}:${type}`);
  const cells = [header, columns.map(() => '---'), ...rows.map((row) => row.map(cellText))];
  return cells.map((row) => `| ${row.join(' | ')} |`);
}

function answerLines({ reply, answer }: Mismatch, options: CorrectionOptions): string[] {
  const json = reply.contentType.includes('json') ? reply.json : undefined;
  const lines = (json ? prettyJson(withWildcards(json, [], options)) : answer).split('\n');
  return lines.map((line) => line.trimEnd()).filter((line) => line !== '');
}
