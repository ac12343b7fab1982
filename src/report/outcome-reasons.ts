import type { Missing } from '../diagnostics/diagnostic.js';
import type { Reason } from '../run/outcome.js';
import { skipReason } from './skip-reasons.js';

/** Says why a snippet was skipped or blocked. */
export function reasonText(reason: Reason): string {
  switch (reason.kind) {
    case 'skip':
      return skipReason(reason.skip);
    case 'not-applicable':
      return reason.text;
    case 'setup-failed':
      return reason.setup === 'TESTSETUP' ? 'TESTSETUP failed' : `the setup "${reason.setup}" failed`;
    case 'write-failed':
      return `the write at line ${reason.line} failed`;
    case 'needs-answer':
      return `it needs the answer of line ${reason.line}`;
    case 'after-unreadable':
      return `the snippet at line ${reason.line} cannot be read`;
    case 'state-lost':
      return 'its state could not be built again';
    case 'internal-error':
      return 'doctest itself failed';
  }
}

/** Says why a snippet counts as skipped when the config has lowered the rule for what the server lacks. */
export function missingReason({ kind, name }: Missing): string {
  return name === '' ? `it needs ${kind}` : `it needs the ${kind} ${name}`;
}
