import { diagnostic } from '../../src/diagnostics/diagnostic.js';
import { diagnosticsOf } from '../../src/report/differences.js';
import { completed } from '../../src/report/totals.js';

export const spanAt = (file, line, column = 1) => ({ file, line, column, endLine: line, endColumn: column + 1 });

export const error = (rule, file, line, more = {}) => ({
  ...diagnostic(rule, spanAt(file, line), `About ${rule}`),
  ...more,
});

export function result(file, line, status, more = {}) {
  const checks = status === 'passed' || status === 'failed' ? ['status'] : [];
  const planned = {
    id: `id${line}`,
    file,
    line,
    language: 'console',
    title: `GET /${line}`,
    scenario: line,
    setups: [],
  };
  return { ...planned, status, cached: false, checks, diagnostics: [], ...more };
}

export const failing = (file, line, rule, details = {}, more = {}) =>
  result(file, line, 'failed', { diagnostics: [error(rule, file, line + 1, details)], ...more });

export const lacking = (file, line, name, more = {}) =>
  failing(file, line, 'missing-data', { missing: { kind: 'index', name } }, more);

/** A result whose response has a line for each key of `values`, which gives what the page and the server say. */
export function differing(file, line, values, more = {}) {
  const rows = Object.entries(values).map(([key, [expected, actual, varies = false]], index) => {
    const prefix = `  "${key}": `;
    const span = spanAt(file, line + 1 + index, prefix.length + 1);
    const lineOf = (side, value) => ({
      side,
      text: `${prefix}${value},`,
      file,
      line: side === 'page' ? span.line : undefined,
      marks: [{ start: prefix.length, end: prefix.length + String(value).length }],
    });
    return {
      difference: { kind: 'value', path: [key], span, expected: String(expected), actual: String(actual), varies },
      diff: [lineOf('page', expected), lineOf('answer', actual)],
    };
  });
  const comparison = {
    span: spanAt(file, line),
    format: 'json',
    differences: rows.map(({ difference }) => difference),
    caveats: [],
    diff: rows.flatMap(({ diff }) => diff),
  };
  const found = { checks: ['status', 'response'], diagnostics: diagnosticsOf(comparison), comparisons: [comparison] };
  return result(file, line, 'failed', { ...found, ...more });
}

export function reportOf(results, diagnostics = [], more = {}) {
  const pages = new Set(results.map(({ file }) => file)).size;
  return completed({ command: 'run', pages, results, diagnostics, ...more });
}
