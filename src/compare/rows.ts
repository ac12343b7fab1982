/** Gives each actual row its place in the order. Rows that tie have the same place. `undefined` accepts any order. */
export type Rank = ((row: number) => number) | undefined;

/** How much a shown row differs from an actual one. Zero means that they agree. */
export type Distance = (shown: number, actual: number) => number;

export interface Pairing {
  /** For each shown row, the actual row that it is paired with. */
  partners: (number | undefined)[];
  /** The actual rows that no shown row is paired with. */
  unshown: number[];
  /** The first shown row that stands after one that it should precede. */
  misplaced?: number;
}

/** A better guess at the closest row is not worth the time of trying more candidates. */
const MOST_CANDIDATES = 100;

/** Pairs each shown row with an actual row that agrees with it, wherever that stands. */
export function pairRows(
  shownCount: number,
  actualCount: number,
  agree: (shown: number, actual: number) => boolean,
  rank: Rank,
): Pairing {
  const free = new Set(Array.from({ length: actualCount }, (_, row) => row));
  const findFree = (isWanted: (row: number) => boolean): number | undefined => {
    for (const row of free) if (isWanted(row)) return row;
    return undefined;
  };
  const isSameCount = shownCount === actualCount;
  let reachedRank = -Infinity;
  const isInOrder = (row: number): boolean => !rank || rank(row) >= reachedRank;
  const partnerOf = (shown: number): number | undefined => {
    if (isSameCount && free.has(shown) && isInOrder(shown) && agree(shown, shown)) return shown;
    // A wrong row that equals a later row of the page must not take that row's partner, or the right row gets blamed.
    const isReserved = (row: number): boolean => isSameCount && row > shown && agree(row, row);
    const fits = (row: number): boolean => agree(shown, row) && !isReserved(row);
    return findFree((row) => isInOrder(row) && fits(row)) ?? findFree(fits);
  };
  let misplaced: number | undefined;
  const partners = Array.from({ length: shownCount }, (_, shown) => {
    const partner = partnerOf(shown);
    if (partner === undefined) return undefined;
    if (!isInOrder(partner)) misplaced ??= shown;
    free.delete(partner);
    reachedRank = Math.max(reachedRank, rank?.(partner) ?? 0);
    return partner;
  });
  return { partners, unshown: [...free], misplaced };
}

/** Gives each shown row without a partner the unshown row that is most like it, as long as there are any. */
export function withClosest({ partners, unshown }: Pairing, distance: Distance): Pairing {
  const free = [...unshown];
  const closest = partners.map((partner, shown) => {
    if (partner !== undefined || free.length === 0) return partner;
    const distances = free.slice(0, MOST_CANDIDATES).map((row) => distance(shown, row));
    return free.splice(distances.indexOf(Math.min(...distances)), 1)[0];
  });
  return { partners: closest, unshown: free };
}
