import { describe } from '../api/describe.js';
import type { Query } from '../api/query.js';
import type { Reply } from '../api/reply.js';
import { closeCursorRequest } from '../api/requests.js';
import type { Settings } from '../config/settings.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Span } from '../source/source.js';
import { get } from '../syntax/json.js';
import { isVolatile } from '../syntax/query.js';
import { checkCursor, type CursorCheck } from './cursor.js';
import { checkFormats } from './formats.js';
import type { Inconsistency } from './inconsistency.js';
import type { Ask } from './variants.js';
import { cursorOf } from './walk.js';

export interface CrossCheckContext {
  /** Where the page asks the query. */
  span: Span;
  settings: Pick<Settings, 'crossCheck' | 'maxPages' | 'target'>;
  ask: Ask;
  /** Whether documents wait for a refresh, and so could appear between two answers. */
  isUnrefreshed: boolean;
}

export interface CrossCheck {
  checks: string[];
  inconsistencies: Inconsistency[];
  diagnostics: Diagnostic[];
}

const NO_CURSOR: CursorCheck = { checks: [], faults: [], isCapped: false };

/** Checks that the server agrees with itself about a query that it has answered. Only reads are sent. */
export async function crossCheck(query: Query, reply: Reply, context: CrossCheckContext): Promise<CrossCheck> {
  const { span, settings, ask, isUnrefreshed } = context;
  const { crossCheck: depth, maxPages, target } = settings;
  if (depth === 'off' || !isRepeatable(query)) return { checks: [], inconsistencies: [], diagnostics: [] };

  const formats = await checkFormats(query, reply, { depth, isUnrefreshed }, closingCursors(ask));
  const isPaged = cursorOf(query.request, reply) !== undefined && !isUnrefreshed;
  const countsContexts = target.kind === 'own' || !target.allowExisting;
  const cursor = isPaged ? await checkCursor(query, { maxPages, countsContexts }, ask) : NO_CURSOR;
  return {
    checks: [...formats.checks, ...cursor.checks],
    inconsistencies: [...formats.faults, ...cursor.faults].map((fault) => ({ ...fault, span })),
    diagnostics: cursor.isCapped ? [cappedWarning(span, maxPages)] : [],
  };
}

function isRepeatable({ request, text, language }: Query): boolean {
  // With `mode`, the server answers as to a driver, in a form of its own.
  const isForDriver = get(request.body[0], 'mode') !== undefined;
  return describe(request).effect === 'query' && !isVolatile(text, language) && !isForDriver;
}

/** The formats are compared on their first pages, so each cursor is closed as soon as it comes. */
function closingCursors(ask: Ask): Ask {
  return async (request) => {
    const reply = await ask(request);
    const cursor = cursorOf(request, reply);
    if (cursor !== undefined) await ask(closeCursorRequest(request, cursor));
    return reply;
  };
}

function cappedWarning(span: Span, maxPages: number): Diagnostic {
  return diagnostic('cursor-cap', span, `The cursor was not walked to its end: the cap is ${maxPages} pages`, {
    hint: 'Raise maxPages in the config, or fetch_size in the request.',
  });
}
