import { describe, expect, test } from 'vitest';
import { bodyText } from '../../src/api/body.js';
import { lint } from '../../src/index.js';
import { lintFindings } from '../../src/report/results.js';
import { skipReason } from '../../src/report/skip-reasons.js';
import { fence, folderWith, listing, request } from '../support/pages.js';
import { planOf, snippetsOf } from '../support/plans.js';

const JSON_TYPE = "-H 'Content-Type: application/json'";
const curl = (rest) => fence('bash', `curl ${rest}`);

/** What each snippet sends, or why it is skipped. */
async function sent(page, flags = {}, name = 'page.md') {
  return snippetsOf(await planOf(page, name, flags)).flatMap(({ skip, steps = [] }) =>
    skip
      ? [skipReason(skip)]
      : steps.map((step) => step.query?.text.trim() ?? [step.method, step.target, bodyText(step)].join(' ').trim()),
  );
}
const findings = async (page, flags = {}) =>
  lintFindings(await planOf(page, 'page.md', flags)).map(({ rule, line, column }) => `${line}:${column} ${rule}`);

describe('which blocks run', () => {
  const others = curl('localhost:9200/a/_count') + fence('json', 'GET /b/_count');

  test('on a page with no console block, curl and HTTP text do, as a guess', async () => {
    expect(snippetsOf(await planOf(others))).toMatchObject([
      { language: 'curl', isGuessed: true },
      { language: 'http', isGuessed: true },
    ]);
  });

  test('beside a console block or an annotation, and in AsciiDoc, they are named', async () => {
    expect(await findings(others + request('GET /'))).toEqual(['1:1 untested-request', '5:1 untested-request']);
    expect(await sent(others + fence('esql', 'ROW a = 1', 'TEST[skip:no]'))).toEqual(['no']);
    expect(await sent(listing('sh', 'curl localhost:9200'), {}, 'page.adoc')).toEqual([]);
  });

  test('the config chooses, and then nothing is a guess', async () => {
    const plan = await planOf(others + request('GET /'), 'page.md', { languages: ['curl'] });
    expect(snippetsOf(plan)).toMatchObject([{ language: 'curl', isGuessed: false }, { language: 'console' }]);
    expect(await sent(others, { languages: [] })).toEqual([]);
    expect(await findings(others, { languages: [] })).toEqual(['5:1 untested-request']);
  });

  test('TEST runs one block in its own spelling, and NOTCONSOLE keeps one out', async () => {
    expect(await sent(request('GET /') + fence('sh', 'curl localhost:9200/a', 'TEST'))).toEqual(['GET /', 'GET /a']);
    const kept = fence('sh', 'curl localhost:9200/a', 'NOTCONSOLE');
    expect([await sent(kept), await findings(kept)]).toEqual([[], []]);
  });

  test('turning a language on changes no id', async () => {
    const page = fence('json', 'GET /a/_count') + request('GET /a/_count');
    const ids = async (languages) => snippetsOf(await planOf(page, 'page.md', { languages })).map(({ id }) => id);
    const [alone] = await ids([]);
    expect(await ids(['http'])).toEqual([expect.not.stringMatching(alone), alone]);
  });

  test.each([
    ['console', 'QUT kites\n{}'],
    ['console', 'QELETE kites'],
    ['console', 'gte kites/_search'],
    ['console', 'GTE /kites'],
    ['console', 'kites/_search'],
    ['json', 'PSOT /kites/_search'],
    ['', 'QUT kites\n{}'],
  ])('a request that is misspelt is no prose: %s %j', async (language, text) => {
    expect(await findings(fence(language, text))).toEqual([expect.stringMatching(/^2:\d bad-console$/)]);
  });

  test('a terminal under "console" is prose, but for its curl commands', async () => {
    const page = request('Listening on 9200') + request('$ npm start') + request('$ curl localhost:9200/a');
    expect([await sent(page), await findings(page)]).toEqual([['GET /a'], []]);
  });

  test.each([
    curl('-O https://artifacts.elastic.co/downloads/a.tar.gz'),
    curl('-fsSL https://elastic.co/start-local | sh'),
    curl('localhost:5601/api/saved_objects/_find'),
    curl('localhost:3000/search?q=a'),
    curl('$API/users/1'),
    curl('https://example.es/a'),
    fence('http', 'POST /users/login'),
    `\`\`\`\`markdown\n${curl('localhost:9200/a')}\`\`\`\`\n`,
    fence('dockerfile', 'FROM a\nRUN curl localhost:9200'),
    fence('yaml', 'run: |\n  curl localhost:9200'),
  ])('what is not for Elasticsearch is prose: %#', async (block) => {
    const page = curl('localhost:9200') + block;
    expect([await sent(page), await findings(page)]).toEqual([['GET /'], []]);
  });

  test('the other requests of a page tell whose a plain path is', async () => {
    const page =
      curl('-XPUT search.example.com/kites') + curl('search.example.com/kites/_count') + fence('', 'DELETE /kites');
    expect(await sent(page)).toEqual(['PUT /kites', 'GET /kites/_count', 'DELETE /kites']);
  });
});

