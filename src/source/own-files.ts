import { fileURLToPath } from 'node:url';

/** All the code of the command in one file, which `scripts/bundle.mjs` writes. */
export const BUNDLE = 'dist/bundle/command.cjs';

/** The path of a file of this package. This module and the bundle both lie two folders below the top. */
export function ownFile(name: string): string {
  return fileURLToPath(new URL(`../../${name}`, import.meta.url));
}
