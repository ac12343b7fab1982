import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { check, problemsOf } from '../support/cli.js';
import { OLD } from '../support/old-server.js';
import { fence, folderWith, lineOf, request, response, table } from '../support/pages.js';

const JSON_TYPE = "-H 'Content-Type: application/json'";
const placesOf = ({ findings }, file) =>
  findings
    .filter((found) => found.file === file)
    .map(({ line, column, severity, rule }) => `${line}:${column} ${severity} ${rule}`);

const tutorial = (radius) =>
  [
    fence(
      'bash',
      `export ES=https://search.example.com:9200\ncurl -XPOST "$ES/moons/_bulk" ${JSON_TYPE} --data-binary @moons.ndjson`,
    ),
    request(`$ curl -u me:$PASSWORD $ES/moons/_source/io | jq .\n{ "radius": ${radius} }`),
    fence('http', 'GET /moons/_count?filter_path=count HTTP/1.1\nHost: localhost:9200'),
    'The response:\n\n',
    fence('json', '{ "count": 1 }'),
  ].join('');
const MOONS = '{"index":{"_id":"io"}}\n{"radius":1822}\n';

test('pages in curl and HTTP text get their verdicts with no config, at the right places', async () => {
  const query = 'curl localhost:9200/_query --json "{\n  \\"query\\": \\"ROW a = \\\\\\"b\\\\\\" | KEEP nope\\" }"';
  const run = await check(
    folderWith({
      'moons.ndjson': MOONS,
      'right.md': tutorial(1822),
      'wrong.md': tutorial(1900),
      'no-type.md': fence('sh', "curl localhost:9200/moons/_doc -d '{}'"),
      'no-data.md': fence('sh', 'curl localhost:9200/rings/_search'),
      'query.md': fence('sh', query),
      'status.md': request('$ curl -i localhost:9200/_cluster/health\nHTTP/1.1 201 Created'),
      'similar.md': `${fence('es', 'GET /_count?filter_path=count')}It returns something like:\n\n${fence('json', '{ "count": 7 }')}`,
    }),
  );
  expect(run.results.filter(({ file }) => file === 'right.md')).toMatchObject([
    { status: 'passed', language: 'curl', diagnostics: [] },
    { status: 'passed', language: 'curl', checks: ['status', 'response'] },
    { status: 'passed', language: 'http', checks: ['status', 'response'] },
  ]);
  expect(placesOf(run, 'wrong.md')).toEqual([`${lineOf(tutorial(1900), '1900')}:13 error response-mismatch`]);
  expect(placesOf(run, 'no-type.md')).toEqual(['2:1 error request-failed']);
  expect(placesOf(run, 'no-data.md')).toEqual(['2:1 warning missing-data']);
  expect(placesOf(run, 'query.md')).toEqual([`3:${query.split('\n')[1].indexOf('nope') + 1} error request-failed`]);
  expect(placesOf(run, 'status.md')).toEqual(['3:10 error response-mismatch']);
  expect(placesOf(run, 'similar.md')).toEqual(['8:12 warning response-mismatch']);
});

test('--update mends an answer in a transcript, and leaves the command alone', async () => {
  const cwd = folderWith({ 'moons.ndjson': MOONS, 'a.md': tutorial(1900) });
  expect((await check(cwd, ['--update'])).code).toBe(0);
  expect(readFileSync(join(cwd, 'a.md'), 'utf8')).toBe(tutorial(1822));
});

test('each query and each response of a block is judged by itself', async () => {
  const run = await check(
    folderWith({
      'doctest.config.json': { languages: ['embedded'] },
      'queries.md': fence('esql', 'ROW a = 1\n\nROW b = 2') + table('a:integer', '1') + table('b:integer', '3'),
      'code.md': fence('python', 'run("ROW a = \\"b\\" "\n    "| KEEP nope")'),
      'pasted.md':
        request('PUT /moons\nGET /moons/_count?filter_path=count') +
        response('# PUT /moons 200 OK\n{ "acknowledged": false, ... }\n# GET /moons/_count 200 OK\n{ "count": 0 }'),
      'again.md':
        request('PUT /rings/_doc/1\n{}') +
        request('PUT /moons').repeat(2) +
        request('GET /rings/_count') +
        response('{ "count": 1, ... }'),
    }),
  );
  expect(placesOf(run, 'queries.md')).toEqual(['13:3 error response-mismatch']);
  expect(placesOf(run, 'code.md')).toEqual(['3:13 error request-failed']);
  expect(placesOf(run, 'pasted.md')).toEqual(['8:19 error response-mismatch']);
  expect(placesOf(run, 'again.md')).toEqual(['11:1 warning recreated-index']);
});

test('an sql block is compared with its table, cross-checked, and mended by --update', async () => {
  const page = (pages) =>
    fence(
      'sql',
      `SELECT name, page_count FROM library ORDER BY 2 DESC LIMIT 1;\n\n     name     |page_count\n--------------+----------\nPandora's Star|${pages}`,
    );
  const config = { ...OLD, languages: ['sql'] };
  const cwd = folderWith({ 'doctest.config.json': config, 'a.md': page(700) });
  expect(placesOf(await check(cwd), 'a.md')).toEqual(['6:16 error response-mismatch']);
  await check(cwd, ['--update']);
  expect(readFileSync(join(cwd, 'a.md'), 'utf8')).toBe(page(768));
  const run = await check(cwd);
  expect([problemsOf(run), run.results[0].checks]).toEqual([[], expect.arrayContaining(['response', 'format:csv'])]);
});

test('a result between pipes with no rule is compared by cell, typed or not', async () => {
  const pageWith = (moons) =>
    [`name:keyword | moons:integer\nMars | ${moons}`, `| name | moons |\n| Mars | ${moons} |`]
      .map((result) => `${fence('esql', 'ROW name = "Mars", moons = 2')}Response:\n\n${fence('', result)}`)
      .join('');
  const run = await check(folderWith({ 'right.md': pageWith(2), 'wrong.md': pageWith(3) }));
  expect(run.statuses).toEqual(['passed', 'passed', 'failed', 'failed']);
  expect(run.findings.map(({ message }) => message)).toEqual(Array(2).fill('Row 1, column "moons" differs'));
});