describe('HTTP text', () => {
  test.each([
    ['GET http://me:secret@localhost:9200/a/_count', 'GET /a/_count'],
    ['get localhost:9200/a/_count', 'GET /a/_count'],
    ['GET {{baseUrl}}/a/_count', 'GET /a/_count'],
    ['POST /a/_doc HTTP/1.1\nHost: localhost:9200\nContent-Length: 9\n\n{ "a": 1 }', 'POST /a/_doc {"a":1}'],
    ['GET remote:a/_count', 'GET remote:a/_count'],
  ])('%j is sent as %s', async (text, wire) => {
    expect(await sent(fence('http', text))).toEqual([wire]);
  });

  test('a body may have a block of its own', async () => {
    const page = `${fence('http', 'PUT /a/_doc/1')}With this body:\n\n${fence('json', '{ "a": 1 }')}`;
    expect(await sent(page)).toEqual(['PUT /a/_doc/1 {"a":1}']);
  });
});

describe('the data of curl', () => {
  test.each([
    [`${JSON_TYPE} localhost:9200/a/_doc -d "{\n  \\"a\\": \\"b\\" 1 }"`, '3:16 bad-json'],
    [`${JSON_TYPE} localhost:9200/a/_doc -d '{ "a": 1,\n "b": """x""" }'`, '3:9 bad-json'],
    [`${JSON_TYPE} localhost:9200/a/_bulk -d '\n{"index":{}}\n{"a":1}'`, '4:7 bad-curl'],
    [`${JSON_TYPE} localhost:9200/a/_bulk -d '\n{"index":{}}\n{\n"a":1}\n'`, '4:1 bad-curl'],
    [`${JSON_TYPE} localhost:9200/a/_bulk -d @- <<END\n{"index":{}}\n{"a":1}\nEND`, '3:1 bad-curl'],
    ["localhost:9200/a/_doc \\ \n -d '{}'", '2:28 bad-curl'],
  ])('a fault is placed through the quoting: %#', async (rest, finding) => {
    expect(await findings(curl(rest))).toEqual([finding]);
  });

  test('data that is not JSON goes as it stands', async () => {
    expect(await sent(curl("localhost:9200/a/_doc -H 'Content-Type: application/yaml' -d 'a:  1'"))).toEqual([
      'POST /a/_doc a:  1',
    ]);
  });

  test('a file is read within the project only, and its faults are placed in it', async () => {
    const page = ['data/a.json', '../../outside.json']
      .map((file) => curl(`localhost:9200/a/_doc --json @${file}`))
      .join('');
    const folder = folderWith({
      'outside.json': '{ secret',
      'project/data/a.json': '{\n "a" 1 }',
      'project/docs/a.md': page,
    });
    const { diagnostics } = await lint({ cwd: `${folder}/project`, cache: false });
    expect(diagnostics).toMatchObject([{ rule: 'bad-json', file: 'data/a.json', line: 2, column: 6 }]);
  });
});

