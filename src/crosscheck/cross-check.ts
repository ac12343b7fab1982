import type { Settings } from '../config/settings.js';
import type { Reply } from '../api/reply.js';
import { effectOf } from '../api/endpoint.js';
import { get } from '../syntax/json.js';
import type { Query } from '../api/query.js';
import { isVolatile } from '../syntax/query.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Span } from '../source/source.js';
import { checkCursor } from './cursor.js';
import { checkFormats } from './formats.js';
import type { Ask } from './variants.js';
import { closeCursor, cursorOf } from './walk.js';

export interface Line {
  ask: Ask;
  /** Whether documents wait for a refresh, and so could appear between two answers. */
  isUnrefreshed: boolean;
}

const HINT = "The fault is the server's, not the page's. To let it pass, add TEST[skip_cross_check].";

/** Checks that the server agrees with itself about a query that it has answered. Only reads are sent. */
export async function crossCheck(
  query: Query,
  reply: Reply,
  span: Span,
  settings: Settings,
  { ask, isUnrefreshed }: Line,
): Promise<{ checks: string[]; diagnostics: Diagnostic[] }> {
  const { request } = query;
  const { crossCheck: depth, maxPages, target } = settings;
  // A driver's mode has answers of its own kind.
  const isRepeatable =
    effectOf(request) === 'query' && !isVolatile(query.text, query.language) && !get(request.body[0], 'mode');
  if (depth === 'off' || !isRepeatable) return { checks: [], diagnostics: [] };

  const formats = await checkFormats(query, reply, { depth, isUnrefreshed }, async (again) => {
    const answer = await ask(again);
    const cursor = cursorOf(again, answer);
    if (cursor !== undefined) await closeCursor(again, cursor, ask);
    return answer;
  });
  const diagnostics = formats.faults.map((fault) => diagnostic('format-mismatch', span, fault, { hint: HINT }));
  if (cursorOf(request, reply) === undefined || isUnrefreshed) return { checks: formats.checks, diagnostics };

  const cursor = await checkCursor(
    query,
    { maxPages, countsContexts: target.kind === 'own' || !target.allowExisting },
    ask,
  );
  diagnostics.push(...cursor.faults.map((fault) => diagnostic('cursor-mismatch', span, fault, { hint: HINT })));
  if (cursor.isCapped) {
    const hint = 'Raise maxPages in the config, or fetch_size in the request.';
    diagnostics.push(
      diagnostic('cursor-cap', span, `The cursor was not walked to its end: the cap is ${maxPages} pages`, { hint }),
    );
  }
  return { checks: [...formats.checks, ...cursor.checks], diagnostics };
}
