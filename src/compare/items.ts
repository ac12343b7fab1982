import type { Pairing } from './rows.js';

type Distance = (shown: number, actual: number) => number;

/** Pairs the items of two lists in order, so that as little as possible differs. A gap stands for any number of items. */
export function alignItems(isGap: readonly boolean[], actualCount: number, distance: Distance): Pairing {
  const partners = isGap.includes(true)
    ? aroundGaps(isGap, actualCount, distance)
    : fromBothEnds(isGap.length, actualCount, distance);
  const taken = new Set(partners);
  return {
    partners,
    unshown: Array.from({ length: actualCount }, (_, item) => item).filter((item) => !taken.has(item)),
  };
}

/** Where the lengths differ, the items that agree at the end show where one was added or dropped. */
function fromBothEnds(shownCount: number, actualCount: number, distance: Distance): (number | undefined)[] {
  const shift = actualCount - shownCount;
  const shorter = Math.min(shownCount, actualCount);
  let head = 0;
  let tail = 0;
  while (shift !== 0 && head < shorter && distance(head, head) === 0) head++;
  while (shift !== 0 && head + tail < shorter && distance(shownCount - tail - 1, actualCount - tail - 1) === 0) tail++;
  return Array.from({ length: shownCount }, (_, item) =>
    item >= shownCount - tail ? item + shift : item < actualCount - tail ? item : undefined,
  );
}

/** Each run of items goes to the first place where it agrees, or else to where it differs least. */
function aroundGaps(isGap: readonly boolean[], actualCount: number, distance: Distance): (number | undefined)[] {
  const partners: (number | undefined)[] = isGap.map(() => undefined);
  let remaining = isGap.filter((gap) => !gap).length;
  let from = 0;
  for (let start = 0; start < isGap.length; start++) {
    const end = isGap.includes(true, start) ? isGap.indexOf(true, start) : isGap.length;
    const last = start === 0 ? 0 : Math.max(actualCount - remaining, from);
    const length = Math.min(end - start, actualCount - from);
    let [best, least] = [from, Infinity];
    for (let place = end === isGap.length ? last : from; place <= last && least > 0; place++) {
      let total = 0;
      for (let offset = 0; offset < length && total < least; offset++)
        total += distance(start + offset, place + offset);
      if (total < least) [best, least] = [place, total];
    }
    for (let offset = 0; offset < length; offset++) partners[start + offset] = best + offset;
    [from, remaining, start] = [best + length, remaining - (end - start), end];
  }
  return partners;
}
