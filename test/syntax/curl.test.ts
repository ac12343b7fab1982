import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Shell } from '../../src/syntax/shell.js';
import { encodeTarget } from '../../src/syntax/url.js';
import { folderWith, SEEDED } from '../support/pages.js';
import { excerpt } from '../support/plans.js';

const FILES = { 'one.json': '{\n  "a": 1\n}\n', 'lines.ndjson': '{"index":{}}\n{"é":2}\n' };
const commandsIn = (text) =>
  new Shell((name) => (name in FILES ? excerpt(FILES[name]) : undefined)).read(excerpt(`${text}\n`));

const QUOTINGS = [
  (text) => `'${text.replaceAll("'", "'\\''")}'`,
  (text) => `"${text.replace(/[$`"\\]/g, '\\$&')}"`,
  (text) => `$'${text.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n')}'`,
  (text) => text.replace(/[^\w/:.@=é-]/gu, (one) => (one === '\n' ? "'\n'" : `\\${one}`)),
];
/** Spells each half of a word in its own way. */
const quoting = fc.tuple(fc.constantFrom(...QUOTINGS), fc.constantFrom(...QUOTINGS), fc.nat(12)).map(
  ([first, second, cut]) =>
    (text) =>
      first(text.slice(0, cut)) + second(text.slice(cut)),
);
const pieces = (...units) =>
  fc.array(fc.constantFrom(...units), { minLength: 1, maxLength: 8 }).map((all) => all.join(''));
const data = pieces(
  '{',
  '}',
  '"a"',
  ': ',
  "it's",
  '\\n',
  '\\"',
  '$HOME',
  '`',
  '\n',
  ' ',
  'é',
  '&',
  '#',
  '*',
  ';',
  '|',
  '%',
  '!',
);
const option = (names, value) =>
  fc.tuple(fc.constantFrom(...names), value, quoting, fc.boolean()).map(([name, text, quote, isAttached]) => {
    return name + (isAttached && name.length === 2 ? '' : ' ') + quote(text);
  });
const dataOption = (names) => option(names, fc.oneof(data, fc.constantFrom('@one.json', '@lines.ndjson')));

