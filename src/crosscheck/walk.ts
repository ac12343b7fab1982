import type { Reply } from '../api/reply.js';
import { closeCursorRequest } from '../api/requests.js';
import { tokensIn } from '../api/tokens.js';
import { fromPlain } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import type { Ask } from './variants.js';

export function cursorOf(request: Request, reply: Reply): string | undefined {
  return tokensIn(request, reply).find(({ kind }) => kind === 'cursor')?.value;
}

/** Gives page after page, each with whether more follow. A cursor that is left early is closed. */
export async function* pagesOf(request: Request, ask: Ask): AsyncGenerator<{ reply: Reply; isLast: boolean }> {
  let cursor: string | undefined;
  try {
    do {
      const reply = await ask(cursor === undefined ? request : { ...request, body: [fromPlain({ cursor })] });
      cursor = reply.isOk ? cursorOf(request, reply) : undefined;
      yield { reply, isLast: cursor === undefined };
    } while (cursor !== undefined);
  } finally {
    if (cursor !== undefined) await ask(closeCursorRequest(request, cursor)).catch(() => undefined);
  }
}
