import { matchesWildcard } from '../../syntax/wildcard.js';
import type { Store } from '../state/catalog.js';
import type { Change, Items, Kind } from '../state/kind.js';
import { STORES } from '../state/stores.js';

/** Something on another's cluster that a run added, or, with `was`, a setting that it changed. */
export interface Claim {
  noun: string;
  name: string;
  was?: unknown;
  /** For an index or data stream. Missing while it is still to appear. */
  ids?: string[];
}

export function covers(claim: Claim, kind: Kind, name: string, item: unknown): boolean {
  if (claim.noun !== kind.noun) return false;
  if (kind !== STORES) return claim.name === name;
  const { ids, isSystem } = item as Store;
  return !isSystem && matchesWildcard(claim.name, name) && (claim.ids?.some((id) => ids.includes(id)) ?? true);
}

/** What must be undone, of one kind. */
export function claimedChanges(claims: readonly Claim[], kind: Kind, now: Items): Change[] {
  const altered = claims.filter(
    ({ noun, name, was }) =>
      noun === kind.noun && was !== undefined && JSON.stringify(was) !== JSON.stringify(now.get(name)),
  );
  const added = [...now].filter(([name, item]) =>
    claims.some((claim) => claim.was === undefined && covers(claim, kind, name, item)),
  );
  return [
    ...altered.map(({ name, was }) => ({ name, was, now: now.get(name) })),
    ...added.map(([name, item]) => ({ name, now: item })),
  ];
}

export function describeClaims(claims: readonly Claim[]): string[] {
  return claims.map(({ noun, name }) => `${noun} ${name}`);
}
