// Each way to spoil one compared value of a snippet, as an edit of its page.
import { variationIn } from '../../dist/api/varying.js';
import { requestsOf } from '../../dist/syntax/steps.js';

const TOKEN_KEYS = ['cursor', '_scroll_id', 'pit_id'];

/** Changes the first digit, so that no rounding hides it. */
const spoilNumber = (text) => text.replace(/\d/, (digit) => String((Number(digit) % 9) + 1));
const spoilWord = (text) => (/^-?\d/.test(text) ? spoilNumber(text) : text.replace(/^["[`]*/, '$&q'));
const wholeOf = (text) => ({ start: 0, end: text.text.length });

/** `isCompared` is false for a value that the product does not compare, by its documented rules. */
function mutant(kind, text, { start, end }, spoil, isCompared = true) {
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
    isCompared: isCompared && !isWildcard,
  };
}

function* ofJson(node, text, path, varies) {
  if (node.type === 'number') yield mutant('number', text, node, spoilNumber, !varies(path));
  if (node.type === 'string') yield mutant('string', text, node, spoilWord, !varies(path));
  if (node.type === 'boolean') yield mutant('boolean', text, node, () => String(!node.value));
  for (const [index, item] of (node.items ?? []).entries()) yield* ofJson(item, text, [...path, index], varies);
  for (const member of node.members ?? []) {
    yield mutant('key', text, member.key, (old) => old.replace(/^"*/, '$&q'));
    yield* ofJson(member.value, text, [...path, member.key.value], varies);
  }
}

function* ofTable({ header, rows }, comparesRows) {
  for (const cell of header.cells) yield mutant('column', cell, wholeOf(cell), (old) => `q${old}`);
  for (const { cells, whole: line } of rows) {
    for (const cell of cells) yield mutant('cell', cell, wholeOf(cell), spoilWord, comparesRows);
    const madeUp = line.text.replace(/[^|\s][^|]*/g, 'q ');
    const added = mutant('row', line, wholeOf(line), (old) => `${old}\n${madeUp}`, comparesRows);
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
    yield { kind: 'method', source, from, to: from + 1, text: 'Q', lines: [step.span.line], isCompared: true };
    const api = /(?<=[/ ]_)[a-z]/.exec(line);
    if (!api || step !== requests.at(-1) || responses.length === 0) continue;
    const lines = Array.from({ length: lastLine - step.span.line + 1 }, (_, offset) => step.span.line + offset);
    yield { kind: 'path', source, from: at + api.index, to: at + api.index, text: 'q', lines, isCompared: true };
  }
}

/** The mutants of one response of a snippet that passed. */
export function* ofResponse(response, snippet, outcome, isTutorial) {
  const { value, table, text, block } = response;
  const caveats = outcome.comparisons.find(({ span }) => span === block.span)?.caveats.map(({ kind }) => kind) ?? [];
  if (caveats.includes('uncompared') || !outcome.checks.includes('response')) return;
  const variationAt = variationIn(response.request ?? requestsOf(snippet.steps).at(-1));
  const varies = (path) =>
    (path.length === 1 && TOKEN_KEYS.includes(path[0])) ||
    variationAt(path) === 'always' ||
    (isTutorial && variationAt(path) === 'in-tutorial');
  if (value) yield* ofJson(value, text, [], varies);
  else if (table) yield* ofTable(table, !caveats.includes('volatile'));
  else yield* ofText(text);
}

export function* mutantsOf(snippet, outcome, isTutorial) {
  yield* ofRequests(snippet);
  for (const response of snippet.responses) yield* ofResponse(response, snippet, outcome, isTutorial);
}
