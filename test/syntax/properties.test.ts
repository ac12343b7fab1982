import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileJavaRegex, PatternError, quoteJava } from '../../src/syntax/java-regex.js';
import { parseJson, parseShownJson } from '../../src/syntax/json-parser.js';
import { JsonError } from '../../src/syntax/json-scanner.js';
import { prettyJson, printJson } from '../../src/syntax/json.js';
import { commandsOf, queryStarts, sortKeysQuery } from '../../src/syntax/query.js';
import { parseTable } from '../../src/syntax/table.js';
import { encodeTarget } from '../../src/syntax/url.js';
import { parseYaml } from '../../src/syntax/yaml.js';
import { Problem } from '../../src/diagnostics/diagnostic.js';
import { LANGUAGES } from '../../src/config/choices.js';
import { SEEDED } from '../support/pages.js';
import { excerpt, planOf, requestsIn } from '../support/plans.js';

const PIECES = [
  ...'{ } [ ] ( ) " """ \\ , : ... | * + ? # // /* */ <1> $body 1 -0.5e3 a é 😀 % & - > = (?'.split(' '),
  ...[
    '\n',
    '\n',
    '\n',
    ' ',
    '\t',
    'GET /x\n',
    'startyaml\n',
    '\n```bash\ncurl localhost:9200/a ',
    '\n```sql\nSELECT ',
    '\n```json\nGET /_search\n',
    " -d '",
    "'",
    '`',
    ' <<E\n',
    '$(',
    '${',
    '"FROM a | LIMIT 1',
    'endyaml',
    '- do:',
    'FROM a',
    ' SORT ',
    '\\Q',
    '\\p{',
    '| a:i |\n| --- |\n',
  ],
  ...[
    '\n```console\n',
    '\n```esql\n',
    '\n```console-result\n',
    '\n```\n',
    '\n% TEST[',
    's/',
    '/',
    ']\n',
    '<!--',
    '-->',
    '---\n',
    '```{tip}\n',
  ],
  ...[
    '\n[source,console]\n----\n',
    '\n[source,esql]\n----\n',
    '\n----\n',
    '\n// TESTRESPONSE[',
    '\n|===\n',
    '\n////\n',
    '\ninclude::',
    '\n== ',
  ],
];
const anyText = fc
  .array(fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...PIECES) }, fc.string({ unit: 'binary' })), {
    maxLength: 40,
    size: 'max',
  })
  .map((parts) => parts.join(''));

test.each([
  ['JSON', parseJson, JsonError],
  ['shown JSON', (text) => parseShownJson(text, 'escaped'), JsonError],
  ['YAML', parseYaml, JsonError],
  ['Console', requestsIn, Problem],
  ['table', (text) => ['markdown', 'psv', 'dsv'].map((style) => parseTable(excerpt(text), style)), Problem],
  ['Java pattern', compileJavaRegex, PatternError],
  ['ES|QL', (text) => [commandsOf(text), queryStarts(text), sortKeysQuery(text)], Problem],
])('the %s parser gives a value or its own error for any text', (_, parse, Expected) => {
  const property = fc.property(anyText, (text) => {
    try {
      parse(text);
    } catch (error) {
      expect(error).toBeInstanceOf(Expected);
    }
  });
  fc.assert(property, { ...SEEDED, numRuns: 2000 });
});

test.each(['page.md', 'page.adoc'])('any text can be planned as %s, and each finding lies inside it', async (name) => {
  const property = fc.asyncProperty(anyText, async (raw) => {
    const text = raw.replace(/[\0\r]/g, '');
    const { diagnostics, scenarios } = await planOf(text, name, { languages: [...LANGUAGES] });
    for (const { rule, line, message } of [
      ...diagnostics,
      ...scenarios.flatMap(({ snippets }) => snippets.flatMap((one) => one.diagnostics)),
    ]) {
      expect(rule, message).not.toBe('unreadable-page');
      expect(line).toBeLessThanOrEqual(text.split('\n').length);
    }
  });
  await fc.assert(property, { ...SEEDED, numRuns: 1000 });
});

test('JSON reads back as what it was, however it is printed', () => {
  const property = fc.property(fc.json(), (text) => {
    expect(printJson(parseJson(prettyJson(parseJson(text))))).toBe(text);
  });
  fc.assert(property, SEEDED);
});

test('a quoted pattern matches just its text', () => {
  fc.assert(
    fc.property(anyText, (text) => compileJavaRegex(`\\A${quoteJava(text)}\\z`).test(text)),
    SEEDED,
  );
});

test('a target is fit for the wire, and encoding it again changes nothing', () => {
  const property = fc.property(anyText, (text) => {
    expect(encodeTarget(text)).toMatch(/^\/(?!\/)[!-~]*$/);
    expect(encodeTarget(encodeTarget(text))).toBe(encodeTarget(text));
  });
  fc.assert(property, SEEDED);
});
