import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check } from '../support/cli.js';
import { fence, folderWith, listing, table } from '../support/pages.js';
import { planOf } from '../support/plans.js';

/** Stands in a page's template wherever a value may change. */
const SLOT = '\u0000';
/** Words that the server answers with, among them some that a page could take for its own markup. */
const WORDS = ['kite', 'a|b', 'x, y', 'say "hi"', '```', '----', '<1>', 'null', '...', '// no', 'é😀'];

const rowOf = ({ word, number }) => `ROW w = ${JSON.stringify(word)}, n = ${number} | LIMIT 1`;
const bodyOf = (values) => JSON.stringify({ query: rowOf(values) });
const asked = (values, parameters = 'filter_path=values') => `POST /_query?${parameters}\n${bodyOf(values)}`;
const JSON_ANSWER = `{\n  "values": [ [ "${SLOT}", ${SLOT} ] ] // one row\n}`;

/** Each kind of response, as a snippet with two slots: one for the word and one for the number. */
const IN_ANY_MARKUP = {
  json: (block, values) => block('console', asked(values)) + block('console-result', JSON_ANSWER),
  excerpt: (block, values) =>
    block('console', asked(values, 'pretty')) + block('console-result', `…\n"values": [["${SLOT}", ${SLOT}]] <1>`),
  cutOff: (block, values) =>
    block('console', asked(values, 'pretty')) + block('console-result', `{ "values": [["${SLOT}", ${SLOT}]],\n  ...`),
  pasted: (block, values) =>
    block('console', `GET /_count?filter_path=count\n${asked(values)}`) +
    block(
      'console-result',
      `# GET /_count 200 OK\n{ "count": 0 }\n# POST /_query 200 OK\n#! A warning\n${JSON_ANSWER}`,
    ),
  csv: (block, values) =>
    block('console', asked(values, 'format=csv')) + block('console-result', `w,n\n${SLOT},${SLOT}`),
};
const IN_MARKDOWN = {
  typedTable: (block, values) => block('esql', rowOf(values)) + table('w:keyword | n:integer', `${SLOT} | ${SLOT}`),
  untypedTable: (block, values) => block('esql', rowOf(values)) + table('**w** | `n`', `${SLOT} | ${SLOT}`),
  inList: (block, values) => `1. Ask:\n\n${IN_ANY_MARKUP.json(block, values).replace(/^(?=.)/gm, '   ')}`,
};
/** A json fence is taken for a response only on a page that has no language of its own for responses. */
const IN_TUTORIAL = {
  curl: (block, values) =>
    block('bash', `curl localhost:9200/_query?filter_path=values --json '${bodyOf(values)}'`) +
    `The response:\n\n${block('json', JSON_ANSWER)}`,
};
/** Snippets that are wrong in a way that no edit of a value mends. They have no slots. */
const UNMENDABLE = {
  unrelated: (block, values) => block('console', asked(values)) + block('console-result', '{ "mappings": {} }'),
  noRows: (block) =>
    block('console', 'POST /_query\n{"query": "ROW n = 1 | WHERE n > 1 | LIMIT 1"}') +
    block('console-result', '{ "values": [[1]], ... }'),
  variable: (block) =>
    block('console', asked({ word: 'kite', number: 1 })) +
    block('console-result', '{ "values": [["{{ site.word }}", 1]] }'),
};

const snippetOf = (kinds) =>
  fc.record({
    kind: fc.constantFrom(...Object.keys(kinds)),
    word: fc.oneof(fc.constant('kite'), fc.constantFrom(...WORDS)),
    number: fc.integer({ min: 1, max: 2 }),
  });

/** Every page shows "kite" and 1, and is right where its queries happen to give those. */
function generatePages() {
  const pageOf = (extension, block, kinds) =>
    fc.array(snippetOf(kinds), { minLength: 1, maxLength: 3 }).map((snippets) => {
      const template = snippets.map((one) => `Some prose.\n\n${kinds[one.kind](block, one)}`).join('');
      let slot = 0;
      const text = template.replaceAll(SLOT, () => (slot++ % 2 === 0 ? 'kite' : '1'));
      return { extension, snippets, template, text };
    });
  const markdown = pageOf('md', fence, { ...IN_ANY_MARKUP, ...IN_MARKDOWN, ...UNMENDABLE });
  const asciidoc = pageOf('adoc', listing, { ...IN_ANY_MARKUP, ...UNMENDABLE });
  const pages = fc.sample(fc.oneof(markdown, markdown, asciidoc, pageOf('md', fence, IN_TUTORIAL)), {
    seed: 20,
    numRuns: 60,
  });
  return pages.map((page, index) => ({ ...page, name: `${index}.${page.extension}` }));
}

/** Matches the page with any value on one line in each slot, quoted or not. */
function patternOf(template) {
  const parts = template.replaceAll(`"${SLOT}"`, SLOT).split(SLOT);
  return new RegExp(`^${parts.map((part) => part.replace(/[^\w\s]/g, '\\$&')).join('.+')}$`);
}

async function blocksOf(text, name) {
  const { page } = await planOf(text, name);
  return page.blocks.map(({ language, table: style, span, lastLine }) => [language, style, span.line, lastLine]);
}

test('after --update, what passed still passes, the blocks are the same, and only values in responses changed', async () => {
  const pages = generatePages();
  const config = { languages: ['curl'], crossCheck: 'off' };
  const cwd = folderWith({
    'doctest.config.json': config,
    ...Object.fromEntries(pages.map(({ name, text }) => [name, text])),
  });
  const before = await check(cwd);
  const update = await check(cwd, ['--update']);
  const after = await check(cwd);
  expect(after.statuses).toEqual(update.statuses);

  for (const { name, snippets, template, text } of pages) {
    const statusesIn = ({ results }) => results.filter(({ file }) => file === name).map(({ status }) => status);
    const updated = readFileSync(join(cwd, name), 'utf8');
    const isRight = ({ kind, word, number }) => !(kind in UNMENDABLE) && word === 'kite' && number === 1;
    expect(statusesIn(before), text).toEqual(snippets.map((one) => (isRight(one) ? 'passed' : 'failed')));
    expect(statusesIn(after), updated).toEqual(snippets.map(({ kind }) => (kind in UNMENDABLE ? 'failed' : 'passed')));
    expect(updated).toMatch(patternOf(template));
    expect(await blocksOf(updated, name)).toEqual(await blocksOf(text, name));
    if (snippets.every((one) => isRight(one) || one.kind in UNMENDABLE)) expect(updated).toBe(text);
  }
  const left = update.results.filter(({ status }) => status === 'failed');
  expect(left.length).toBeGreaterThan(5);
  for (const { diagnostics } of left) expect(diagnostics.map(({ rule }) => rule)).toContain('not-updated');
});
