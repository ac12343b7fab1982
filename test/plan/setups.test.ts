import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readSetups } from '../../src/plan/setups.js';
import { printJson } from '../../src/syntax/json.js';
import { sourcesOf } from '../../src/syntax/query-sources.js';
import { fence, folderWith, request, response, SEEDED } from '../support/pages.js';
import { planOf, snippetsOf } from '../support/plans.js';

async function setupOf(files, name = 'birds') {
  const folder = folderWith(files);
  return (await readSetups(folder, 'literal', folder)).get(name);
}

/** The body that creates the index, and the documents, as JSON text. */
async function indexOf(files) {
  const { steps, diagnostics } = await setupOf(files);
  expect(diagnostics).toEqual([]);
  const lines = steps[1]?.body.map((line) => printJson(line)) ?? [];
  return {
    definition: JSON.parse(printJson(steps[0].body[0])),
    actions: lines.filter((_, position) => position % 2 === 0),
    documents: lines.filter((_, position) => position % 2 === 1),
  };
}

async function faultOf(files) {
  const [{ file, line, column, message }] = (await setupOf(files)).diagnostics;
  return `${file}:${line}:${column} ${message}`;
}

describe('a CSV file', () => {
  test('with no types gets numbers and booleans from its cells, and takes brackets and slashes as text', async () => {
    const { definition, documents } = await indexOf({
      'birds.csv': 'name,grams,eggs,flies,ring\n//wren,9,6,TRUE,007\n"[kiwi, ""brown""]\nnorth",2.5e3,,false,[a]\n',
    });
    expect(definition.mappings.properties).toEqual({
      grams: { type: 'double' },
      eggs: { type: 'long' },
      flies: { type: 'boolean' },
    });
    expect(documents).toEqual([
      '{"name":"//wren","grams":9,"eggs":6,"flies":true,"ring":"007"}',
      '{"name":"[kiwi, \\"brown\\"]\\nnorth","grams":2.5e3,"flies":false,"ring":"[a]"}',
    ]);
  });

  test('with types has lists, escaped commas, comments, ids, ranges, objects and multi-fields', async () => {
    const { definition, actions, documents } = await indexOf({
      'birds.csv': [
        '// Seen in spring',
        '_id:keyword, name:keyword, seen:l, seen.text:keyword, eggs:integer_range, tag:json, nest.at:geo_point',
        'w, [wren\\, winter, "7"], 9007199254740993, x, 5..8, {"a":1\\,"b":[2]}, "POINT (1 2)"',
        '// Not yet counted',
        ', [rare] kiwi , "[+01, 2.0]", , , , [1.5, 2]',
      ].join('\n'),
    });
    expect(definition.mappings.properties).toMatchObject({
      seen: { type: 'long', fields: { text: { type: 'keyword' } } },
      tag: { type: 'flattened' },
      'nest.at': { type: 'geo_point' },
    });
    expect(actions).toEqual(['{"index":{"_id":"w"}}', '{"index":{}}']);
    expect(documents).toEqual([
      '{"name":["wren, winter","7"],"seen":9007199254740993,"eggs":{"gte":"5","lt":"8"},"tag":{"a":1,"b":[2]},"nest.at":"POINT (1 2)"}',
      '{"name":"[rare] kiwi","seen":[1,2.0],"nest.at":[1.5,2]}',
    ]);
  });

  test.each([
    ['semicolons', 'name;grams\nwren;9\n'],
    ['tabs', 'name\tgrams\nwren\t9\n'],
    ["Excel's first line", 'sep=;\nname;grams\nwren;9'],
    ['a byte-order mark and CRLF', '\uFEFFname,grams\r\nwren,9\r\n'],
    ['UTF-16', Buffer.from('\uFEFFname,grams\nwren,9\n', 'utf16le')],
    ['empty rows and columns', '\nname,grams,,\n,,,\nwren,9,,\n\n'],
    ['quotes and spaces', '"name" , "grams"\n "wren" , "9" \n'],
  ])('with %s gives the same documents', async (_, content) => {
    expect((await indexOf({ 'birds.csv': content })).documents).toEqual(['{"name":"wren","grams":9}']);
  });

  test.each([
    ['a:integer,b\n1,x\n2.5,y', '3:1 "2.5" in the column "a" is not a whole number'],
    ['a,b:double\nx,"1,5"', '2:3 "1,5" in the column "b" is not a number'],
    ['a:long\n[1, n/a]', '2:5 "n/a" in the column "a" is not a number'],
    ['a;b\nx;2\ny;1,500', '3:3 "1,500" in the column "b" could be read in more than one way'],
    ['a\n1\nn/a', '3:1 "n/a" in the column "a" could be read in more than one way'],
    ['a:date\n44259', '2:1 "44259" in the column "a" is not a date'],
    ['a,b\n', '1:1 No row follows this header'],
    ['a:boolean\nyes', '2:1 "yes" in the column "a" is not true or false'],
    ['a:date\n01/02/2031', '2:1 "01/02/2031" in the column "a" is not a date'],
    ['a:json\n{"b"}', '2:1 "{"b"}" in the column "a" is not JSON'],
    ['a,b\n1,2,3', '2:1 This row has 3 cells, but the header in line 1 has 2'],
    ['a,b\n\n1', '3:1 This row has 1 cell, but the header in line 1 has 2'],
    ['Birds,\nname,grams', "2:6 The header in line 1 gives this cell's column no name"],
    ['a,b\n1,2\na,b', '3:1 This row repeats the header'],
    ['a,a:long\n1,2', '1:3 Two columns are named "a"'],
    ['a,b\n1,"x\n2,y', '2:3 This quote is not closed'],
    ['a,b\n"x" y,1', '2:5 Text follows the closing quote'],
    ['a:long\n[1,,2]', '2:4 A list cannot hold an empty value'],
    ['\n', '1:1 This file has no header'],
    [Buffer.from('a\nm\xf6we', 'latin1'), '2:2 This character is not valid UTF-8'],
  ])('%j is turned down at its fault', async (content, fault) => {
    expect(await faultOf({ 'birds.csv': content })).toContain(`birds.csv:${fault}`);
  });

  test('gives back any text that was quoted as in RFC 4180', async () => {
    const cell = fc.string({ unit: fc.constantFrom(...'a ,;"\n\\[]/{') }).map((text) => `x${text}`);
    const property = fc.asyncProperty(fc.array(fc.record({ a: cell, b: cell }), { minLength: 1 }), async (rows) => {
      const lines = rows.map(({ a, b }) => [a, b].map((text) => `"${text.replaceAll('"', '""')}"`).join(','));
      const { documents } = await indexOf({ 'birds.csv': ['a,b', ...lines].join('\n') });
      expect(documents.map((document) => JSON.parse(document))).toEqual(rows);
    });
    await fc.assert(property, { ...SEEDED, numRuns: 60 });
  });
});

