// Pairs the items of a list on the page with those of the answer. A gap, shown as `...`, stands for any number of them.
import { pairRows, withClosest, type Distance, type Pairing, type Rank } from './rows.js';

type Partners = Pairing['partners'];

/** Pairs the items in their order, so that as little as possible differs. */
export function pairInOrder(isGap: readonly boolean[], actualCount: number, distance: Distance): Pairing {
  const partners = isGap.includes(true)
    ? pairAroundGaps(isGap, actualCount, distance)
    : pairFromBothEnds(isGap.length, actualCount, distance);
  const taken = new Set(partners);
  const all = Array.from({ length: actualCount }, (_, item) => item);
  return { partners, unshown: all.filter((item) => !taken.has(item)) };
}

/** Pairs the rows of a query, whose order counts only as far as `rank` says. */
export function pairByRank(isGap: readonly boolean[], actualCount: number, distance: Distance, rank: Rank): Pairing {
  if (isGap.includes(true) && rank) return pairInOrder(isGap, actualCount, distance);
  const items = isGap.flatMap((gap, index) => (gap ? [] : [index]));
  const rowDistance: Distance = (row, actual) => distance(items[row] as number, actual);
  const exact = pairRows(items.length, actualCount, (row, actual) => rowDistance(row, actual) === 0, rank);
  const closest = withClosest(exact, rowDistance);
  const partners: Partners = isGap.map(() => undefined);
  items.forEach((item, row) => (partners[item] = closest.partners[row]));
  return { partners, unshown: closest.unshown, misplaced: exact.misplaced };
}

/** For each unshown item, the position of the shown item before which it belongs. */
export function insertionPoints({ partners, unshown }: Pairing): { actual: number; index: number }[] {
  const indexAfter = new Map(partners.map((partner, index) => [partner, index + 1]));
  return unshown.map((actual) => {
    const index = indexAfter.get(actual - 1) ?? 0;
    indexAfter.set(actual, index);
    return { actual, index };
  });
}

/** Where the lengths differ, the items that agree at the start and at the end show where one was added or dropped. */
function pairFromBothEnds(shownCount: number, actualCount: number, distance: Distance): Partners {
  const shift = actualCount - shownCount;
  const shorter = Math.min(shownCount, actualCount);
  let head = 0;
  let tail = 0;
  if (shift !== 0) {
    while (head < shorter && distance(head, head) === 0) head++;
    while (head + tail < shorter && distance(shownCount - tail - 1, actualCount - tail - 1) === 0) tail++;
  }
  return Array.from({ length: shownCount }, (_, item) => {
    if (item >= shownCount - tail) return item + shift;
    return item < actualCount - tail ? item : undefined;
  });
}

/** Each run of items between two gaps goes to the first place where it agrees, or else to where it differs least. */
function pairAroundGaps(isGap: readonly boolean[], actualCount: number, distance: Distance): Partners {
  const partners: Partners = isGap.map(() => undefined);
  let remaining = isGap.filter((gap) => !gap).length;
  let firstFree = 0;
  for (const { start, end } of runsBetweenGaps(isGap)) {
    const length = Math.min(end - start, actualCount - firstFree);
    // A run at the start or the end of the page's list has no gap on that side, so it can stand in one place only.
    const latest = start === 0 ? 0 : Math.max(actualCount - remaining, firstFree);
    const earliest = end === isGap.length ? latest : firstFree;
    let best = earliest;
    let least = Infinity;
    for (let place = earliest; place <= latest && least > 0; place++) {
      let total = 0;
      for (let offset = 0; offset < length && total < least; offset++)
        total += distance(start + offset, place + offset);
      if (total >= least) continue;
      best = place;
      least = total;
    }
    for (let offset = 0; offset < length; offset++) partners[start + offset] = best + offset;
    firstFree = best + length;
    remaining -= end - start;
  }
  return partners;
}

function runsBetweenGaps(isGap: readonly boolean[]): { start: number; end: number }[] {
  const ends = [...isGap.flatMap((gap, index) => (gap ? [index] : [])), isGap.length];
  return ends
    .map((end, index) => ({ start: (ends[index - 1] ?? -1) + 1, end }))
    .filter(({ start, end }) => start < end);
}
