import type { Source } from '../source/source.js';
import type { Report } from './model.js';

/** What a reporter has besides the report. */
export interface View {
  /** The files that findings point into, by their reported names. One that cannot be read is missing. */
  sources: ReadonlyMap<string, Source>;
  hasColour: boolean;
  isVerbose: boolean;
  /** The arguments that a rerun needs besides the snippet's place. */
  rerunFlags: readonly string[];
  /** From the root of the checkout to the working folder, for tools that name files from there. */
  prefix: string;
  toolVersion: string;
}

export type Reporter = (report: Report, view: View) => string;

/** Shows control characters, and those that reorder text, as escapes. Line ends and tabs stay. */
export function visible(text: string): string {
  // eslint-disable-next-line no-control-regex -- they are what is looked for
  const unsafe = /[\u0000-\u0008\u000b-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069\ufffe\uffff]|\p{Surrogate}/gu;
  return text.replace(unsafe, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function oneLine(text: string): string {
  return visible(text).replaceAll('\n', '\\n');
}

/** For XML and HTML, in text and in attributes. */
export function escapeMarkup(text: string): string {
  return visible(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
