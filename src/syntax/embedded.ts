/** Finds the ES|QL queries that other code prints, or holds in a string. The code itself is never run. */
import { Excerpt } from '../source/excerpt.js';
import { commandsOf, PROCESSING_COMMANDS } from './query.js';

export interface EmbeddedQuery {
  query: Excerpt;
  /** A part that the code fills in when it runs. */
  interpolation?: string;
}

interface Found extends EmbeddedQuery {
  end: number;
}

const QUOTE = `([A-Za-z$@]{0,2})("""|'''|["'\`])`;
/** A string that begins with a source command, or a line that does. */
const START = new RegExp(
  `${QUOTE}(?=\\\\?\\s*(?:FROM|ROW|TS|SHOW|from|row)\\s)|^[ \\t]*(?=(?:FROM|ROW|TS|SHOW)\\s)`,
  'gm',
);
/** What joins a string to the next: an operator, or only white space as in Python. */
const JOINT = new RegExp(`\\s*(?:[+.]|\\\\\\n)?\\s*${QUOTE}`, 'y');
const FILLED_IN_AFTERWARDS = /\s*(?:\+\s*[\w(]+|%\s*[\w([{]+|\.format(?:ted)?\b|\.\s*\$\w+)/y;
const INTERPOLATION = /[$#]\{[^{}]*\}|\{\{[^{}]*\}\}|\{\w*\}|\$[A-Za-z_]\w*|(?<=[ ("])%[sdfv]\b/;
const ESCAPES: Record<string, string> = {
  n: '\n',
  t: '\t',
  r: '\r',
  '\n': '',
  '"': '"',
  "'": "'",
  '`': '`',
  '\\': '\\',
};

export function embeddedQueries(block: Excerpt, language: string): EmbeddedQuery[] {
  const queries: EmbeddedQuery[] = [];
  const start = new RegExp(START);
  for (let match = start.exec(block.text); match; match = start.exec(block.text)) {
    const isString = match[2] !== undefined;
    const { end, query, interpolation } = isString ? readStrings(block, match, language) : readPrinted(block, match);
    // Alone on its line, "FROM node" is more likely a Dockerfile or a piece of SQL than something that code printed.
    const followsPrompt = /(?:^|\n)(?:>>>|irb\S*>|>>) .*\n$/.test(
      block.text.slice(Math.max(match.index - 300, 0), match.index),
    );
    const isFound = isQuery(query.text, isString || followsPrompt);
    if (isFound) queries.push({ query: query.trim(), interpolation });
    start.lastIndex = isFound ? end : match.index + match[0].length + 1;
  }
  return queries;
}

function isQuery(text: string, mayBeOneCommand: boolean): boolean {
  const [source, next] = commandsOf(text);
  if (next && !PROCESSING_COMMANDS.includes(next.name)) return false;
  if (/^\s*(?:ROW\s+\S+\s*=|SHOW\s+INFO\s*$)/.test(source?.text ?? '')) return true;
  if (next) return true;
  return mayBeOneCommand && /^\s*(?:FROM|TS)\s+[^\s,]+(?:,\s*[^\s,]+)*(?:\s+METADATA\s[\w\s,]+)?\s*$/.test(text);
}

/** A printed query goes on over the lines that begin with a pipe, or are indented further than its first. */
function readPrinted(block: Excerpt, { 0: indent, index }: RegExpExecArray): Found {
  const lines = new RegExp(`.*(?:\\n(?:[ \\t]*\\||${indent}[ \\t]+\\S|[ \\t]*\\)[ \\t]*$).*)*`, 'my');
  lines.lastIndex = index;
  const end = index + (lines.exec(block.text)?.[0].length ?? 0);
  const query = block.slice(index, end);
  return { query, end, interpolation: /[$#]\{[^{}]*\}|\$[A-Za-z_]\w*/.exec(query.text)?.[0] };
}

/** Reads a string, with those that are joined to it. */
function readStrings(block: Excerpt, first: RegExpExecArray, language: string): Found {
  const parts: Excerpt[] = [];
  let interpolation: string | undefined;
  let end = first.index;
  for (let opening: RegExpExecArray | null = first; opening; opening = matchAt(JOINT, block.text, end)) {
    const [spelled, prefix = '', quote = ''] = opening;
    const start = opening.index + spelled.length;
    const isRaw = /[r@]/i.test(prefix) || isRawIn(language, quote);
    const escape = isRaw ? '' : '\\\\[^]|';
    const character = canSpanLines(language, quote) ? '[^]' : '.';
    const content = new RegExp(`(?:${escape}(?!${quote})${character})*`, 'y');
    const inner = block.slice(start, start + (matchAt(content, block.text, start)?.[0].length ?? 0));
    parts.push(isRaw ? inner : inner.replace(/\\([^])/g, ([, escaped = '']) => ESCAPES[escaped]));
    interpolation ??= interpolationIn(inner.text, prefix);
    end = Math.min(start + inner.text.length + quote.length, block.text.length);
  }
  interpolation ??= matchAt(FILLED_IN_AFTERWARDS, block.text, end)?.[0].trim();
  return { query: Excerpt.inserted('', block.range(first.index, first.index)).concat(parts), end, interpolation };
}

function isRawIn(language: string, quote: string): boolean {
  if (quote === '`') return /^go(?:lang)?$/.test(language);
  return quote === '"""' && /^(?:kotlin|kt|scala|csharp|cs|json|console)$/.test(language);
}

function canSpanLines(language: string, quote: string): boolean {
  return (
    quote.length === 3 || quote === '`' || /^(?:ruby|rb|php|perl|rust|bash|sh|shell|ya?ml|csharp|cs)$/.test(language)
  );
}

function interpolationIn(text: string, prefix: string): string | undefined {
  if (/[f$]/i.test(prefix)) return /(?<!\{)\{[^{}]+\}/.exec(text)?.[0];
  // DISSECT and GROK have braces of their own, as in %{name}.
  return INTERPOLATION.exec(text.replace(/%\{[^{}]*\}/g, ''))?.[0];
}

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}
