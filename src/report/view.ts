import type { Source } from '../source/source.js';
import type { Report } from './model.js';

/** What a reporter has besides the report. */
export interface View {
  /** The files that findings point into, by their reported names. A file that cannot be read is left out. */
  sources: ReadonlyMap<string, Source>;
  hasColour: boolean;
  isVerbose: boolean;
  /** The arguments that a rerun needs besides the snippet's place. */
  rerunFlags: readonly string[];
  /** The path from the root of the checkout to the working folder, for tools that name files from the root. */
  prefix: string;
  toolVersion: string;
}

/** Each file in `reporters/` exports one of these as `render`. */
export type Reporter = (report: Report, view: View) => string;

/** Shows control characters, and those that reorder text, as escapes. Line ends and tabs stay. */
export function visible(text: string): string {
  // eslint-disable-next-line no-control-regex -- control characters are what this looks for
  const unsafe = /[\u0000-\u0008\u000b-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069\ufffe\uffff]|\p{Surrogate}/gu;
  return text.replace(unsafe, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function oneLine(text: string): string {
  return visible(text).replaceAll('\n', '\\n');
}

/** Escapes text for XML and HTML, both in elements and in attributes. */
export function escapeMarkup(text: string): string {
  return visible(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

const STYLE_CODES = { bold: 1, dim: 2, inverse: 7, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Style = keyof typeof STYLE_CODES;

export function paint({ hasColour }: Pick<View, 'hasColour'>, style: Style, text: string): string {
  return hasColour && text !== '' ? `\u001b[${STYLE_CODES[style]}m${text}\u001b[0m` : text;
}
