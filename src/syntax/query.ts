export type QueryLanguage = 'esql' | 'sql';

export interface Command {
  /** The first word, in capitals. */
  name: string;
  /** As written. */
  text: string;
  /** The same length as `text`, with comments and the insides of quotes blanked. */
  code: string;
}

export const SOURCE_COMMANDS = ['FROM', 'ROW', 'SHOW', 'TS', 'METRICS', 'PROMQL', 'EXPLAIN', 'SET'];
export const PROCESSING_COMMANDS = `CHANGE_POINT COMPLETION DISSECT DROP ENRICH EVAL FORK FUSE GROK INLINE INLINESTATS
  IP_LOCATION KEEP LIMIT LOOKUP METRICS_INFO MMR MV_EXPAND REGISTERED_DOMAIN RENAME RERANK SAMPLE SORT STATS TS_COLLAPSE
  TS_INFO URI_PARTS USER_AGENT WHERE`.split(/\s+/);

const QUOTED_OR_COMMENT = {
  esql: /"""[^]*?(?:""""?"?|$)|"(?:\\.|[^"\\\n])*"?|`[^`]*`?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g,
  sql: /'[^']*'?|"[^"]*"?|--.*|\/\*[^]*?(?:\*\/|$)/g,
};

/** Blanks comments and the insides of quotes, so that patterns see only code. Offsets stay. */
export function codeOf(query: string, language: QueryLanguage): string {
  return query.replace(QUOTED_OR_COMMENT[language], (found) =>
    /^["'`]/.test(found)
      ? `"${'_'.repeat(Math.max(found.length - 2, 0))}"`.slice(0, found.length)
      : found.replace(/[^\n]/g, ' '),
  );
}

/** Splits at a separator that stands outside all brackets, and gives the ranges between. */
function splitOutsideBrackets(code: string, separator: string): [number, number][] {
  const ranges: [number, number][] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: mark, index } of code.matchAll(/[()[\]{}|,]/g)) {
    if ('([{'.includes(mark)) depth++;
    else if (')]}'.includes(mark)) depth--;
    else if (mark === separator && depth <= 0) {
      ranges.push([start, index]);
      start = index + 1;
    }
  }
  return [...ranges, [start, code.length]];
}

/** Where each of several ES|QL queries begins: at a source command that a blank line or a comment sets apart. */
export function queryStarts(text: string): number[] {
  const code = codeOf(text, 'esql');
  const starts = [0];
  for (const { index, 0: gap } of code.matchAll(/(?<=\S)[ \t]*\n[ \t]*\n\s*(?=(?:FROM|ROW|TS|SHOW|PROMQL|SET)\s)/gi)) {
    const before = code.slice(starts.at(-1), index);
    const isOpen =
      /[|,]$|^\s*(?:SET\s[^;]*;\s*)+$/i.test(before) || before.split('(').length > before.split(')').length;
    if (!isOpen) starts.push(index + gap.indexOf('\n') + 1);
  }
  return starts;
}

export function commandsOf(query: string): Command[] {
  const code = codeOf(query, 'esql');
  return splitOutsideBrackets(code, '|').map(([start, end]) => {
    const own = code.slice(start, end);
    return { name: /^\s*(\w*)/.exec(own)?.[1]?.toUpperCase() ?? '', text: query.slice(start, end), code: own };
  });
}

/** Whether the answer depends on chance or on the clock. */
export function isVolatile(query: string, language: QueryLanguage): boolean {
  const calls = /\b(?:NOW|RAND|RANDOM|SAMPLE|TODAY|CURDATE|CURTIME|TRANGE|UUID)\s*\(|\bCURRENT_(?:DATE|TIME)\w*/i;
  const code = codeOf(query, language);
  if (language === 'sql') return calls.test(code);
  return calls.test(code.replace(/CURRENT_/gi, '')) || /\|\s*(?:SAMPLE|COMPLETION)\b/i.test(code);
}

/** The position of the SORT that decides the order of the rows, or -1. */
function decidingSort(commands: readonly Command[]): number {
  const last = commands.findLastIndex(({ name }) => ['SORT', 'STATS', 'FORK', 'FUSE', 'LOOKUP'].includes(name));
  return commands[last]?.name === 'SORT' ? last : -1;
}

export function isSorted(query: string, language: QueryLanguage): boolean {
  return language === 'sql' ? /\bORDER\s+BY\b/i.test(codeOf(query, 'sql')) : decidingSort(commandsOf(query)) !== -1;
}

/** A query with the same rows as a sorted one, but with its sort keys for columns. It shows which rows tie. */
export function sortKeysQuery(query: string): string | undefined {
  const commands = commandsOf(query);
  const position = decidingSort(commands);
  const sort = commands[position];
  if (!sort) return undefined;
  const keys = splitOutsideBrackets(sort.code, ',').map(([start, end], index) => {
    const code = sort.code.slice(start, end).trimEnd();
    const from = index === 0 ? code.search(/SORT/i) + 'SORT'.length : 0;
    const to = code
      .replace(/\sNULLS\s+\w+$/i, '')
      .trimEnd()
      .replace(/\s(?:ASC|DESC)$/i, '').length;
    return `doctest_sort_${index} = ${sort.text.slice(start + from, start + to)}`;
  });
  const later = commands.slice(position + 1).filter(({ name }) => name !== 'KEEP' && name !== 'DROP');
  const texts = (some: readonly Command[]): string[] => some.map(({ text }) => text);
  const parts = [...texts(commands.slice(0, position + 1)), `EVAL ${keys.join(', ')}`, ...texts(later)];
  return [...parts, 'KEEP doctest_sort_*'].join('\n|');
}
