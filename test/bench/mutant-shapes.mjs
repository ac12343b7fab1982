// Each way to give a response of a Markdown page another shape. Every one also spoils a value, so the page is wrong.
import { ofResponse } from './mutants.mjs';

const BETWEEN = {
  'a shell block': '```bash\necho done\n```',
  'a note in JSON': 'The setting behind it:\n\n```json\n{ "enabled": true }\n```',
  'a prose table': '| Term | Meaning |\n| --- | --- |\n| shard | a part of an index |',
  'a request': '```console\nGET /_cluster/health?filter_path=number_of_nodes\n```',
  'a query': '```esql\nROW unrelated = 1\n```',
};

const MOVES = {
  'under a heading': (text) => `## What comes back\n\n${text}`,
  'under another topic': (text) => `## Next steps\n\nRead on.\n\n${text}`,
  'into a dropdown': (text) => `::::{dropdown} Result\n${text}\n::::`,
  'into details': (text) => `<details>\n<summary>Output</summary>\n\n${text}\n\n</details>`,
  'into a list': (text) => `- You get:\n\n${text.replace(/^(?=.)/gm, '  ')}`,
  'into a quote': (text) => text.replace(/^/gm, '> '),
};

const HEADERS = {
  untyped: (name) => name,
  bold: (name, type) => `**${name}:${type}**`,
  code: (name) => `\`${name}\``,
  'type in parentheses': (name, type) => `${name} (${type})`,
  capitals: (name) => name.toUpperCase().replaceAll('_', ' '),
  'other words': (_name, _type, index) => `Column ${index + 1}`,
};

const withoutAnnotations = (text) => text.replace(/\n(?:%|<!--) *TEST.*/g, '');
const cellsOf = (line) =>
  line
    .trim()
    .replace(/^\||\|$/g, '')
    .split(/(?<!\\)\|/)
    .map((cell) => cell.trim());

function withHeaders(text, spell) {
  const [header, ...rest] = text.split('\n');
  const cells = cellsOf(header).map((cell, index) => {
    const [, name = cell, type = 'keyword'] = /^(.*):(\w+)$/.exec(cell) ?? [];
    return spell(name, type, index);
  });
  return [`| ${cells.join(' | ')} |`, ...rest].join('\n');
}

function asFence(text, language, separator, rule) {
  const [header, , ...rows] = withHeaders(withoutAnnotations(text), HEADERS.untyped).split('\n').map(cellsOf);
  const dashes = rule ? [header.map((cell) => '-'.repeat(Math.max(cell.length, 3))).join('+')] : [];
  const lines = [header.join(separator), ...dashes, ...rows.map((row) => row.join(separator))];
  return `\`\`\`${language}\n${lines.join('\n')}\n\`\`\``;
}

function* shapesOfTable(text) {
  for (const [name, spell] of Object.entries(HEADERS)) yield ['retitle', name, withHeaders(text, spell)];
  yield ['retype', 'drawn', asFence(text, 'text', '|', true)];
  yield ['retype', 'csv', asFence(text, 'csv', ',', false)];
  yield ['retype', 'fenced', `\`\`\`\n${withoutAnnotations(text)}\n\`\`\``];
}

function* shapesOfFence(text) {
  const withInfo = (info, some = text) => some.replace(/^(`+).*/, `$1${info}`);
  yield ['retitle', 'a title', withInfo('console-result title="Response"')];
  yield ['retitle', 'a directive', withInfo('{code-block} console-result')];
  for (const language of ['json', 'js', 'text', '', 'console-results'])
    yield ['retype', language || 'none', withInfo(language, withoutAnnotations(text))];
}

function* shapesOf(text, isTable) {
  for (const [name, move] of Object.entries(MOVES)) yield ['move', name, move(text)];
  for (const [name, block] of Object.entries(BETWEEN)) yield ['block between', name, `${block}\n\n${text}`];
  yield* isTable ? shapesOfTable(text) : shapesOfFence(text);
}

export function* shapeMutantsOf(snippet, outcome, { page, isTutorial }) {
  const { source } = page;
  for (const response of page.markup === 'markdown' ? snippet.responses : []) {
    const { block } = response;
    if (block === snippet.block || block.margin !== '' || block.span.file !== source.file) continue;
    const values = [...ofResponse(response, snippet, outcome, isTutorial)];
    const value = values.find(
      ({ kind, isCompared }) => isCompared && ['number', 'string', 'cell', 'word'].includes(kind),
    );
    if (!value) continue;
    const from = source.lineStart(block.span.line);
    const to = source.lineEnd(block.lastLine);
    const spoiled = source.text.slice(from, value.from) + value.text + source.text.slice(value.to, to);
    for (const [kind, name, text] of shapesOf(spoiled, block.table !== undefined))
      yield { kind, name, source, from, to, text: `\n${text}` };
  }
}

/** Takes each `refresh` parameter out of a page. */
export function* refreshMutantsOf({ source }) {
  for (const { 0: found, index } of source.text.matchAll(/(?<=^(?:PUT|POST|DELETE) \S+)[?&]refresh(?:=\w+)?&?/gm)) {
    const text = found.endsWith('&') ? found[0] : '';
    yield { kind: 'no refresh', source, from: index, to: index + found.length, text };
  }
}
