import { Reply } from '../../src/api/reply.js';
import { compareResponse } from '../../src/compare/response.js';
import { planOf, snippetsOf } from './plans.js';

export function replyOf(body, contentType = 'application/json') {
  return new Reply(
    200,
    { 'content-type': contentType },
    [],
    Buffer.from(typeof body === 'string' ? body : JSON.stringify(body)),
  );
}

/** Holds the last response of a page against an answer. */
export async function verdictOf(page, reply, query = undefined, name = 'page.md') {
  const snippet = snippetsOf(await planOf(page, name)).at(-1);
  if (snippet.responses.length === 0) throw new Error(`The page has no response: ${snippet.diagnostics[0]?.message}`);
  return compareResponse(snippet.responses.at(-1), reply, {
    stash: new Map([['body', reply.json]]),
    tokenKeys: [],
    isHead: false,
    query,
  });
}
