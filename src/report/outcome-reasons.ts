import type { Missing } from '../diagnostics/diagnostic.js';
import { missingText } from '../diagnostics/wording.js';
import type { Reason } from '../run/outcome.js';
import type { Span } from '../source/source.js';
import { inapplicableText } from './applicability.js';
import { skipReason } from './skip-reasons.js';

/** Says why a snippet was skipped or blocked. `file` is the one that the snippet stands in. */
export function reasonText(reason: Reason, file: string): string {
  const placeOf = (at: Span): string => (at.file === file ? `line ${at.line}` : `${at.file}:${at.line}`);
  switch (reason.kind) {
    case 'skip':
      return skipReason(reason.skip);
    case 'not-applicable':
      return inapplicableText(reason.inapplicable);
    case 'setup-failed':
      return reason.setup === 'TESTSETUP' ? 'TESTSETUP failed' : `the setup "${reason.setup}" failed`;
    case 'earlier-page-failed':
      return `${placeOf(reason.at)}, which this page continues, failed`;
    case 'write-failed':
      return `the write at ${placeOf(reason.at)} failed`;
    case 'needs-answer':
      return `it needs the answer of ${placeOf(reason.at)}`;
    case 'after-unreadable':
      return `the snippet at ${placeOf(reason.at)} cannot be read`;
    case 'state-lost':
      return 'its state could not be built again';
    case 'internal-error':
      return 'doctest itself failed';
  }
}

/** Says why a snippet counts as skipped when the config has lowered the rule for what the server lacks. */
export function missingReason(missing: Missing): string {
  return `it needs ${missingText(missing)}`;
}
