import { getOrCompute } from '../source/memo.js';
import { membersOf, printJson, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { describe } from './describe.js';
import { MULTI_SEARCHES } from './effects.js';

/** A setup's documents are sent once for each state that has them, so their text is kept. */
const printed = new WeakMap<Json, string>();

function lineOf(value: Json): string {
  return getOrCompute(printed, value, printJson);
}

/** The body as it goes over the wire. */
export function bodyText(request: Request): string | undefined {
  if (request.rawBody !== undefined) return request.rawBody;
  const lines = request.body.map(lineOf);
  if (lines.length === 0) return undefined;
  return lines.length > 1 || describe(request).isNdjson ? `${lines.join('\n')}\n` : lines[0];
}

/** Whether the body's text holds this. It does not join the lines, of which a setup may have thousands. */
export function bodyIncludes({ body, rawBody }: Request, text: string): boolean {
  return rawBody?.includes(text) ?? body.some((value) => lineOf(value).includes(text));
}

export interface BulkAction {
  /** `index`, `create`, `update` or `delete`. */
  name: string;
  /** The whole line. */
  line: Json;
  /** What the line holds under the name: `_index`, `_id` and so on. */
  options?: Json;
  /** The next line, for an action that takes one. */
  document?: Json;
}

export function bulkActions(body: readonly Json[]): BulkAction[] {
  const actions: BulkAction[] = [];
  const lines = body.values();
  for (const line of lines) {
    const [member] = membersOf(line);
    const name = member?.key.value ?? '';
    actions.push({ name, line, options: member?.value, document: name === 'delete' ? undefined : lines.next().value });
  }
  return actions;
}

export interface DanglingLine {
  kind: 'bulk action' | 'search header';
  line: Json;
}

/** A last line that lacks the line which must follow it. A server may drop it without a word. */
export function danglingLine(request: Request): DanglingLine | undefined {
  const { api } = describe(request);
  const line = request.body.at(-1);
  if (!line) return undefined;
  if (api && MULTI_SEARCHES.includes(api))
    return request.body.length % 2 === 1 ? { kind: 'search header', line } : undefined;
  const last = api === 'bulk' ? bulkActions(request.body).at(-1) : undefined;
  const lacksDocument = last && ['index', 'create', 'update'].includes(last.name) && !last.document;
  return lacksDocument ? { kind: 'bulk action', line } : undefined;
}
