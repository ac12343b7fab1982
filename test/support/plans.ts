import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compareResponse } from '../../src/compare/response.js';
import { Configuration } from '../../src/config/settings.js';
import { Loader } from '../../src/plan/load.js';
import { Reply } from '../../src/server/reply.js';
import { parseConsole } from '../../src/syntax/console.js';
import { Excerpt } from '../../src/text/excerpt.js';
import { Source } from '../../src/text/source.js';

const NOWHERE = join(tmpdir(), 'doctest-no-such-folder');

/** Plans a page that is only in memory. */
export async function planOf(text, name = 'page.md', flags = {}) {
  const path = join(NOWHERE, name);
  const settings = await new Configuration(NOWHERE, {}, flags).forPage(path);
  return new Loader(NOWHERE, (_, parse) => parse(), new Map([[path, text]])).plan(path, settings);
}

export const snippetsOf = (plan) => plan.scenarios.flatMap(({ snippets }) => snippets);
export const excerpt = (text) => Excerpt.of(new Source('/page.md', 'page.md', text));
export const requestsIn = (text, tripleQuotes = 'literal') => parseConsole(excerpt(text), tripleQuotes);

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