describe('a synopsis', () => {
  test.each([
    ['PUT /{index}/_doc/{id}', '{index}'],
    ['GET /<your index>/_count', '<your index>'],
    ['GET /:index/_count', ':index'],
    ['GET /a/_doc/YOUR_ID', 'YOUR_ID'],
    ['PUT /a/_doc/1?if_seq_no=X&if_primary_term=Y\n{}', 'X'],
    ['GET /_search/scroll\n{ "scroll_id": "<scroll_id>" }', '<scroll_id>'],
    ['GET /_search\n{ "pit": { "id": "<your PIT ID>" } }', '<your PIT ID>'],
    ['curl localhost:9200/_sql --json \'{"cursor":"<cursor>"}\'', '<cursor>'],
    ['GET /a/_search\n{ "query": { ... } }', '...'],
    ['GET /a/_search\n{ "size": <number> }', '<number>'],
    ['POST /a/_bulk\n{ "index": {} }\n{ "a": 1 }\n…', '…'],
  ])('%j is skipped for %s', async (text, placeholder) => {
    expect(await sent(request(text))).toEqual([`a synopsis: ${placeholder} is a placeholder`]);
  });

  test.each([
    'PUT /<logs-{now/d}>',
    'GET /a/_doc/${body._id}',
    'GET /a/_search?q=n:[a TO b]',
    'PUT /a/_doc/1 {"a":"<b> ..."}',
  ])('%j is none', async (text) => {
    expect(await sent(request(text))).toEqual([text]);
  });

  test('or a request to Kibana is named, and the rest of its block runs', async () => {
    const page = request('GET kbn:/api/status\nPUT /a\n{ ... }\nGET /a/_count');
    expect(await sent(page)).toEqual(['GET /a/_count']);
    expect(await findings(page)).toEqual(['2:1 untested-request', '3:1 untested-request']);
  });

  test('may be HTTP text that only describes the lines of its body', async () => {
    expect(await sent(fence('text', 'POST _bulk\n# an action\n# a document'))).toEqual([
      expect.stringContaining('no lines'),
    ]);
  });

  test('does not end a chain', async () => {
    const { scenarios } = await planOf(
      request('PUT /a') + request('GET /{index}') + request('GET /a', 'TEST[continued]'),
    );
    expect(scenarios.map(({ snippets }) => snippets.length)).toEqual([2, 1]);
  });

  test('a request under catch:param is not sent, so alone it is skipped', async () => {
    expect(await sent(request('GET /a', 'TEST[catch:param]'))).toEqual([expect.stringContaining('catch:param')]);
    expect(await sent(request('PUT /a\nGET /a', 'TEST[catch:param]'))).toEqual(['PUT /a']);
  });
});

