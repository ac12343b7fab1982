import { isResultHeader } from '../../syntax/table.js';
import type { Source } from '../../source/source.js';

/** A block between two delimiter lines. */
export interface Delimited {
  line: number;
  /** Its closing line, or else its last. */
  lastLine: number;
  closing: 'even' | 'uneven' | 'none';
  isTable: boolean;
}

export interface Skeleton {
  /** For Asciidoctor. It has the page's line numbers, and the block that opens on line N holds just `#N`. */
  text: string;
  delimited: Map<number, Delimited>;
  /** The lines of `[source…]` headers, each of which must lead to a block. */
  headers: number[];
  attributeEntries: { line: number; name: string; value: string }[];
}

const DELIMITER = /^(?:-{4,}|\.{4,}|```(?!`).*|\|={3,})$/;
const SOURCE_HEADER = /^\["?source\b.*\]/;
/** Comment blocks, conditions and includes would hide blocks or move lines. Elastic's build ignores them too. */
const HIDING = /^(?:\/{4,}|\+{4,}|\|={3,}|(?:ifdef|ifndef|ifeval|endif|include)::.*\])$/;

export function skeletonOf(source: Source): Skeleton {
  const lines = source.text.split('\n').map((line) => line.trimEnd());
  const skeleton: Skeleton = { text: '', delimited: new Map(), headers: [], attributeEntries: [] };
  let isEsql = false;
  let followsEsql = false;
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    const isTable = line.startsWith('|');
    if (
      DELIMITER.test(line) &&
      (isTable ? followsEsql && startsResult(lines, index) : !underlinesTitle(lines, index))
    ) {
      const block: Delimited = { line: index + 1, isTable, ...findEnd(lines, index) };
      skeleton.delimited.set(block.line, block);
      followsEsql = !isTable && (isEsql || /esql/i.test(line));
      isEsql = false;
      hollowOut(lines, block);
      index = block.lastLine - 1;
      continue;
    }
    const [, name, value = ''] = /^:([\w-]+):(?:\s+(.*))?$/.exec(line) ?? [];
    if (name !== undefined) skeleton.attributeEntries.push({ line: index + 1, name, value });
    if (/^=+ \S/.test(line)) followsEsql = false;
    isEsql ||= /^\[[^,]*,\s*"?esql\b/i.test(line);
    const header = SOURCE_HEADER.exec(line)?.[0];
    if (header) skeleton.headers.push(index + 1);
    // A page written to be included has titles at any level, and "= Title" would start a header.
    lines[index] = HIDING.test(line) ? '' : (header ?? line.replace(/^= /, '== '));
  }
  return { ...skeleton, text: lines.join('\n') };
}

function startsResult(lines: readonly string[], index: number): boolean {
  const first = lines.slice(index + 1, index + 6).find((line) => line !== '' && !line.startsWith('//')) ?? '';
  return first.startsWith('include::') || isResultHeader(first);
}

function underlinesTitle(lines: readonly string[], index: number): boolean {
  const [line = '', above = ''] = [lines[index], lines[index - 1]];
  return line.startsWith('-') && /^\p{L}.*[^:.]$/u.test(above) && Math.abs(above.length - line.length) <= 1;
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
    if (!showsMarkup && SOURCE_HEADER.test(line) && DELIMITER.test(lines[index + 1] ?? '')) break;
    if (line[0] === delimiter[0] && DELIMITER.test(line)) uneven ??= index;
  }
  return uneven === undefined ? { lastLine: index, closing: 'none' } : { lastLine: uneven + 1, closing: 'uneven' };
}

function hollowOut(lines: string[], { line, lastLine }: Delimited): void {
  const opener = lines[line - 1] ?? '';
  const delimiter = opener.startsWith('```') ? '```' : (opener.startsWith('.') ? '.' : '-').repeat(4);
  lines.fill('', line - 1, lastLine);
  if (lastLine === line) return;
  lines[line - 1] = opener.startsWith('```') ? opener : delimiter;
  lines[line] = `#${line}`;
  // Closing at once keeps blank lines out of the block. In a list, they would end the item.
  lines[Math.min(line + 1, lastLine - 1)] = delimiter;
}
