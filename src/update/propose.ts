// From the outcome of one snippet to the edits that are safe to make. It is pure, so the language server uses it too.
import { correctionsOf } from '../compare/corrections/corrections.js';
import type { CorrectionOptions, Edit } from '../compare/corrections/edit.js';
import type { Mismatch } from '../compare/mismatch.js';
import type { Path } from '../compare/path.js';
import type { NoUpdate } from '../report/not-updated.js';
import type { Outcome } from '../run/outcome.js';
import type { Span } from '../source/source.js';
import { get, itemsOf, printJson, scalarOf, type Json } from '../syntax/json.js';
import { whyLeaveBlock, whyLeaveCorrection } from './refusals.js';

export type { Edit };

export interface Proposal {
  edits: Edit[];
  /** What stays as it is, and why. `span` is that of the response block. */
  left: { span: Span; reason: NoUpdate }[];
}

export interface ProposalOptions {
  /** Writes `...` for every value that differs. */
  asWildcards?: boolean;
  /** From the run before. A value that the server has changed since then becomes `...`. */
  earlier?: readonly Mismatch[];
}

export function staleResponsesOf({ status, mismatches }: Outcome): Mismatch[] {
  return status === 'failed' ? mismatches.filter(({ expected }) => !expected.isApproximate) : [];
}

export function proposeEdits(outcome: Outcome, options: ProposalOptions = {}): Proposal {
  const proposal: Proposal = { edits: [], left: [] };
  for (const mismatch of staleResponsesOf(outcome)) {
    const leave = (reason: NoUpdate): void => {
      const { span } = mismatch.expected.block;
      if (!proposal.left.some((one) => one.span === span && one.reason.kind === reason.kind))
        proposal.left.push({ span, reason });
    };
    const blockReason = whyLeaveBlock(mismatch, outcome);
    if (blockReason) leave(blockReason);
    for (const correction of blockReason ? [] : correctionsOf(mismatch, correctionOptions(mismatch, options))) {
      const reason = whyLeaveCorrection(correction, mismatch);
      if (reason) leave(reason);
      else proposal.edits.push(...correction.edits);
    }
  }
  return proposal;
}

function correctionOptions(mismatch: Mismatch, { asWildcards, earlier = [] }: ProposalOptions): CorrectionOptions {
  const sameRequest = earlier.filter(({ expected }) => expected.request?.target === mismatch.expected.request?.target);
  const isWildcard = (path: Path, value: Json): boolean =>
    asWildcards === true ||
    mismatch.varying.varies(path, value) ||
    sameRequest.some((before) => hasChanged(before, path, value));
  return { isWildcard, isForPage: true };
}

/** Whether an earlier answer had another value in this place. Rows may move, so a cell is looked for in all of them. */
function hasChanged(before: Mismatch, path: Path, value: Json): boolean {
  const printed = printJson(value);
  if (before.kind === 'table')
    return !before.result.rows.some((row) => row.some((cell) => printJson(cell) === printed));
  if (!before.reply.json) return !before.answer.includes(scalarOf(value) ?? '');
  const old = path.reduce<Json | undefined>(
    (node, key) => (typeof key === 'number' ? itemsOf(node)[key] : get(node, key)),
    before.reply.json,
  );
  return old !== undefined && printJson(old) !== printed;
}