describe('ES|QL', () => {
  test.each([
    ['FROM a\n\n// The second\nFROM b\n| LIMIT 1', ['FROM a', '// The second\nFROM b\n| LIMIT 1']],
    ['ROW a = 1\n// Or\nROW a = 2', ['ROW a = 1', '// Or\nROW a = 2']],
    ['FROM a\n\n| LIMIT 1', ['FROM a\n\n| LIMIT 1']],
    ['SET a = 1;\n\nFROM b', ['SET a = 1;\n\nFROM b']],
    ['FROM a, (\n\nFROM b)', ['FROM a, (\n\nFROM b)']],
    ['ROW a = """\n\nFROM b"""', ['ROW a = """\n\nFROM b"""']],
    ['FROM a [METADATA _id]', ['FROM a [METADATA _id]']],
    ['FROM a | WHERE b == ?c', ['a synopsis: ?c is a placeholder']],
    ['POST /_query\n{ "query": "ROW a = 1" }', ['POST /_query {"query":"ROW a = 1"}']],
  ])('%j holds these queries', async (text, queries) => {
    expect(await sent(fence('esql', text))).toEqual(queries);
  });

  test.each(['-- all\nFROM a', '# all\nFROM a', 'SELECT a FROM b', 'FORM a', '| FROM a', 'Query:\nFROM a'])(
    '%j is a broken query, and no fragment',
    async (text) => {
      expect(await findings(fence('esql', text))).toEqual(['2:1 bad-esql']);
    },
  );

  test.each([
    ['python', '>>> print(query)\nFROM a\n| LIMIT 1\n>>> other()', ['FROM a\n| LIMIT 1']],
    ['python', '>>> print(query)\nFROM a', ['FROM a']],
    ['python', 'run("""\n  FROM a\n  | LIMIT 1\n""")', ['FROM a\n  | LIMIT 1']],
    ['python', 'run("FROM a "\n    "| LIMIT 1")', ['FROM a | LIMIT 1']],
    ['python', 'run(f"FROM a | LIMIT {size}")', ['a synopsis: {size} is a placeholder']],
    ['python', 'from elasticsearch import Elasticsearch', []],
    ['ruby', 'query.to_s\n# => "FROM a | WHERE b == \\"c\\""', ['FROM a | WHERE b == "c"']],
    ['ruby', 'query = <<~ESQL\n  FROM a\n  | LIMIT #{size}\nESQL', ['a synopsis: #{size} is a placeholder']],
    ['js', 'run(`FROM ${index} | LIMIT 1`)', ['a synopsis: ${index} is a placeholder']],
    ['js', 'run(\'FROM a | DISSECT b "%{c} %{d}"\')', ['FROM a | DISSECT b "%{c} %{d}"']],
    ['java', 'run("FROM a | LIMIT " + size)', ['a synopsis: + size is a placeholder']],
    ['java', 'run("FROM User u WHERE u.id = 1")', []],
    ['dockerfile', 'FROM node:20\nRUN npm ci | tee log', []],
  ])('inside %s: %j', async (language, text, queries) => {
    expect(await sent(fence(language, text), { languages: ['embedded'] })).toEqual(queries);
  });
});

describe('SQL', () => {
  const read = async (text) => {
    const [{ steps, responses, skip }] = snippetsOf(
      await planOf(fence('sql', text), 'page.md', { languages: ['sql'] }),
    );
    const resultOf = (step) => responses.find((response) => response.request === step)?.text.text;
    return skip?.kind ?? steps.map((step) => [step.query.text, resultOf(step)]);
  };

  test.each([
    ["SELECT ';' AS a;\n\n a\n---\n;", [["SELECT ';' AS a", ' a\n---\n;\n']]],
    ['sql> SELECT 1 AS a;\n a\n---\n1', [['SELECT 1 AS a', ' a\n---\n1\n']]],
    ['SELECT 1 AS result;\n\nresult\n---\n1', [['SELECT 1 AS result', 'result\n---\n1\n']]],
    ['SELECT 1 AS a\n a\n---\n1', [['SELECT 1 AS a', ' a\n---\n1\n']]],
    ['-- first\nSELECT a\n-- why\nFROM b\n\nWHERE c', [['SELECT a\n-- why\nFROM b\n\nWHERE c', undefined]]],
    [
      'SHOW TABLES;\nSELECT 1 AS a;\n\n a\n---\nselect',
      [
        ['SHOW TABLES', undefined],
        ['SELECT 1 AS a', ' a\n---\nselect\n'],
      ],
    ],
    ['FROM a | LIMIT 1', [['FROM a | LIMIT 1\n', undefined]]],
    ['ABS(number)', 'query-synopsis'],
    ['FROM name [ [ AS ] alias ]', 'query-synopsis'],
    ['SELECT a [, ...]', 'query-synopsis'],
    ['SELECT a FROM b WHERE c = ?', 'placeholder'],
  ])('%j', async (text, statements) => {
    expect(await read(text)).toEqual(statements);
  });
});

