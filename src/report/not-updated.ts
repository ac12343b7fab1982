import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Span } from '../source/source.js';

/** Why `--update` leaves a response, or a part of one, as it is. */
export type NoUpdate =
  | { kind: keyof typeof CAUSES }
  /** The edit is in a file that the snippet at `span` includes too, and is not right there. */
  | { kind: 'shared'; span: Span }
  | { kind: 'unwritable'; cause: string };

const CAUSES = {
  inconsistent: 'the server disagrees with itself',
  'server-error': 'the server answered with an error, which is never written into a page',
  'shown-error': 'the page shows an error, and the server gave none',
  binary: 'the answer is not text',
  unrefreshed: 'the documents were not yet searchable, so the answer is not what the page should show',
  'stand-in': 'the answer comes from the inference stand-in',
  unrelated: 'the block has nothing in common with the answer',
  'mostly-different': 'most of the block is not in the answer, so it may belong to another request',
  'other-request': 'the block is closer to the answer of an earlier request, and may belong to that one',
  duplicate: 'it would then say the same as another response of this request, so it may belong to something else',
  'other-format': "the answer is in another format than the block's",
  emptied: 'no row or hit would be left. A setup or a refresh may be missing',
  'no-edit': 'no edit of a value would make it true',
  substitution: 'a substitution or variable makes the value that differs',
  variable: 'a variable or reference would be lost',
  callout: 'a callout would be lost',
  comment: 'a comment would be lost',
  markup: "the new text would be taken for the page's markup",
  'too-long': 'the new text would be longer than anyone reads',
  broken: 'the edit would break the block or one of its substitutions',
  unstable: 'the answer differs from run to run in more than single values. Write ... for the parts that vary',
  'file-changed': 'the file changed after it was read',
  'bad-encoding': 'the file is not valid UTF-8, and would lose characters',
};

/** Completes "Not updated, because …". */
function wordNoUpdate(reason: NoUpdate): string {
  if (reason.kind === 'unwritable') return `the file cannot be written: ${reason.cause}`;
  if (reason.kind !== 'shared') return CAUSES[reason.kind];
  return `${reason.span.file}:${reason.span.line} includes the same text, and would not be shown to pass with the edit`;
}

export function notUpdated(span: Span, reason: NoUpdate): Diagnostic {
  return diagnostic('not-updated', span, `Not updated, because ${wordNoUpdate(reason)}`);
}
