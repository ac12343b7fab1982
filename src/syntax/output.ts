/** Reads what surrounds an answer when it is pasted from Console or a terminal. */
import type { Excerpt } from '../source/excerpt.js';
import type { At } from './annotations.js';

/** One answer, without the lines that a tool printed around it. */
export interface Answer {
  text: Excerpt;
  status?: At<number>;
  /** The request that Console names above the answer. */
  heading?: { method: string; target: string };
}

const LABEL =
  /^\s*(?:#+|\/\/|--)?\s*(?:(?:the|an?|expected|example|sample)\s+)*(?:responses?|output|results?|returns|answer|[=-]>|响应|返回结果|返回|结果)\s*[:：]?\s*$/i;
const CONSOLE_HEADING = /^# (?:\d+: )?(GET|POST|PUT|DELETE|HEAD|PATCH) (\S+)(?: \[?(\d{3})\b.*)?[ \t]*$/dgm;
const HTTP_HEAD = /^\s*HTTP\/[\d.]+ (\d{3}).*(?:\n[\w-]+:.*)*/d;
const ANSWER_KEYS = [
  'took',
  'acknowledged',
  'hits',
  'columns',
  '_index',
  '_shards',
  'aggregations',
  'error',
  'errors',
  'tokens',
  'cluster_name',
  '_scroll_id',
];
const FIRST_KEY = /^\s*(?:#!.*\n\s*)*\{\s*(?:(?:\.{3}|…),?\s*)?"(\w+)"/;
const DRAWN_RULE = /^\+?-{3,}(?:\+-{3,})+/m;

/** Whether a line says nothing but that a response follows, as `# Output:` does. */
export function isResponseLabel(line: string): boolean {
  return line.length < 100 && LABEL.test(line);
}

/** Whether text begins as Elasticsearch's answers do. A request body or a document seldom does. */
export function looksLikeAnswer(text: string): boolean {
  const start = text.slice(0, 1000);
  const key = FIRST_KEY.exec(start)?.[1] ?? '';
  return (
    ANSWER_KEYS.includes(key) ||
    (key === 'count' && start.includes('"_shards"')) ||
    DRAWN_RULE.test(start) ||
    isPastedOutput(start)
  );
}

/** Whether text has the heading that Console or an HTTP client prints above an answer. */
export function isPastedOutput(text: string): boolean {
  const start = text.trimStart();
  return start.search(CONSOLE_HEADING) === 0 || HTTP_HEAD.test(start);
}

/** Splits Console's output at its `# GET /path` lines, and takes the status line and headers off an HTTP answer. */
export function answersIn(text: Excerpt): Answer[] {
  const headings = isPastedOutput(text.text) ? [...text.text.matchAll(CONSOLE_HEADING)] : [];
  if (headings.length === 0) {
    const head = HTTP_HEAD.exec(text.text);
    return [head ? { text: linesAfter(head, text, text.text.length), status: statusIn(head, 1, text) } : { text }];
  }
  return headings.map((match, index) => ({
    text: linesAfter(match, text, headings[index + 1]?.index ?? text.text.length),
    status: statusIn(match, 3, text),
    heading: { method: match[1] ?? '', target: match[2] ?? '' },
  }));
}

/** The server's warnings, which Console prints above the answer. Old versions put a word before each. */
export function warningsIn(answer: string): string[] {
  return [...answer.matchAll(/^#! *(?:Deprecation: )?(.+)/gm)].map(([, warning = '']) => warning);
}

function linesAfter(match: RegExpExecArray, text: Excerpt, end: number): Excerpt {
  return withoutBlankLines(text.slice(Math.min(match.index + match[0].length + 1, end), end));
}

function statusIn(match: RegExpExecArray, group: number, text: Excerpt): At<number> | undefined {
  const range = match.indices?.[group];
  return range && { value: Number(match[group]), span: text.span(...range) };
}

/** Leaves out the blank lines at both ends, and keeps the last line end. */
function withoutBlankLines(text: Excerpt): Excerpt {
  const start = /^\s*\n/.exec(text.text)?.[0].length ?? 0;
  const lastLineEnd = text.text.indexOf('\n', text.text.trimEnd().length);
  return text.slice(start, lastLineEnd === -1 ? text.text.length : Math.max(lastLineEnd + 1, start));
}

/** Text that follows a request in the request's own block. */
export interface Output {
  text: Excerpt;
  /** A label or a prompt shows that it is the request's answer. */
  isAnnounced: boolean;
}

const COMMENT_OR_BLANK = /^\s*(?:$|#(?!!)|\/\/(?!\s*(?:\.{3}|…))|--\s|<!--)/;

/** The output in the text between two requests, without the comments around it. An answer inside comments is kept. */
export function outputIn(between: Excerpt): Output | undefined {
  const lines = between.lines();
  // Above the rule of a table, "result" is the name of a column.
  const isLabel = ({ text }: Excerpt, index: number): boolean =>
    isResponseLabel(text) && !/^-{3,}/.test(lines[index + 1]?.text ?? '');
  const isOutput = (line: Excerpt, index: number): boolean =>
    !COMMENT_OR_BLANK.test(line.text) && !isLabel(line, index);
  const first = lines.findIndex(isOutput);
  if (first === -1) {
    const commented = lines.find(({ text }) => looksLikeAnswer(text.replace(/^\s*(?:#|\/\/)\s*(?:[=-]>)?/, '')));
    return commented && { text: commented, isAnnounced: false };
  }
  const offsetOf = (line: number): number => lines.slice(0, line).reduce((sum, { text }) => sum + text.length + 1, 0);
  const end = Math.min(offsetOf(lines.findLastIndex(isOutput) + 1), between.text.length);
  return {
    text: between.slice(offsetOf(first), end),
    isAnnounced: lines.slice(0, first).some(isLabel),
  };
}