describe('a mapping file', () => {
  const properties = { ring: { type: 'keyword' }, seen: { type: 'date', format: 'dd/MM/yyyy' } };

  test('replaces the mapping, and gives the columns their types', async () => {
    const files = { 'birds.csv': 'ring,seen,eggs:long\n12,01/02/2031,3', 'birds.mapping.json': { properties } };
    expect(await indexOf(files)).toMatchObject({
      definition: { mappings: { properties } },
      documents: ['{"ring":"12","seen":"01/02/2031","eggs":3}'],
    });
  });

  test('with only settings leaves the mapping to the header', async () => {
    const settings = { 'index.mode': 'lookup' };
    const { definition } = await indexOf({ 'birds.csv': 'ring:keyword\n1', 'birds.mapping.json': { settings } });
    expect(definition).toEqual({ settings, mappings: { properties: { ring: { type: 'keyword' } } } });
  });

  test('alone makes an empty index, with a type before 7.0', async () => {
    const setup = await setupOf({ 'birds.mapping.json': { properties } });
    expect(setup.steps).toHaveLength(1);
    expect(JSON.parse(printJson(setup.stepsFor('6.8.23')[0].body[0]))).toEqual({ mappings: { _doc: { properties } } });
  });

  test.each([
    ['{\n  "properties" {}\n}', '2:16 Expected ":"'],
    ['{ "settings": {}, "properties": {} }', '1:19 "properties" cannot stand here'],
    ['[]', '1:1 A mapping file holds one JSON object'],
  ])('%j is turned down at its fault', async (content, fault) => {
    const files = { 'birds.csv': 'a\n1', 'birds.mapping.json': content };
    expect(await faultOf(files)).toContain(`birds.mapping.json:${fault}`);
  });
});

describe('an NDJSON file', () => {
  test.each([
    ['documents', '{"_id": 1, "grams": 9.0}\n\n'],
    ['a list', '[\n  {"_id": "1", "grams": 9.0}\n]'],
    ['bulk lines', '{"index": {"_id": "1"}}\n{"grams": 9.0}'],
    ['search hits', '{"_index": "other", "_id": "1", "_source": {"grams": 9.0}}'],
  ])('may hold %s', async (_, content) => {
    expect(await indexOf({ 'birds.ndjson': content })).toMatchObject({
      actions: ['{"index":{"_id":"1"}}'],
      documents: ['{"grams":9.0}'],
    });
  });

  test.each([
    ['{"a": 1}\n{"a": 2,}', '2:8 JSON allows no comma'],
    ['{"a": 1}\n7', '2:1 A document must be a JSON object'],
    ['{"index": {}}\n{"a": 1}\n{"a": 2}\n{"a": 3}', '3:1 Expected an "index" or "create" action'],
    ['{"index": {}}', '1:1 No document follows this action'],
    ['', '1:1 This file holds no document'],
  ])('%j is turned down at its fault', async (content, fault) => {
    expect(await faultOf({ 'birds.ndjson': content })).toContain(`birds.ndjson:${fault}`);
  });
});

