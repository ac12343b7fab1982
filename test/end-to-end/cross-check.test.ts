import { describe, expect, test } from 'vitest';
import { check, problemsOf } from '../support/cli.js';
import { emptyCluster, proxyTo } from '../support/cluster.js';
import { OLD } from '../support/old-server.js';
import { fence, folderWith, request } from '../support/pages.js';

const FORMATS = ['json', 'txt', 'csv', 'tsv', 'yaml', 'cbor', 'smile'];
const AWKWARD = [null, '', 'null', 'a "b"', 'a|b', 'a\tb', 'a\nb\r\n', 'a,b;c', '\\n', ' é😀 ', 'long '.repeat(2000)];

function awkwardData(type, lists) {
  const documents = [...AWKWARD, ...lists].map(
    (s, n) => `{"index":{}}\n{"n":${n},"s":${JSON.stringify(s)},"d":1.0E7,"l":9223372036854775807,"t":0}`,
  );
  const properties = '{"properties":{"s":{"type":"keyword"},"d":{"type":"double"},"t":{"type":"date"}}}';
  return request(
    `PUT /a\n{"mappings":${type ? `{"_doc":${properties}}` : properties}}\nPOST /a${type}/_bulk?refresh\n${documents.join('\n')}`,
  );
}

async function through(version, page, spoil = undefined, config = {}) {
  const proxy = await proxyTo((await emptyCluster(version)).url, spoil);
  return {
    ...(await check(folderWith({ 'a.md': page, 'doctest.config.json': { ...OLD, ...config } }), ['--url', proxy.url])),
    seen: proxy.seen,
  };
}

describe('behind an honest proxy', () => {
  test('awkward values pass in every format of ES|QL', async () => {
    const page =
      awkwardData('', [['x', 'y,z']]) +
      fence('esql', 'FROM a METADATA _source | SORT n') +
      fence('esql', 'ROW u = 18446744073709551615, p = TO_GEOPOINT("POINT(1 2)"), b = [true, false]');
    const run = await through('8.19.21', page, undefined, { crossCheck: 'full' });
    expect(problemsOf(run)).toEqual([]);
    for (const { checks } of run.results.slice(1))
      expect(checks).toEqual(
        expect.arrayContaining([...FORMATS.flatMap((one) => [`format:${one}`, `accept:${one}`]), 'format:columnar']),
      );
  });

  test('and of SQL, whose later txt pages cut long cells', async () => {
    const sql = (body) => request(`POST /_xpack/sql\n${JSON.stringify(body)}`);
    const queries = [
      { query: 'SELECT * FROM a ORDER BY n', time_zone: 'Asia/Kathmandu' },
      { query: 'SELECT s FROM a ORDER BY n', fetch_size: 1 },
      { query: 'SELECT n, COUNT(*) FROM a GROUP BY n', fetch_size: AWKWARD.length },
      {
        query: 'SELECT n, MAX(n) AS m FROM a GROUP BY n HAVING m < 3',
        fetch_size: 2,
        filter: { range: { n: { gt: 0 } } },
      },
      { query: 'SELECT n FROM a', fetch_size: 4 },
    ];
    const run = await through('6.8.23', awkwardData('/_doc', []) + queries.map(sql).join(''), undefined, {
      crossCheck: 'full',
    });
    expect(problemsOf(run)).toEqual([]);
    expect(run.results[1].checks).toEqual(expect.arrayContaining(FORMATS.map((one) => `format:${one}`)));
    expect(run.results.slice(1).map(({ checks }) => checks.includes('cursor'))).toEqual([
      false,
      true,
      true,
      true,
      true,
    ]);
  });

  test('parameters go with every format, and only reads are sent twice', async () => {
    const body = {
      query: 'FROM a | WHERE n > ? | EVAL m = DATE_FORMAT("yyyy", t) | LIMIT 5',
      params: [8],
      locale: 'fr',
      filter: { range: { n: { lt: 10 } } },
    };
    const run = await through(
      '8.19.21',
      awkwardData('', []) +
        request(`POST /_query?format=csv&delimiter=%3b&drop_null_columns=true\n${JSON.stringify(body)}`),
    );
    expect(problemsOf(run)).toEqual([]);
    const queries = run.seen.filter(({ path }) => path.startsWith('/_query?'));
    expect(queries.length).toBeGreaterThan(6);
    for (const { body: sent } of queries) expect(JSON.parse(sent)).toMatchObject(body);
    expect(run.seen.filter(({ path }) => path.includes('_bulk'))).toHaveLength(1);
  });

  test('the clock, chance and an open order raise no alarm, and a snippet or the config can opt out', async () => {
    const spread = request(
      `PUT /a\n{"settings":{"number_of_shards":5}}\nPOST /a/_bulk?refresh\n${Array.from({ length: 40 }, (_, n) => `{"index":{}}\n{"n":${n / 7}}`).join('\n')}`,
    );
    const queries = [
      'ROW t = NOW()',
      'FROM a',
      'FROM a | LIMIT 3',
      'FROM a | STATS SUM(n), VALUES(n)',
      'FROM a | EVAL k = 1 | SORT k',
    ];
    const run = await through('8.19.21', spread + queries.map((one) => fence('esql', one)).join(''));
    expect([problemsOf(run), run.results[1].checks]).toEqual([[], ['status']]);
    const files = {
      'a.md': fence('esql', 'ROW a = 1', 'TEST[skip_cross_check]'),
      'off/b.md': fence('esql', 'ROW a = 1'),
      'off/doctest.config.json': { crossCheck: false },
    };
    expect((await check(folderWith(files))).results.map(({ checks }) => checks)).toEqual([['status'], ['status']]);
  });
});

