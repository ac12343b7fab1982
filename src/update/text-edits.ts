import { alignItems } from '../compare/items.js';
import { tokensOf } from '../compare/text-tokens.js';
import { compareText } from '../compare/text.js';
import type { Expected } from '../plan/model.js';
import type { Reply } from '../api/reply.js';
import { prettyJson } from '../syntax/json.js';
import { Problem } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import { around, droppedRange, insertion, paddedEdit, Unmendable, wholeLines, type Edit } from './edit.js';

const MOST_LINES = 1000;
const RULE = /^\s*-[-+\\]*$/;

function linesOf(text: string): string[] {
  const lines = text
    .split('\n')
    .map((line) => line.trimEnd())
    .filter((line) => line !== '');
  if (lines.length > MOST_LINES) throw new Unmendable(`the answer has more than ${MOST_LINES} lines`);
  return lines;
}

export function fillEdit({ block }: Expected, reply: Reply, actual: string): Edit {
  const lines = linesOf(reply.json && reply.contentType.includes('json') ? prettyJson(reply.json) : actual);
  return { ...block.content.range(), text: lines.map((line) => `${block.margin}${line}\n`).join('') };
}

function agrees(line: Excerpt | undefined, actual: string | undefined): boolean {
  try {
    return line !== undefined && compareText(line, actual ?? '').kind === 'whole';
  } catch (error) {
    if (error instanceof Problem) throw new Unmendable('a pattern in it spans several lines');
    throw error;
  }
}

/** Mends a text block line by line, and a line word by word where it can. */
export function textEdits({ text, block }: Expected, actual: string): Edit[] {
  const shown = text.lines().filter((line) => line.text.trim() !== '');
  const found = linesOf(actual);
  const isGap = shown.map((line) => line.text.trim() === '...');
  const { partners, unshown } = alignItems(isGap, found.length, (line, partner) =>
    agrees(shown[line], found[partner]) ? 0 : 1,
  );
  // When a column of a txt table grows, every line moves.
  const isRedrawn = shown.some((line, index) => RULE.test(line.text) && !agrees(line, found[partners[index] ?? -1]));
  const edits = shown.flatMap((line, index): Edit[] => {
    const partner = found[partners[index] ?? -1];
    if (partner === undefined) return isGap[index] ? [] : [{ ...droppedRange(wholeLines(line.range())), text: '' }];
    if (isRedrawn) return [{ ...line.range(), text: partner }];
    return agrees(line, partner) ? [] : lineEdits(line, partner);
  });
  for (const partner of isGap.includes(true) ? [] : unshown) {
    const previous = shown[partners.findLastIndex((other) => other !== undefined && other < partner)]?.range();
    const line = `${block.margin}${found[partner]}`;
    if (previous) edits.push(insertion(previous, previous.to + around(previous).after.length, `\n${line}`));
    else edits.push(insertion(text.range(), wholeLines(text.range()).from, `${line}\n`));
  }
  return edits;
}

function lineEdits(line: Excerpt, actual: string): Edit[] {
  const words = tokensOf(line, 0).filter(({ isSpace }) => !isSpace);
  const found = actual.match(/[|,]|[^\s|,]+/g) ?? [];
  const edits = words.flatMap(({ start, end, isLiteral }, index) => {
    const word = found[index] ?? '';
    return isLiteral && line.text.slice(start, end) !== word ? [paddedEdit(line.range(start, end), word)] : [];
  });
  return words.length === found.length && edits.length > 0 ? edits : [{ ...line.range(), text: actual }];
}
