import { setTimeout as sleep } from 'node:timers/promises';
import { queryResultOf, type QueryResult } from '../compare/query-result.js';
import { allMembers, fromPlain, get, scalarOf } from '../syntax/json.js';
import type { Query } from '../api/query.js';
import { isSorted } from '../syntax/query.js';
import { count } from '../diagnostics/wording.js';
import { readAnswer, type Answer } from './answer.js';
import { disagreement } from './disagreement.js';
import type { Findings } from './formats.js';
import { Malformed } from './text-formats.js';
import { byParameter, inVariant, type Ask, type Format } from './variants.js';
import { closeCursor, cursorOf, pagesOf } from './walk.js';

export interface CursorLimits {
  maxPages: number;
  /** On a cluster with other clients, open search contexts may be theirs. */
  countsContexts: boolean;
}

const FORMATS: Format[] = ['json', 'txt', 'csv'];
const DEFAULT_FETCH_SIZE = 1000;
/** The most that a server gives at once, by default. */
const LARGEST_FETCH_SIZE = 10_000;
/** One empty page after the last row is usual. */
const MOST_TRAILING_PAGES = 10;

/** Walks fresh cursors of an SQL query to their ends. The page's own cursor is not touched. */
export async function checkCursor(
  query: Query,
  { maxPages, countsContexts }: CursorLimits,
  ask: Ask,
): Promise<Findings & { isCapped: boolean }> {
  const before = countsContexts ? await openContexts(ask) : undefined;
  const unpaged = await readUnpaged(query, maxPages, ask);
  if (!unpaged) return { checks: [], faults: [], isCapped: true };
  const faults: string[] = [];
  let isCapped = false;
  for (const format of FORMATS) {
    const ending = await walk(query, format, unpaged, maxPages, ask);
    if (ending === 'capped') isCapped = true;
    else if (ending) faults.push(`Walked in ${format}, the server's cursor ${ending.what}`);
  }
  const request = inVariant(query.request, byParameter('json'));
  const cursor = cursorOf(request, await ask(request));
  const closed = cursor === undefined ? undefined : await closeCursor(request, cursor, ask);
  if (closed && scalarOf(get(closed.json, 'succeeded')) !== 'true')
    faults.push(`The server did not close a fresh cursor: ${closed.reason}`);
  const left = before === undefined ? 0 : await contextsBeyond(before, ask);
  if (left > 0)
    faults.push(`The server keeps ${count(left, 'search context')} open after its cursors ended or were closed`);
  return { checks: ['cursor'], faults, isCapped };
}

/** Nothing when the result is too large to be had in a few pieces. */
async function readUnpaged({ request }: Query, maxPages: number, ask: Ask): Promise<QueryResult | undefined> {
  const parts: QueryResult[] = [];
  const atOnce = inVariant(request, byParameter('json'), { fetch_size: fromPlain(LARGEST_FETCH_SIZE) });
  for await (const { reply, isLast } of pagesOf(atOnce, ask)) {
    const part = queryResultOf(reply.json, false);
    if (!part) return undefined;
    parts.push(part);
    if (isLast || part.rows.length === 0)
      return { columns: parts[0]?.columns ?? [], rows: parts.flatMap(({ rows }) => rows) };
    if (parts.length >= Math.min(maxPages, MOST_TRAILING_PAGES)) break;
  }
  return undefined;
}

async function walk(
  query: Query,
  format: Format,
  unpaged: QueryResult,
  maxPages: number,
  ask: Ask,
): Promise<{ what: string } | 'capped' | undefined> {
  const variant = byParameter(format);
  const request = inVariant(query.request, variant);
  const fetchSize = Number(scalarOf(get(request.body[0], 'fetch_size')) ?? DEFAULT_FETCH_SIZE);
  const pages: Answer[] = [];
  const together = (isPartial: boolean): { what: string } | undefined => {
    const joined = { names: pages[0]?.names, rows: pages.flatMap(({ rows }) => rows) };
    const found = disagreement(unpaged, joined, isSorted(query.text, 'sql'), isPartial);
    return found && { what: `does not add up to the unpaged result: it ${found.what}` };
  };
  let [rowCount, trailing] = [0, 0];
  let header: string | undefined;
  for await (const { reply, isLast } of pagesOf(request, ask)) {
    const number = pages.length + 1;
    const page = await readAnswer(reply, request, variant, pages[0]).catch((error: unknown) => {
      if (error instanceof Malformed) return error;
      throw error;
    });
    if (page instanceof Malformed) return { what: `gives a page ${number} that cannot be read: ${page.message}` };
    const repeatsHeader =
      format === 'json' ? page.names !== undefined : header !== undefined && reply.text.startsWith(header);
    // A row may happen to read like the header.
    if (pages.push(page) > 1 && repeatsHeader && (format === 'json' || together(true)))
      return { what: `has a header on page ${number} too` };
    if (number === 1 && page.names) header = reply.text.slice(0, reply.text.indexOf('\n') + 1);
    if (page.rows.length > fetchSize) {
      return (
        together(true) ?? { what: `has ${page.rows.length} rows on page ${number}, and fetch_size is ${fetchSize}` }
      );
    }
    if (rowCount >= unpaged.rows.length && ++trailing >= MOST_TRAILING_PAGES && !isLast) {
      return { what: `never ends: page ${number} has a cursor, long after the last row` };
    }
    rowCount += page.rows.length;
    if (number >= maxPages && !isLast) return together(true) ?? 'capped';
  }
  return together(false);
}

async function openContexts(ask: Ask): Promise<number | undefined> {
  const { json, isOk } = await ask({
    method: 'GET',
    target: '/_nodes/stats/indices/search?filter_path=nodes.*.indices.search.open_contexts',
    body: [],
  });
  const counts = json && isOk ? [...allMembers(json)].filter(({ key }) => key.value === 'open_contexts') : [];
  return counts.length > 0 ? counts.reduce((sum, { value }) => sum + Number(scalarOf(value)), 0) : undefined;
}

/** A server frees a context a moment after it answers. */
async function contextsBeyond(before: number, ask: Ask): Promise<number> {
  for (let tries = 1; ; tries++) {
    const left = ((await openContexts(ask)) ?? before) - before;
    if (left <= 0 || tries === 20) return left;
    await sleep(50);
  }
}
