import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { hiddenFailures } from '../../src/api/hidden-failures.js';
import { missingModule } from '../../src/api/missing-modules.js';
import { lackIn, lackInAnswer, lackInError } from '../../src/api/missing.js';
import { Reply } from '../../src/api/reply.js';
import { requestsIn } from '../support/plans.js';

/** Answers recorded from a 9.5.0 server with no plugins and with security off, each with what that server lacks. */
const RECORDED = readFileSync(new URL('../fixtures/errors-of-9.5.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const SERVER = { modules: ['analysis-common', 'x-pack-enrich', 'x-pack-inference', 'x-pack-security'] };

function lackOf(request, reply) {
  if (!reply.isOk) return lackIn(request, reply, SERVER);
  const [failure] = hiddenFailures(request, reply);
  return failure ? lackInError(request, failure.value, SERVER) : lackInAnswer(reply);
}

test.each(RECORDED)('$request lacks $lacks', ({ request, status, answer, lacks }) => {
  const reply = new Reply(status, { 'content-type': 'application/json' }, [], Buffer.from(JSON.stringify(answer)));
  const lack = lackOf(requestsIn(request)[0], reply);
  expect(lack ? `${lack.rule} ${lack.kind} ${lack.name}`.trim() : null).toBe(lacks);
});

test.each([
  ['failed to find global analyzer [english]', 'analysis-common'],
  ['failed to find global analyzer [englsh]', undefined],
  ['No processor type exists with name [grok]', 'ingest-common'],
  ['No processor type exists with name [grock]', undefined],
])('a server with few modules is not blamed for a name that no module has: %s', (error, module) => {
  expect(missingModule(error, ['x-pack-esql'])?.name).toBe(module);
});
