import type { Scenario, Snippet } from '../plan/model.js';
import { isAtLeast } from '../syntax/version.js';

/** The last two 8.x lines came out beside 9.x ones, with nearly the same ES|QL. */
const TWINS: Record<string, string> = { '8.18': '9.0.99', '8.19': '9.1.99' };

/** Why a snippet is not for this server. With `isWorthTrying`, that holds only if the server turns it down. */
export function whyTooNew(
  { block: { since }, language }: Snippet,
  { page }: Scenario,
  version: string,
): { reason: string; isWorthTrying: boolean } | undefined {
  if (since === undefined || isAtLeast(version, since)) return undefined;
  const twin = TWINS[version.split('.', 2).join('.')];
  const isOfSection = isAtLeast(version, page.since ?? '0');
  const isWorthTrying = language === 'esql' && isOfSection && twin !== undefined && isAtLeast(twin, since);
  return { reason: `applies to stack ${since} and later, and the server is ${version}`, isWorthTrying };
}
