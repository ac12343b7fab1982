import { expect, onTestFinished, test } from 'vitest';
import { Client } from '../../src/server/client.js';
import { identify } from '../../src/server/identity.js';
import { serverWith } from '../support/archive-mirror.js';

/** A client of a server that answers `GET /` with `root`, and all else with `other`. */
async function clientOf(other, root = other) {
  const { url } = await serverWith((request, response) => {
    const [status, body] = request.url === '/' ? root : other;
    response.writeHead(status, { 'content-type': 'application/json' }).end(body);
  });
  const client = new Client({ url });
  onTestFinished(() => client.close());
  return client;
}

const GONE = [410, '{"error":{"type":"api_not_available_exception","reason":"not in serverless mode"},"status":410}'];

test('Serverless, which has no nodes API, is known by its root', async () => {
  const client = await clientOf(GONE, [200, '{"version":{"number":"8.11.0","build_flavor":"serverless"}}']);
  expect(await identify(client)).toEqual({ version: '8.11.0', modules: [], isServerless: true });
});

test.each([
  ['a page that is gone', GONE, /Cannot use .*410/],
  ['other JSON', [200, '{"hello":1}'], /not as Elasticsearch does/],
  ['null', [200, 'null'], /not as Elasticsearch does/],
  ['broken JSON', [200, '{'], /not as Elasticsearch does/],
])('%s is no server to use', async (_, answer, message) => {
  await expect(identify(await clientOf(answer))).rejects.toMatchObject({
    exitCode: 3,
    message: expect.stringMatching(message),
  });
});
