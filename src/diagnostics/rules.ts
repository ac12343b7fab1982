export type Severity = 'error' | 'warning';

/** Found without a server. */
export const LINT_RULES = {
  'bad-annotation': 'error',
  'bad-console': 'error',
  'bad-encoding': 'error',
  'bad-esql': 'error',
  'bad-json': 'error',
  'bad-setup': 'error',
  'bad-substitution': 'error',
  'bad-table': 'error',
  'bad-yaml': 'error',
  'broken-chain': 'error',
  'missing-include': 'error',
  'orphan-response': 'error',
  'runaway-pattern': 'error',
  'unclosed-block': 'error',
  'unknown-setup': 'error',
  'unread-block': 'error',
  'unreadable-page': 'error',
  'esql-callout': 'warning',
  'stray-annotation': 'warning',
  'uncompared-response': 'warning',
  'uneven-delimiters': 'warning',
  'unknown-annotation': 'warning',
  'unknown-language': 'warning',
  'untested-request': 'warning',
  'unused-setup': 'warning',
  'unused-substitution': 'warning',
} as const;

/** Found by running a page. */
export const RUN_RULES = {
  'bad-reference': 'error',
  'catch-mismatch': 'error',
  'cursor-mismatch': 'error',
  'format-mismatch': 'error',
  'internal-error': 'error',
  'missing-module': 'error',
  'missing-warning': 'error',
  'partial-failure': 'error',
  'refused-request': 'error',
  'request-failed': 'error',
  'response-mismatch': 'error',
  'response-too-large': 'error',
  'row-order': 'error',
  'server-died': 'error',
  'step-failed': 'error',
  timeout: 'error',
  'unexpected-warning': 'error',
  'cursor-cap': 'warning',
  'missing-item': 'warning',
  'needless-skip': 'warning',
  'not-updated': 'warning',
  'partial-response': 'warning',
  'stale-baseline': 'warning',
  'volatile-query': 'warning',
} as const;

export const RULES = { ...LINT_RULES, ...RUN_RULES } satisfies Record<string, Severity>;

export type Rule = keyof typeof RULES;

/** Errors of a run cannot be lowered: that would turn a wrong page into a pass. */
export function isConfigurable(rule: Rule): boolean {
  return rule in LINT_RULES || RULES[rule] === 'warning';
}