/** Options, and the lines that follow the command. */
const body = fc.oneof(
  fc.constant([[]]),
  fc
    .array(dataOption(['-d', '--data', '--data-binary', '--data-raw']), { minLength: 1, maxLength: 2 })
    .map((all) => [all]),
  fc.array(dataOption(['--json']), { minLength: 1, maxLength: 2 }).map((all) => [all]),
  option(
    ['--data-urlencode'],
    data.map((text) => `q=${text}`),
  ).map((one) => [['-G', one]]),
  option(['-T'], fc.constant('one.json')).map((one) => [[one]]),
  fc.constant([['--data-binary @-', '< lines.ndjson']]),
  fc.tuple(data, quoting).map(([text, quote]) => [['--json @-', `<<< ${quote(text)}`]]),
  fc
    .tuple(fc.constantFrom('-d', '--data-binary'), data)
    .chain(([name, text]) =>
      fc.constantFrom(
        [[`${name} @-`, "<<'END'"], `\n${text}\nEND`],
        [[`${name} @-`, '<<-END'], `\n\t${text.replace(/[$`\\]/g, '\\$&')} $INDEX\n\tEND`],
      ),
    ),
);
const command = fc
  .record({
    host: fc.constantFrom('$ES_URL', '"${ES_URL}"', 'http://user:secret@$HOST', '$HOST', '${UNSET:-$HOST}'),
    path: pieces('/a', '/_search', ',b', '*', '%20', '.c', '-1', ':').map((path) => `/i${path}`),
    index: fc.constantFrom('', '/$INDEX', '"/${INDEX}"'),
    query: fc.constantFrom('', '?pretty', '?v&h=a,b', '?q=a:b#part'),
    quote: quoting,
    method: fc.option(option(['-X', '--request', '-sX'], fc.constantFrom('GET', 'POST', 'PUT', 'DELETE')), { nil: '' }),
    others: fc.subarray([
      '-s',
      '-sSk',
      '-u a:b',
      '--max-time 9',
      '-H "Content-Type: application/x-ndjson"',
      '--compressed',
    ]),
    body,
    gap: fc.constantFrom(' ', '  ', ' \\\n  '),
    urlPosition: fc.nat(5),
    pipe: fc.constantFrom('', ' | cat', ' # a comment', ' > /dev/null'),
  })
  .map(({ host, path, index, query, quote, method, others, body: [options, below = ''], gap, urlPosition, pipe }) => {
    const words = [method, ...others, ...options].filter(Boolean);
    words.splice(urlPosition, 0, host + index + quote(path + query));
    return ['curl', ...words].join(gap) + pipe + below;
  });

test('we read a command as the real shell and curl do', { timeout: 120_000 }, async () => {
  const received = [];
  const server = createServer(async (request, response) => {
    const sent = Buffer.concat(await request.toArray()).toString();
    received.push({ method: request.method, path: request.url, type: request.headers['content-type'], body: sent });
    response.end();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');

  const variables = `HOST=127.0.0.1:${server.address().port}\nexport ES_URL="http://$HOST"\nINDEX='kites'`;
  const commands = fc.sample(command, { ...SEEDED, numRuns: 200 });
  const script = [variables, ...commands].join('\n');
  const cwd = folderWith({ ...FILES, 'script.sh': `${script}\n` });
  // With a bare environment, no proxy and no .curlrc has a say.
  await promisify(execFile)('bash', ['script.sh'], {
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd, LC_ALL: 'C.UTF-8' },
  });

  const read = commandsIn(script);
  expect([read.length, received.length]).toEqual([commands.length, commands.length]);
  read.forEach(({ method, addresses, headers, data: text, obstacle, faults }, index) => {
    const ours = {
      method,
      path: encodeTarget(addresses[0].target),
      type: headers['content-type'],
      body: text?.text ?? '',
    };
    expect([obstacle, faults], commands[index]).toEqual([undefined, []]);
    // Versions of curl differ in the case of the digits that they escape with.
    const escapesInCapitals = received[index].path.replace(/%\w\w/g, (escape) => escape.toUpperCase());
    expect(ours, commands[index]).toEqual({ ...received[index], path: escapesInCapitals });
  });
});

test.each([
  ['$ curl localhost:9200/a', '/a'],
  ['me@box:~/work$ curl localhost:9200/a', '/a'],
  ['[root@box ~]# curl localhost:9200/a', '/a'],
  ['$ curl -s \\\n> localhost:9200/a', '/a'],
  ['sudo docker exec es01 /usr/bin/curl localhost:9200/a', '/a'],
  ['cd /tmp && curl localhost:9200/a', '/a'],
  ['COUNT=$(curl -s localhost:9200/a)', '/a'],
  ['curl "${ES_URL}a/_search"', '/a/_search'],
  ['curl https://<your host>:<port>/a', '/a'],
  ['curl $AUTH $ES_URL/a', '/a'],
  ['OPTIONS="-s -k"\ncurl $OPTIONS localhost:9200?pretty', '/?pretty'],
  ["It's up when this answers:\ncurl localhost:9200/a", '/a'],
])('%j asks for %s', (text, target) => {
  expect(commandsIn(text)).toMatchObject([{ method: 'GET', addresses: [{ target }], faults: [] }]);
  expect(commandsIn(text)[0].obstacle).toBeUndefined();
});

test('credentials are dropped, and other headers are kept', () => {
  const text =
    'curl -u a:$PASSWORD -H "Authorization: ApiKey $KEY" -H "Cookie: a" -H "Accept: text/csv" a:b@localhost:9200';
  const [{ headers, addresses, obstacle }] = commandsIn(text);
  expect([headers, addresses, obstacle]).toEqual([
    { accept: 'text/csv' },
    [{ host: 'localhost:9200', target: '/' }],
    undefined,
  ]);
});

test('a file that the page writes can be sent', () => {
  const [{ data: sent }] = commandsIn("cat > a.json <<'END'\n{}\nEND\ncurl localhost:9200/a --json @./a.json");
  expect(sent.text).toBe('{}\n');
});

test.each([
  ['curl -F a=@one.json localhost:9200/a', 'curl-option', '-F'],
  ['curl --url-query a=b localhost:9200/a', 'curl-option', '--url-query'],
  ['curl "localhost:9200/a/_doc/[1-3]"', 'curl-glob', '[1-3]'],
  ['curl localhost:9200/$INDEX/_search', 'shell-expansion', '$INDEX'],
  ['curl localhost:9200/a -d "$(cat one.json)"', 'shell-expansion', '$(cat one.json)'],
  ['curl $OPTIONS localhost:9200/a', 'shell-expansion', '$OPTIONS'],
  ['curl localhost:9200/a -d @absent.json', 'data-file', 'absent.json'],
  ['jq -c . one.json | curl localhost:9200/a -d @-', 'data-file', 'the standard input'],
  [
    'wget -O - x > one.json\ncurl -o /dev/null x > one.json\ncurl localhost:9200/a -d @one.json',
    'data-file',
    'one.json',
  ],
  ['for n in 1 2; do\n  curl localhost:9200/a\ndone', 'shell-construct', 'a loop'],
  ['echo a || curl localhost:9200/a', 'shell-construct', 'a condition'],
  ['curl localhost:9200/<your index>/_search', 'placeholder', '<your index>'],
  ['./curl localhost:9200/a -d {}', 'own-script', './curl'],
  ['curl -X<VERB> localhost:9200/a', 'placeholder', '<VERB>'],
  ['curl -XPUT localhost:9200/a ^\n -d "{}"', 'other-shell', ''],
])('%j is not guessed at', (text, kind, cause) => {
  expect(commandsIn(text).at(-1).obstacle).toEqual({ kind, text: cause });
});

test.each([
  ["curl localhost:9200/a -d '{", 1, 26, /unterminated/],
  ["curl localhost:9200/a\n  -d '{}'", 2, 3, /never gets this option/],
  ['curl localhost:9200/a?v&pretty', 1, 24, /ends the command at this &/],
  ['curl "localhost:9200/a?q=a b"', 1, 7, /holds a space/],
  ['curl “localhost:9200/a”', 1, 6, /curly quote/],
  ['curl -X PTU localhost:9200/a', 1, 9, /not an HTTP method/],
  ['curl localhost:9200/a -d', 1, 23, /needs a value/],
])('%j fails for its reader', (text, line, column, message) => {
  expect(commandsIn(text)[0].faults).toMatchObject([{ line, column, message: expect.stringMatching(message) }]);
});

test('variables that double on each line stay small', () => {
  const text = `A=xx\n${'A=$A$A\n'.repeat(60)}curl localhost:9200/a -d $A`;
  expect(commandsIn(text)[0].obstacle.kind).toBe('shell-expansion');
});
