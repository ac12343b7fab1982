import { codeOf, type QueryLanguage } from './query.js';

/** Something that a query reads. The name of an index, alias or view can hold `*`. */
export interface QuerySource {
  kind: 'index' | 'enrich-policy';
  name: string;
}

type Range = [start: number, end: number];

const ESQL_LIST_START = /(?:^|[|(;])[^\S\n]*(?:FROM|TS|METRICS|LOOKUP\s+JOIN)(?=[\s(])/gim;
const ESQL_LIST_MARK = /[|()]|\s(?:METADATA|ON)\s|$/gi;
const ESQL_POLICY = /\|\s*ENRICH\s+(?:_\w+:)?([^\s|()]+)/dgi;
const PROMQL_INDICES = /(?:^|;)[^\S\n]*PROMQL\s(?:[^|()]*?\s)?index\s*=\s*([^\s,|()]+(?:\s*,\s*[^\s,|()]+)*)/dgim;

/** The FROM in `EXTRACT(YEAR FROM hire_date)` names no table. */
const SQL_FROM = /\bFROM(?<!\bEXTRACT\s*\(\s*\w+\s+FROM)\s+(?:FROZEN\s+)?([^\s,;()]+)/dgi;
const SQL_DESCRIBE = /^\s*(?:DESC|DESCRIBE|SHOW\s+COLUMNS\s+IN|SHOW\s+TABLES)\s+(?!LIKE\b)([^\s,;()]+)/dgi;
const SQL_LIKE = /^\s*(?:DESC|DESCRIBE|SHOW\s+COLUMNS|SHOW\s+TABLES)\b[^"]*?\bLIKE\s+("_*")/dgi;

export function sourcesOf(query: string, language: QueryLanguage): QuerySource[] {
  // Patterns are matched on the code, in which quoted text is blanked, and the names are then cut from the query.
  const code = codeOf(query, language);
  const namesAt = (pattern: RegExp): string[] =>
    [...code.matchAll(pattern)].flatMap((match) => namesIn(query, code, match.indices?.[1] ?? [0, 0]));
  const asIndex = (name: string): QuerySource => ({ kind: 'index', name });
  if (language === 'sql') {
    const patterns = namesAt(SQL_LIKE).map((like) => like.replaceAll('%', '*'));
    return [...namesAt(SQL_FROM), ...namesAt(SQL_DESCRIBE), ...patterns].map(asIndex);
  }
  const listed = [...code.matchAll(ESQL_LIST_START)]
    .flatMap((match) => rangesOfList(code, match.index + match[0].length))
    .flatMap((range) => namesIn(query, code, range));
  const policies = namesAt(ESQL_POLICY).map((name): QuerySource => ({ kind: 'enrich-policy', name }));
  return [...[...listed, ...namesAt(PROMQL_INDICES)].map(asIndex), ...policies];
}

/** The parts of a list of indices that lie outside its subqueries: `a,` and `, c` in `FROM a, (FROM b), c`. */
function rangesOfList(code: string, start: number): Range[] {
  const ranges: Range[] = [];
  let depth = 0;
  let from = start;
  for (const { 0: mark, index } of code.slice(start).matchAll(ESQL_LIST_MARK)) {
    if (depth === 0) ranges.push([from, start + index]);
    if (depth === 0 && mark !== '(') break;
    if (mark === '(') depth++;
    if (mark === ')') depth--;
    from = start + index + 1;
  }
  return ranges;
}

/** The names in a list, without their quotes and without selectors such as `::data`. */
function namesIn(query: string, code: string, [start, end]: Range): string[] {
  return [...code.slice(start, end).matchAll(/[^\s,]+/g)]
    .flatMap(({ 0: word, index }) => query.slice(start + index, start + index + word.length).split(','))
    .map((name) => name.replace(/["'`\s]|::\w+$/g, ''))
    .filter((name) => name !== '');
}
