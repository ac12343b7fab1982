import type { Page, Surroundings } from '../extract/page.js';
import type { Source } from '../source/source.js';

/** What reading the curl commands of a page needs from outside. */
export interface CurlInputs {
  /** The files that the commands send, by the name that the page gives them. */
  files: ReadonlyMap<string, Source>;
}

/** Gives nothing for a page without curl. */
export function loadCurlInputs(page: Page, include: Surroundings['include']): Promise<CurlInputs | undefined> {
  return Promise.resolve(undefined);
}
