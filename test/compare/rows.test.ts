import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pairRows } from '../../src/compare/rows.js';
import { SEEDED } from '../support/pages.js';

const rowsAndShuffled = fc
  .array(fc.integer({ min: 0, max: 3 }))
  .chain((rows) => fc.tuple(fc.constant(rows), fc.shuffledSubarray(rows, { minLength: rows.length })));

test('the same rows in any order all find a partner, and are misplaced only if the order counts and differs', () => {
  const property = fc.property(rowsAndShuffled, fc.boolean(), ([rows, shown], isSorted) => {
    const { unshown, misplaced } = pairRows(
      shown.length,
      rows.length,
      (one, other) => shown[one] === rows[other],
      isSorted ? (row) => row : undefined,
    );
    expect([unshown, misplaced !== undefined]).toEqual([[], isSorted && shown.join() !== rows.join()]);
  });
  fc.assert(property, { ...SEEDED, numRuns: 3000 });
});
