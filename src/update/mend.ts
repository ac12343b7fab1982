import type { Mismatch } from '../compare/response.js';
import type { Outcome } from '../run/outcome.js';
import { get } from '../syntax/json.js';
import { isError } from '../diagnostics/diagnostic.js';
import { Unmendable, type Edit } from './edit.js';
import { jsonEdits } from './json-edits.js';
import { tableEdits } from './table-edits.js';
import { fillEdit, textEdits } from './text-edits.js';

const OF_THE_RESPONSE = ['response-mismatch', 'row-order', 'bad-reference'];
const OF_THE_SERVER = ['format-mismatch', 'cursor-mismatch', 'partial-failure', 'missing-item'];

export function hasStaleResponse({ diagnostics }: Outcome): boolean {
  return diagnostics.some((found) => isError(found) && OF_THE_RESPONSE.includes(found.rule));
}

/** The edits that make a snippet's responses true. Throws `Unmendable`. */
export function editsFor({ mismatches = [], diagnostics }: Outcome, asWildcards: boolean): Edit[] {
  if (diagnostics.some(({ rule }) => OF_THE_SERVER.includes(rule)))
    throw new Unmendable('the server disagrees with itself');
  if (mismatches.length === 0) throw new Unmendable('the cause does not lie in the response');
  return mismatches.flatMap((mismatch) => editsOf(mismatch, asWildcards));
}

function editsOf(mismatch: Mismatch, asWildcards: boolean): Edit[] {
  const { expected, reply } = mismatch;
  const hasFailures = /"errors"\s*:\s*true|"failures"\s*:\s*\[\s*\{|"timed_out"\s*:\s*true|"root_cause"/.test(
    reply.text,
  );
  if (!reply.isOk || hasFailures)
    throw new Unmendable('the server answered with an error, which is never written into a page');
  if ('value' in expected && get(expected.value, 'error'))
    throw new Unmendable('the page shows an error, and the server gave none');
  if (/cbor|smile|arrow/.test(reply.contentType)) throw new Unmendable('the answer is not text');
  switch (mismatch.kind) {
    case 'json':
      return jsonEdits(expected.text, mismatch.differences, expected.kind === 'yaml', asWildcards);
    case 'table':
      return tableEdits(mismatch);
    case 'text':
      return textEdits(expected, mismatch.actual);
    case 'empty':
      return [fillEdit(expected, reply, mismatch.actual)];
  }
}