describe('lint knows the API', () => {
  test.each([
    ['GET /a/_serach', /no endpoint/, '/a/_search'],
    ['GET /a/_search?sise=1', /no parameter "sise"/, 'size'],
    ['GET /_query', /does not take GET/, 'POST'],
  ])('%s', async (text, message, meant) => {
    expect(lintFindings(await planOf(request(text)))).toMatchObject([
      {
        rule: 'unknown-api',
        severity: 'warning',
        message: expect.stringMatching(message),
        hint: `Did you mean "${meant}"?`,
      },
    ]);
  });

  test("by the page's version", async () => {
    expect(await findings(request('PUT /a/kite/1\n{}'))).toEqual(['2:1 unknown-api']);
    expect(await findings(request('PUT /a/kite/1\n{}'), { server: '6.8.23' })).toEqual([]);
  });

  test('a last search header that no search follows is named', async () => {
    expect(await findings(request('GET /a/_msearch\n{}\n{}\n{}'))).toEqual(['5:1 dangling-action']);
  });
});

test.each([
  ['This next request will fail:\n\n', '', true],
  ['', `We get a mapping error:\n\n${fence('json', '"type": "mapper_parsing_exception"')}`, true],
  ['', `Elasticsearch will complain.\n\nSo do this:\n\n${request('GET /a')}`, true],
  ['', `This next request will fail:\n\n${request('GET /a')}`, undefined],
  [`You will get a 409 error.\n\nSyntax:\n\n${fence('text', 'name')}Example:\n\n`, '', true],
  ['## Supplying an invalid name\n\n', '', true],
  ['', '{% include copy.html %}\n\nThis index is rejected because of its name.\n', true],
  ['', `The request fails.\n\n## Next\n\n${request('GET /a')}`, true],
  ['', 'The request fails if the index exists.\n', undefined],
  ['', '## Errors\n\nThis request fails.\n', undefined],
  ['If this fails, check the port:\n\n', '', undefined],
  ['Add it first, or you will get an error otherwise:\n\n', '', undefined],
])('a page may say in words that a request fails: %#', async (before, after, isSaidToFail) => {
  expect(snippetsOf(await planOf(before + request('PUT /a') + after))[0].steps[0].isSaidToFail).toBe(isSaidToFail);
});

test('a cluster setting that the page only offers reaches no later block', async () => {
  const setting = fence('', 'PUT _cluster/settings\n{ "persistent": {} }');
  const sizes = async (words) => {
    const { scenarios } = await planOf(`${fence('', 'PUT /a')}${words}\n\n${setting}${fence('', 'GET /a/_count')}`);
    return scenarios.map(({ snippets }) => snippets.length);
  };
  expect([await sizes('You can also turn it off:'), await sizes('Turn it off:')]).toEqual([[2, 1], [3]]);
});

describe('an index that a tutorial creates again', () => {
  const tab = (label) => `=== "${label}"\n\n${request('PUT /a').replace(/^(?=.)/gm, '    ')}`;

  test.each([
    ['after a document made it', request('PUT /a/_doc/1\n{}') + request('PUT /a'), 'a', true],
    ['in another tab', tab('One') + tab('Two'), 'a', false],
    [
      'after the page says to delete it',
      `${request('PUT /a')}Delete the index, and then:\n\n${request('PUT /a')}`,
      'a',
      false,
    ],
    [
      'after words on deleting something else',
      `${request('PUT /a')}This filter removes stop words:\n\n${request('PUT /a')}`,
      'a',
      true,
    ],
    ['after a pattern deleted it', request('PUT /a') + request('DELETE /a*') + request('PUT /a'), undefined, false],
    [
      'to show the error',
      request('PUT /a') + request('PUT /a') + fence('console-result', '{ "error": "already_exists" }'),
      undefined,
      false,
    ],
  ])('%s', async (_, page, dropped, isWarned) => {
    const { steps, diagnostics } = snippetsOf(await planOf(page)).at(-1);
    expect([steps[0].recreates, diagnostics.map(({ rule }) => rule)]).toEqual([
      dropped,
      isWarned ? ['recreated-index'] : [],
    ]);
  });
});
