import { completed } from '../../src/report/totals.js';
import { Source } from '../../src/source/source.js';

/** Text that would break out of some reporter, were it not escaped. */
const HOSTILE =
  '</pre><img src=x onerror="document.title=1">]]>&amp;\n::error::forged\r\u001b[31m\u0000%0A|[a](b)\ud800';

const result = (file, line, status, more = {}) => ({
  id: `${line}`,
  file,
  line,
  language: 'console',
  title: `GET /${status}`,
  scenario: line,
  setups: [],
  status,
  cached: false,
  checks: status === 'skipped' ? [] : ['status'],
  diagnostics: [],
  ...more,
});
const place = { file: 'docs/a, b.md', line: 2, column: 8, endLine: 2, endColumn: 9 };
const finding = {
  rule: 'response-mismatch',
  severity: 'error',
  ...place,
  message: `n differs ${HOSTILE}`,
  expected: '{"n": 1}',
  actual: `{"n": 2}${HOSTILE}`,
  hint: HOSTILE,
};

export const REPORT = completed({
  command: 'run',
  pages: 2,
  results: [
    result(place.file, 1, 'failed', { title: HOSTILE, diagnostics: [finding], request: `GET /x ${HOSTILE}` }),
    result(place.file, 5, 'blocked', { reason: HOSTILE }),
    result('guide/b.md', 1, 'passed'),
    result('guide/b.md', 5, 'skipped', { reason: HOSTILE }),
  ],
  diagnostics: [{ ...place, rule: 'orphan-response', severity: 'error', message: 'This response follows no request' }],
});

export const VIEW = {
  sources: new Map([
    [place.file, new Source('', place.file, `::error::in the page\n{ "n": 1 } ${HOSTILE.split('\n')[0]}\u001b[2J`)],
  ]),
  hasColour: false,
  isVerbose: true,
  rerunFlags: [],
  prefix: 'site',
  toolVersion: '1.2.3',
};
