export type Severity = 'error' | 'warning';

/** Found without a server. */
export const LINT_RULES = {
  'bad-annotation': 'error',
  'bad-console': 'error',
  'bad-curl': 'error',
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
  'dangling-action': 'warning',
  'esql-callout': 'warning',
  'misplaced-annotation': 'warning',
  'recreated-index': 'warning',
  'stray-annotation': 'warning',
  'uncompared-response': 'warning',
  'uneven-delimiters': 'warning',
  'unknown-annotation': 'warning',
  'unknown-api': 'warning',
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
  'missing-data': 'error',
  'missing-module': 'error',
  'missing-service': 'error',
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
  'unrelated-response': 'error',
  'cursor-cap': 'warning',
  'missing-item': 'warning',
  'needless-skip': 'warning',
  'not-updated': 'warning',
  'nothing-deleted': 'warning',
  'nothing-run': 'warning',
  'partial-response': 'warning',
  'stale-baseline': 'warning',
  'stand-in-scores': 'warning',
  'volatile-query': 'warning',
} as const;

export const RULES = { ...LINT_RULES, ...RUN_RULES } satisfies Record<string, Severity>;

export type Rule = keyof typeof RULES;

/** Whether a rule says that the server lacks something, and so does not blame the page. */
export function isMissingRule(rule: Rule): boolean {
  return rule === 'missing-data' || rule === 'missing-service' || rule === 'missing-module';
}

/** A run's errors that blame the page cannot be lowered, since that would turn a wrong page into a pass. */
export function isConfigurable(rule: Rule): boolean {
  return rule in LINT_RULES || RULES[rule] === 'warning' || isMissingRule(rule);
}