test('a file of requests wins over a data file, but two of one kind clash', async () => {
  expect((await setupOf({ 'birds.console': 'PUT /other', 'birds.csv': '"' })).steps).toMatchObject([
    { target: '/other' },
  ]);
  expect(await faultOf({ 'birds.csv': 'a\n1', 'birds.ndjson': '{}' })).toContain('Two files define the setup "birds"');
});

test.each([
  ['esql', 'FROM a, "b", c::data METADATA _id | LOOKUP JOIN d ON x', 'a b c d'],
  ['esql', 'SET x = 1; FROM a, (FROM b | LIMIT 1), c | WHERE x IN (TS d | KEEP x)', 'a c b d'],
  ['esql', 'ROW a = "FROM b" // FROM c\n| EVAL d = TRIM(e)', ''],
  ['esql', 'PROMQL step=1h index=a,b-* cost=(sum(index))', 'a b-*'],
  ['esql', 'ROW x = 1 | ENRICH _coordinator:a ON x | ENRICH b', 'a b'],
  ['sql', 'SELECT EXTRACT(YEAR FROM born) FROM (SELECT * FROM "a-*") ORDER BY 1 DESC LIMIT 2', 'a-*'],
  ['sql', 'DESCRIBE a;', 'a'],
  ['sql', 'show columns in a', 'a'],
  ['sql', "SHOW TABLES LIKE 'a%'", 'a*'],
])('the %s query %j reads %j', (language, query, names) => {
  expect(
    sourcesOf(query, language)
      .map(({ name }) => name)
      .join(' '),
  ).toBe(names);
});

describe('implied setups', () => {
  const FILES = {
    'birds.csv': 'name\nwren',
    'birds_broken.csv': '"',
    'bird_watcher.console': 'PUT /_ingest/pipeline/watcher\n{}',
    'rings.csv': 'ring\n1',
    'nests.csv': 'tree\noak',
    'nests_empty.console': 'PUT /nests',
    'ring_policy.console': 'PUT /_enrich/policy/ring_policy\n{"match": {"indices": "rings"}}',
    'ringed.console': 'PUT /_query/view/ringed\n{"query": "FROM birds, ringed | ENRICH ring_policy"}',
  };
  const implied = async (page) =>
    snippetsOf(await planOf(page, 'page.md', { setups: folderWith(FILES) })).map(({ setups }) =>
      setups.map(({ name }) => name).join(' '),
    );
  const query = (path, text, ...annotations) => request(`POST ${path}\n{"query": "${text}"}`, ...annotations);

  test('come after those that they need, and once in a scenario', async () => {
    expect(await implied(fence('esql', 'FROM ringed') + fence('esql', 'FROM rings', 'TEST[continued]'))).toEqual([
      'birds rings ring_policy ringed',
      '',
    ]);
    expect(await implied(fence('esql', 'FROM x', 'TEST[setup:ring_policy]'))).toEqual(['rings ring_policy']);
  });

  test('of a pattern are those that create what it matches, or are broken', async () => {
    expect(await implied(fence('esql', 'FROM bird*'))).toEqual(['birds birds_broken']);
  });

  test('of a pattern do not make one index twice', async () => {
    expect(await implied(fence('esql', 'FROM nest*'))).toEqual(['nests']);
  });

  test('are given to requests that hold a query, unless they must fail', async () => {
    expect(await implied(query('/_query', 'FROM birds') + query('/_sql', 'SELECT * FROM rings'))).toEqual([
      'birds',
      'rings',
    ]);
    expect(await implied(query('/_query', 'FROM birds', 'TEST[catch:bad_request]'))).toEqual(['']);
    expect(await implied(query('/_query', 'FROM birds') + response('{"error": {...}}'))).toEqual(['']);
    expect(await implied(request('GET /birds/_search'))).toEqual(['']);
  });

  test('are not given for a view or a policy that the page makes, but for what that reads', async () => {
    const view = request('PUT /_query/view/ringed\n{"query": "FROM rings"}');
    expect(await implied(view + fence('esql', 'FROM ringed'))).toEqual(['rings', '']);
  });

  test('are not read until a page asks', async () => {
    const plan = await planOf(fence('esql', 'FROM birds'), 'page.md', { setups: folderWith(FILES) });
    expect(plan.diagnostics).toEqual([]);
  });
});
