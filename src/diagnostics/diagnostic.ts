import { RULES, type Rule, type Severity } from './rules.js';
import type { Span } from '../source/source.js';

export interface Diagnostic extends Span {
  rule: Rule;
  severity: Severity;
  message: string;
  hint?: string;
  /** What the page says. */
  expected?: string;
  /** What the server says. */
  actual?: string;
  /** Text that mends the fault when it is put in place of the span. */
  replacement?: string;
  /** What the server lacks, under `missing-data`, `missing-service` and `missing-module`. */
  missing?: Missing;
}

export interface Missing {
  /** A noun such as "index", "inference endpoint" or "module". */
  kind: string;
  /** Empty where there is only one of its kind, as of security. */
  name: string;
}

export type Details = Partial<
  Pick<Diagnostic, 'severity' | 'hint' | 'expected' | 'actual' | 'replacement' | 'missing'>
>;

export function diagnostic(rule: Rule, span: Span, message: string, details: Details = {}): Diagnostic {
  const { file, line, column, endLine, endColumn } = span;
  const given = Object.fromEntries(Object.entries<unknown>(details).filter(([, value]) => value !== undefined));
  return { rule, severity: RULES[rule], file, line, column, endLine, endColumn, message, ...given };
}

export function isError(found: Diagnostic): boolean {
  return found.severity === 'error';
}

/** Ends the reading or running of one block, and carries the reason. */
export class Problem extends Error {
  readonly diagnostic: Diagnostic;

  constructor(rule: Rule, span: Span, message: string, details?: Details) {
    super(message);
    this.diagnostic = diagnostic(rule, span, message, details);
  }
}

/** Runs `work`. If it ends in a problem, that is added to `diagnostics`. */
export function attempt<T>(diagnostics: Diagnostic[], work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    diagnostics.push(error.diagnostic);
    return undefined;
  }
}
