import { Reply } from '../../src/api/reply.js';
import { diagnosticsOf } from '../../src/report/differences.js';
import { checkResponse } from '../../src/run/responses.js';
import { requestsOf } from '../../src/syntax/steps.js';
import { planOf, snippetsOf } from './plans.js';

export function replyOf(body, contentType = 'application/json') {
  return new Reply(
    200,
    { 'content-type': contentType },
    [],
    Buffer.from(typeof body === 'string' ? body : JSON.stringify(body)),
  );
}

/** The answer to a query, from headers such as `n:long` and rows. */
export function resultOf(headers, ...values) {
  const columns = headers.split(' | ').map((header) => ({ name: header.split(':')[0], type: header.split(':')[1] }));
  return replyOf({ columns, values });
}

/** Holds the last response of a page against an answer. `probed` answers whatever else the comparer asks. */
export async function compared(page, reply, { name = 'page.md', flags, probed = reply, ...context } = {}) {
  const snippets = snippetsOf(await planOf(page, name, flags));
  const { responses, steps, diagnostics } = snippets.at(-1);
  if (responses.length === 0) throw new Error(`The page has no response: ${diagnostics[0]?.message}`);
  const result = await checkResponse(responses.at(-1), requestsOf(steps).at(-1), reply, {
    variables: new Map([['body', reply.json]]),
    isTutorial: false,
    usesStandIn: false,
    writes: snippets.flatMap((snippet) => requestsOf(snippet.steps)),
    ask: async () => probed,
    ...context,
  });
  return { ...result, diagnostics: diagnosticsOf(result.comparison) };
}

/** The rule and message of each finding. */
export async function findingsOf(page, reply, options) {
  return (await compared(page, reply, options)).diagnostics.map(({ rule, message }) => `${rule}: ${message}`);
}
