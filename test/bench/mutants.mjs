// Each way to spoil one compared value of a snippet, as an edit of its page.
import { requestsOf } from '../../dist/syntax/steps.js';

/** Changes the first digit, so that no rounding hides it. */
const spoilNumber = (text) => text.replace(/\d/, (digit) => String((Number(digit) % 9) + 1));
const spoilWord = (text) => (/^-?\d/.test(text) ? spoilNumber(text) : text.replace(/^["[`]*/, '$&q'));

function mutant(kind, text, { start, end }, spoil, extra) {
  const { source, from, to } = text.range(start, end);
  const old = text.text.slice(start, end);
  const isWildcard = !text.isOriginal(start, end) || /^"?\$|\$\{/.test(old);
  return {
    kind,
    source,
    from,
    to,
    text: spoil(old),
    lines: [source.lineAt(from)],
    excuse: isWildcard && 'a wildcard',
    ...extra,
  };
}

function* ofJson(node, text, path) {
  const key = path.at(-1);
  const isToken = path.length === 1 && ['cursor', '_scroll_id', 'pit_id'].includes(key);
  const extra = key === 'took' || isToken ? { excuse: 'took or a token' } : {};
  if (node.type === 'number') yield mutant('number', text, node, spoilNumber, extra);
  if (node.type === 'string') yield mutant('string', text, node, spoilWord, extra);
  if (node.type === 'boolean') yield mutant('boolean', text, node, () => String(!node.value));
  for (const [index, item] of (node.items ?? []).entries()) yield* ofJson(item, text, [...path, index]);
  for (const member of node.members ?? []) {
    yield mutant('key', text, member.key, (old) => old.replace(/^"*/, '$&q'));
    yield* ofJson(member.value, text, [...path, member.key.value]);
  }
}

function* ofTable({ header, rows }, isVolatile) {
  const whole = (text) => ({ start: 0, end: text.text.length });
  const extra = isVolatile ? { excuse: 'a volatile query' } : {};
  for (const cell of header.cells) yield mutant('column', cell, whole(cell), (old) => `q${old}`);
  for (const { cells, whole: line } of rows) {
    for (const cell of cells) yield mutant('cell', cell, whole(cell), spoilWord, extra);
    const madeUp = line.text.replace(/[^|\s][^|]*/g, 'q ');
    const added = mutant('row', line, whole(line), (old) => `${old}\n${madeUp}`, extra);
    yield { ...added, lines: [added.lines[0] + 1] };
  }
}

function* ofText(text) {
  for (const { 0: word, index } of text.text.matchAll(/[^\s|,]*\w[^\s|,]*/g)) {
    yield mutant('word', text, { start: index, end: index + word.length }, spoilWord);
  }
}

/** A misspelt method is wrong anywhere. A changed path is wrong where the page shows the answer. */
function* ofRequests({ steps, responses, block, lastLine }) {
  const requests = requestsOf(steps).filter(({ text }) => text);
  for (const step of requests) {
    const { source } = block.content.range();
    const line = source.line(step.span.line);
    const at = source.lineStart(step.span.line);
    if (step.span.file !== source.file || !line.trimStart().startsWith(`${step.method} ${step.target}`)) continue;
    const from = at + line.indexOf(step.method);
    yield { kind: 'method', source, from, to: from + 1, text: 'Q', lines: [step.span.line] };
    const api = /(?<=[/ ]_)[a-z]/.exec(line);
    if (!api || step !== requests.at(-1) || responses.length === 0) continue;
    const lines = Array.from({ length: lastLine - step.span.line + 1 }, (_, offset) => step.span.line + offset);
    yield { kind: 'path', source, from: at + api.index, to: at + api.index, text: 'q', lines };
  }
}

export function* mutantsOf(snippet, outcome) {
  yield* ofRequests(snippet);
  const isVolatile = outcome.diagnostics.some(({ rule }) => rule === 'volatile-query');
  for (const { value, table, text } of snippet.responses) {
    yield* value ? ofJson(value, text, []) : table ? ofTable(table, isVolatile) : ofText(text);
  }
}