const inFormat = (format, change) => (exchange) => {
  if (exchange.path.includes(`format=${format}`)) exchange.text = change(exchange.text);
};

test.each([
  [
    'a CSV cell',
    inFormat('csv', (text) => text.replace('482', '483')),
    /csv answer .* has "483" in row 2, column "page_count", in place of 482/,
  ],
  [
    'a txt cell',
    inFormat('txt', (text) => text.replace(/Dune +/, 'Dunes')),
    /txt answer .* has "Dunes" in row 1, column "name"/,
  ],
  [
    'a txt row',
    inFormat('txt', (text) => text.replace(/^Hyperion.*\n/m, '')),
    /txt answer .* lacks 1 row of 2, first row 2/,
  ],
  [
    'a TSV column',
    inFormat('tsv', (text) => text.replace(/\t.*/g, '')),
    /tsv answer .* nothing in its header for column 2, "page_count"/,
  ],
  [
    'a YAML value',
    inFormat('yaml', (text) => text.replace('604', '"604"')),
    /yaml answer .* row 1, column "page_count"/,
  ],
  [
    'the order',
    inFormat('csv', (text) => text.replace(/(Dune.*\r\n)(.*\r\n)/, '$2$1')),
    /csv answer .* row 2 out of order/,
  ],
])('a proxy that spoils %s is caught', async (_, spoil, message) => {
  const { findings } = await through(
    '8.19.21',
    fence('esql', 'FROM library | WHERE page_count IN (604, 482) | KEEP name, page_count | SORT name | LIMIT 5'),
    spoil,
  );
  expect(findings).toMatchObject([
    { rule: 'format-mismatch', message: expect.stringMatching(message), hint: expect.stringContaining("the server's") },
  ]);
});

const PAGED = request(
  'POST /_xpack/sql\n{ "query": "SELECT name FROM library ORDER BY name", "fetch_size": 10 }',
  'TEST[setup:library]',
);

const onLaterPages = (change) => (exchange) => {
  if (!exchange.path.includes('format=json') || !exchange.body.includes('cursor')) return;
  exchange.text = JSON.stringify(change(JSON.parse(exchange.text), JSON.parse(exchange.body)));
};
const neverEnding = (exchange) => {
  if (exchange.body.includes('"for ever"'))
    Object.assign(exchange, { status: 200, text: '{"rows":[],"cursor":"for ever"}' });
  else onLaterPages((page) => ({ cursor: 'for ever', ...page }))(exchange);
};

test.each([
  [
    'drops a row between two pages',
    onLaterPages((page) => ({ ...page, rows: page.rows.slice(1) })),
    /in json.* lacks 2 rows of 24, first row 11/,
  ],
  [
    'doubles a row',
    onLaterPages((page) => (page.rows.length === 4 ? { ...page, rows: [...page.rows, page.rows[3]] } : page)),
    /in json.* has a row twice/,
  ],
  [
    'repeats the header',
    (exchange) => exchange.body.includes('cursor') && inFormat('csv', (text) => `name\r\n${text}`)(exchange),
    /in csv.* header on page 2/,
  ],
  ['never ends a cursor', neverEnding, /in json.* never ends/],
])('a proxy that %s is caught', async (_, spoil, message) => {
  expect((await through('6.8.23', PAGED, spoil)).findings).toMatchObject([
    { rule: 'cursor-mismatch', message: expect.stringMatching(message) },
  ]);
});

test('a close that frees nothing is caught', async () => {
  const pretend = (exchange) =>
    exchange.path.endsWith('/close') && Object.assign(exchange, { status: 200, text: '{"succeeded":true}' });
  const proxy = await proxyTo((await emptyCluster('6.8.23')).url, undefined, pretend);
  expect((await check(folderWith({ 'a.md': PAGED }), ['--url', proxy.url])).findings).toMatchObject([
    { message: expect.stringContaining('keeps 1 search context open') },
  ]);
});

test('the cap on pages is named', async () => {
  expect(await through('6.8.23', PAGED, undefined, { maxPages: 2 })).toMatchObject({ code: 0, rules: ['cursor-cap'] });
});
