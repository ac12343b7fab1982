import type { Source } from '../../source/source.js';

/** A block between two delimiter lines. */
export interface Delimited {
  line: number;
  /** Its closing line, or else its last. */
  lastLine: number;
  closing: 'even' | 'uneven' | 'none';
  isTable: boolean;
}

/** A line such as `:name: value`. One that unsets the attribute has no value. */
export interface AttributeEntry {
  line: number;
  name: string;
  value?: string;
}

/** A page without the content of its blocks, and without all that would hide a block from Asciidoctor. */
export interface Skeleton {
  /** It has the page's line numbers, and the block that opens on line N holds just `#N`. */
  text: string;
  /** By opening line. */
  delimited: Map<number, Delimited>;
  /** The lines of `[source…]` headers, each of which must lead to a block. */
  headers: number[];
  attributeEntries: AttributeEntry[];
}

const CODE_DELIMITER = /^(?:-{4,}|\.{4,}|```(?!`).*)$/;
const TABLE_DELIMITER = /^\|={3,}$/;
const SOURCE_HEADER = /^\["?source\b.*\]/;
const ATTRIBUTE_ENTRY = /^(?:ifn?def::[^[]+\[(?=:.*\]$))?:(!?)([\w-]+)(!?):(?:\s+(.*))?$/;
/** Comment blocks, conditions and includes would hide blocks or move lines. Elastic's build ignores them too. */
const HIDING = /^(?:\/{4,}|\+{4,}|\|={3,}|(?:ifdef|ifndef|ifeval|endif|include)::.*\])$/;

export function skeletonOf(source: Source): Skeleton {
  const lines = source.text.split('\n').map((line) => line.trimEnd());
  const delimited = new Map<number, Delimited>();
  const headers: number[] = [];
  const attributeEntries: AttributeEntry[] = [];
  // Code may stand in the cells of a table. Such a table is no block itself, and its closing line opens none.
  let isInTableOfCode = false;
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    let block: Delimited | undefined;
    if (TABLE_DELIMITER.test(line)) {
      block = isInTableOfCode ? undefined : tableAt(lines, index);
      isInTableOfCode = !isInTableOfCode && !block;
    } else if (CODE_DELIMITER.test(line) && !underlinesTitle(line, lines[index - 1] ?? '')) {
      block = { line: index + 1, isTable: false, ...findEnd(lines, index) };
    }
    if (block) {
      delimited.set(block.line, block);
      emptyBlock(lines, block);
      index = block.lastLine - 1;
      continue;
    }
    const entry = attributeEntryOf(line, index + 1);
    if (entry) attributeEntries.push(entry);
    const header = SOURCE_HEADER.exec(line)?.[0];
    if (header) headers.push(index + 1);
    // A page written to be included has titles at any level, and "= Title" would start a header.
    lines[index] = HIDING.test(line) ? '' : (header ?? line.replace(/^= /, '== '));
  }
  return { text: lines.join('\n'), delimited, headers, attributeEntries };
}

/** Whether a row of dashes is the second line of a two-line title, and no delimiter. */
export function underlinesTitle(line: string, above: string): boolean {
  return line.startsWith('-') && /^\p{L}.*[^:.]$/u.test(above) && Math.abs(above.length - line.length) <= 1;
}

function attributeEntryOf(text: string, line: number): AttributeEntry | undefined {
  const [, bangBefore, name, bangAfter, value = ''] = ATTRIBUTE_ENTRY.exec(text) ?? [];
  if (name === undefined) return undefined;
  if (bangBefore || bangAfter) return { line, name };
  return { line, name, value: text.startsWith(':') ? value : value.slice(0, -1) };
}

function tableAt(lines: readonly string[], opening: number): Delimited | undefined {
  for (let index = opening + 1; index < lines.length; index++) {
    const line = lines[index] ?? '';
    if (TABLE_DELIMITER.test(line)) {
      const closing = line === lines[opening] ? 'even' : 'uneven';
      return { line: opening + 1, lastLine: index + 1, closing, isTable: true };
    }
    if (CODE_DELIMITER.test(line) || SOURCE_HEADER.test(line)) return undefined;
  }
  return { line: opening + 1, lastLine: lines.length, closing: 'none', isTable: true };
}

/**
 * Asciidoctor closes a block only at a delimiter of the same length, and Elastic's build at any. So an uneven one
 * closes it where no even one comes before the next block's header.
 */
function findEnd(lines: readonly string[], opening: number): Pick<Delimited, 'lastLine' | 'closing'> {
  const delimiter = lines[opening]?.replace(/^```.*/, '```') ?? '';
  const showsMarkup = /asciidoc|adoc/.test(lines[opening - 1] ?? '');
  let uneven: number | undefined;
  let index = opening + 1;
  for (; index < lines.length; index++) {
    const line = lines[index] ?? '';
    if (line === delimiter) return { lastLine: index + 1, closing: 'even' };
    if (!showsMarkup && SOURCE_HEADER.test(line) && CODE_DELIMITER.test(lines[index + 1] ?? '')) break;
    if (line[0] === delimiter[0] && CODE_DELIMITER.test(line)) uneven ??= index;
  }
  return uneven === undefined ? { lastLine: index, closing: 'none' } : { lastLine: uneven + 1, closing: 'uneven' };
}

/** Puts `#N` in place of the content. A table becomes a listing, so that Asciidoctor need not parse its cells. */
function emptyBlock(lines: string[], { line, lastLine }: Delimited): void {
  const opener = lines[line - 1] ?? '';
  const isFence = opener.startsWith('```');
  const delimiter = opener.startsWith('.') ? '....' : '----';
  lines.fill('', line - 1, lastLine);
  if (lastLine === line) return;
  lines[line - 1] = isFence ? opener : delimiter;
  lines[line] = `#${line}`;
  // Closing at once keeps blank lines out of the block. In a list, they would end the item.
  lines[Math.min(line + 1, lastLine - 1)] = isFence ? '```' : delimiter;
}
