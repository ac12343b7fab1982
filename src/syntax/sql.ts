/** Reads an `sql` block: its queries, and the table that may stand below each. */
import type { Excerpt } from '../source/excerpt.js';
import { outputIn } from './output.js';
import { codeOf } from './query.js';

export interface SqlStatement {
  /** Without the prompt, and without the semicolon, which the REST API does not take. */
  query: Excerpt;
  result?: Excerpt;
}

const KEYWORDS = 'SELECT|SHOW|DESCRIBE|DESC|EXPLAIN|DEBUG|SYS|WITH';
/** A row of a table may begin with such a word too, so a query needs a prompt or a gap above it. */
const START = new RegExp(
  `(?<=^|\\n[ \\t]*\\n|;[ \\t]*\\n|(?:^|\\n)[ \\t]*(?:--[^-]|//|sql>).*\\n|sql> )[ \\t]*(?:${KEYWORDS})\\b`,
  'gi',
);
const CLAUSES = 'FROM|WHERE|GROUP BY|HAVING|ORDER BY|LIMIT|PIVOT|AND|OR';
/** A semicolon, a blank line that no further clause follows, or the header of a table. */
const END = new RegExp(`;|(?<![,(])\\n[ \\t]*\\n(?!\\s*(?:${CLAUSES})\\s)|\\n.*\\n-{3,}[-+]*\\n`, 'i');

export function parseSql(block: Excerpt): SqlStatement[] {
  const statements: SqlStatement[] = [];
  let start = nextStart(block.text, 0);
  while (start !== undefined) {
    const end = endOfQuery(block.text, start);
    const next = nextStart(block.text, end);
    const belowQuery = block.text.indexOf('\n', end) + 1 || block.text.length;
    const below = block.slice(belowQuery, Math.max(belowQuery, lineStartOf(block.text, next)));
    statements.push({ query: block.slice(start, end).trim(), result: outputIn(below)?.text });
    start = next;
  }
  return statements;
}

/** Whether a block holds a drawn table, and no query above it. */
export function isResultAlone(text: string): boolean {
  return /^.*\n-{3,}[-+]*\n/.test(text.trimStart()) && nextStart(text, 0) === undefined;
}

function nextStart(text: string, from: number): number | undefined {
  const pattern = new RegExp(START);
  pattern.lastIndex = from;
  return pattern.exec(text)?.index;
}

function endOfQuery(text: string, start: number): number {
  const rest = text.slice(start);
  // The rule of a table begins as a comment does, so it is put back. Comments must not count as blank lines.
  const code = codeOf(rest, 'sql').replace(/^ +$/gm, (blanked, at: number) => {
    const line = rest.slice(at, at + blanked.length);
    return /^-{3,}[-+]*$/.test(line) ? line : line.replace(/\S/g, '_');
  });
  return start + (END.exec(code)?.index ?? rest.length);
}

function lineStartOf(text: string, offset: number | undefined): number {
  return offset === undefined ? text.length : text.lastIndexOf('\n', offset) + 1;
}
