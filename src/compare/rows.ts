/** For each actual row, its place in the order. Rows that tie have the same. Without it, any order is right. */
export type Rank = ((row: number) => number) | undefined;

export interface Pairing {
  /** For each shown row, the actual row that agrees with it. */
  partners: (number | undefined)[];
  /** The actual rows that no shown row agrees with. */
  unshown: number[];
  /** The first shown row that stands after one that it should precede. */
  misplaced?: number;
}

export function pairRows(
  shownCount: number,
  actualCount: number,
  agree: (shown: number, actual: number) => boolean,
  rank: Rank,
): Pairing {
  const free = new Set(Array.from({ length: actualCount }, (_, row) => row));
  const find = (wanted: (row: number) => boolean): number | undefined => {
    for (const row of free) if (wanted(row)) return row;
    return undefined;
  };
  let reached = -Infinity;
  let misplaced: number | undefined;
  const partners = Array.from({ length: shownCount }, (_, shown) => {
    const isInOrder = (row: number): boolean => !rank || rank(row) >= reached;
    // Its own position first: where a page shows equal rows, a wrong one must not take the partner of a later one.
    const isAtHome = shownCount === actualCount && free.has(shown) && isInOrder(shown) && agree(shown, shown);
    const isSpare = (row: number): boolean => shownCount !== actualCount || row <= shown || !agree(row, row);
    const partner = isAtHome
      ? shown
      : (find((row) => isInOrder(row) && agree(shown, row) && isSpare(row)) ??
        find((row) => agree(shown, row) && isSpare(row)));
    if (partner === undefined) return undefined;
    if (!isInOrder(partner)) misplaced ??= shown;
    free.delete(partner);
    reached = Math.max(reached, rank?.(partner) ?? 0);
    return partner;
  });
  return { partners, unshown: [...free], misplaced };
}

/** Gives each shown row without a partner the unshown row that is most like it, as long as there are any. */
export function withClosest(
  { partners, unshown }: Pairing,
  distance: (shown: number, actual: number) => number,
): Pairing {
  const free = new Set(unshown);
  const closest = partners.map((partner, shown) => {
    if (partner !== undefined) return partner;
    // Past a hundred candidates, a better guess is not worth the time.
    const candidates: number[] = [];
    for (const row of free) if (candidates.push(row) >= 100) break;
    const distances = candidates.map((row) => distance(shown, row));
    const best = candidates[distances.indexOf(Math.min(...distances))];
    if (best !== undefined) free.delete(best);
    return best;
  });
  return { partners: closest, unshown: [...free] };
}
