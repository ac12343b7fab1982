import { expect, test } from 'vitest';
import { withoutSecrets } from '../../src/report/secrets.js';
import { differing, lacking, reportOf } from '../support/reports.js';

test('a secret is masked in differences, diffs, missing names and the patch, and marks stay in place', () => {
  const results = [differing('a.md', 1, { hunter2: ['"hunter2"', '"a hunter2"'] }), lacking('a.md', 9, 'hunter2')];
  const report = withoutSecrets(reportOf(results, [], { patch: '+hunter2\n' }), ['hunter2']);
  expect(JSON.stringify(report)).not.toContain('hunter2');
  const [{ text, marks }] = report.results[0].comparisons[0].diff;
  expect(text.slice(marks[0].start, marks[0].end)).toBe('"*******"');
});
