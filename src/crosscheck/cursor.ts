import { setTimeout as sleep } from 'node:timers/promises';
import type { Query } from '../api/query.js';
import { closeCursorRequest, openContextsIn, openContextsRequest } from '../api/requests.js';
import { queryResultOf, type QueryResult } from '../compare/query-result.js';
import { fromPlain, get, scalarOf } from '../syntax/json.js';
import { isSorted } from '../syntax/query.js';
import { readAnswer, type Answer } from './answer.js';
import { firstDisagreement } from './disagreement.js';
import type { CursorFault, WalkFault } from './inconsistency.js';
import { MalformedAnswerError } from './text-formats.js';
import { byParameter, inVariant, type Ask, type Format } from './variants.js';
import { cursorOf, pagesOf } from './walk.js';

export interface CursorOptions {
  maxPages: number;
  /** False on a cluster with other clients, since open search contexts may be theirs. */
  countsContexts: boolean;
}

export interface CursorCheck {
  checks: string[];
  faults: CursorFault[];
  /** Whether a cursor had more pages than may be walked. */
  isCapped: boolean;
}

const FORMATS: Format[] = ['json', 'txt', 'csv'];
const DEFAULT_FETCH_SIZE = 1000;
/** The most rows that a server gives at once, by default. */
const LARGEST_FETCH_SIZE = 10_000;
const MOST_REFERENCE_PAGES = 10;
/** One empty page after the last row is usual. This many mean that the cursor never ends. */
const MOST_TRAILING_PAGES = 10;

/** Walks fresh cursors of an SQL query to their ends. The page's own cursor is not touched. */
export async function checkCursor(query: Query, options: CursorOptions, ask: Ask): Promise<CursorCheck> {
  const contextsBefore = options.countsContexts ? await openContexts(ask) : undefined;
  const unpaged = await readUnpaged(query, options.maxPages, ask);
  if (!unpaged) return { checks: [], faults: [], isCapped: true };
  const faults: CursorFault[] = [];
  let isCapped = false;
  for (const format of FORMATS) {
    const fault = await walk(query, format, unpaged, options.maxPages, ask);
    if (fault === 'capped') isCapped = true;
    else if (fault) faults.push({ kind: 'walk', format, fault });
  }
  const cause = await whyNotClosed(query, ask);
  if (cause !== undefined) faults.push({ kind: 'not-closed', cause });
  const amount = contextsBefore === undefined ? 0 : await contextsBeyond(contextsBefore, ask);
  if (amount > 0) faults.push({ kind: 'open-contexts', amount });
  return { checks: ['cursor'], faults, isCapped };
}

/** The whole result, in as few pages as the server allows. There is none if even those are too many. */
async function readUnpaged({ request }: Query, maxPages: number, ask: Ask): Promise<QueryResult | undefined> {
  const parts: QueryResult[] = [];
  const atOnce = inVariant(request, byParameter('json'), { fetch_size: fromPlain(LARGEST_FETCH_SIZE) });
  for await (const { reply, isLast } of pagesOf(atOnce, ask)) {
    const part = queryResultOf(reply.json, false);
    if (!part) return undefined;
    parts.push(part);
    if (isLast || part.rows.length === 0)
      return { columns: parts[0]?.columns ?? [], rows: parts.flatMap(({ rows }) => rows) };
    if (parts.length >= Math.min(maxPages, MOST_REFERENCE_PAGES)) break;
  }
  return undefined;
}

async function walk(
  query: Query,
  format: Format,
  unpaged: QueryResult,
  maxPages: number,
  ask: Ask,
): Promise<WalkFault | 'capped' | undefined> {
  const variant = byParameter(format);
  const request = inVariant(query.request, variant);
  const fetchSize = Number(scalarOf(get(request.body[0], 'fetch_size')) ?? DEFAULT_FETCH_SIZE);
  const pages: Answer[] = [];
  const faultSoFar = (mayEndEarly: boolean): WalkFault | undefined => {
    const joined = { names: pages[0]?.names, rows: pages.flatMap(({ rows }) => rows) };
    const disagreement = firstDisagreement(unpaged, joined, { isSorted: isSorted(query.text, 'sql'), mayEndEarly });
    return disagreement && { kind: 'pages-differ', disagreement };
  };
  let rowCount = 0;
  let trailingPages = 0;
  let headerLine: string | undefined;
  for await (const { reply, isLast } of pagesOf(request, ask)) {
    const page = pages.length + 1;
    const answer = await readAnswer(reply, request, variant, pages[0]);
    if (answer instanceof MalformedAnswerError) return { kind: 'unreadable-page', page, cause: answer.message };
    pages.push(answer);
    if (page === 1) {
      if (answer.names) headerLine = reply.text.slice(0, reply.text.indexOf('\n') + 1);
    } else if (format === 'json') {
      if (answer.names) return { kind: 'repeated-header', page };
    } else if (headerLine !== undefined && reply.text.startsWith(headerLine)) {
      // A row may happen to read like the header, and then the rows still add up.
      if (faultSoFar(true)) return { kind: 'repeated-header', page };
    }
    const rows = answer.rows.length;
    if (rows > fetchSize) return faultSoFar(true) ?? { kind: 'oversized-page', page, rows, fetchSize };
    if (rowCount >= unpaged.rows.length) trailingPages++;
    if (trailingPages >= MOST_TRAILING_PAGES && !isLast) return { kind: 'endless', page };
    rowCount += rows;
    if (page >= maxPages && !isLast) return faultSoFar(true) ?? 'capped';
  }
  return faultSoFar(false);
}

/** Opens one more cursor and closes it at once. Gives the server's reason if that fails. */
async function whyNotClosed(query: Query, ask: Ask): Promise<string | undefined> {
  const request = inVariant(query.request, byParameter('json'));
  const cursor = cursorOf(request, await ask(request));
  if (cursor === undefined) return undefined;
  const reply = await ask(closeCursorRequest(request, cursor));
  return scalarOf(get(reply.json, 'succeeded')) === 'true' ? undefined : reply.reason;
}

async function openContexts(ask: Ask): Promise<number | undefined> {
  return openContextsIn(await ask(openContextsRequest()));
}

/** A server frees a context a moment after it answers, so this looks again for up to a second. */
async function contextsBeyond(before: number, ask: Ask): Promise<number> {
  for (let tries = 1; ; tries++) {
    const left = ((await openContexts(ask)) ?? before) - before;
    if (left <= 0 || tries === 20) return left;
    await sleep(50);
  }
}
