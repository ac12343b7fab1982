import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { Client } from '../../src/server/client.js';
import { parseJson } from '../../src/syntax/json-parser.js';
import { serverWith } from '../support/archive-mirror.js';

const LIMITS = { timeoutMs: 30_000 };

async function clientOf(handle, path = '') {
  const server = await serverWith(handle);
  const client = new Client({ url: server.url + path });
  onTestFinished(() => client.close());
  return { client, seen: server.seen };
}

test("a GET has its whole body, whatever length and host the page's headers give", async () => {
  const { client, seen } = await clientOf(async (request, response) => response.end(await text(request)), '/behind');
  const headers = { 'content-length': '2', host: 'elsewhere.invalid', accept: 'text/csv' };
  const reply = await client.send({ method: 'GET', target: 'a b', body: [parseJson('{"é":1.0}')], headers }, LIMITS);
  expect(reply.text).toBe('{"é":1.0}');
  expect(seen).toMatchObject([
    { url: '/behind/a%20b', headers: { accept: 'text/csv', host: expect.stringContaining('127.0.0.1') } },
  ]);
});

test('a header of 100 KB is read, and so is each Warning header', async () => {
  const headers = { cursor: 'c'.repeat(100_000), warning: ['299 E "one, two"', '299 E "three"'] };
  const { client } = await clientOf((_, response) => response.writeHead(200, headers).end());
  const reply = await client.send({ method: 'GET', target: '/', body: [] }, LIMITS);
  expect([reply.header('cursor'), reply.warnings]).toEqual([headers.cursor, ['one, two', 'three']]);
});

test('a request that loses its connection is not sent again', async () => {
  const { client, seen } = await clientOf((_, response) => response.destroy());
  await expect(client.send({ method: 'POST', target: '/a', body: [] }, LIMITS)).rejects.toMatchObject({ kind: 'lost' });
  expect(seen).toHaveLength(1);
});

test.each([
  ['breaks off', 'lost', (response) => response.destroy()],
  ['stalls', 'timeout', () => undefined],
])('an answer that %s halfway is no answer', async (_, kind, afterFirstPart) => {
  const { client } = await clientOf((_, response) => {
    response.writeHead(200, { 'content-length': 100 }).write('{"a":', () => afterFirstPart(response));
  });
  const sending = client.send({ method: 'GET', target: '/', body: [] }, { timeoutMs: kind === 'lost' ? 30_000 : 300 });
  await expect(sending).rejects.toMatchObject({ kind });
});
