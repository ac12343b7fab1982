import { Excerpt } from '../source/excerpt.js';
import type { Source } from '../source/source.js';

const LAST_CALLOUT = /(?:<\d{1,3}>|<\.>|\[\^\d{1,3}\])$/;

/** Joins the lines of a block, without trailing spaces, and without the callouts at their ends if it has any. */
export function joinLines(
  source: Source,
  openingLine: number,
  lines: readonly Excerpt[],
  hasCallouts: boolean,
): Excerpt {
  const start = source.lineStart(openingLine + 1);
  const parts = lines.flatMap((line) => {
    let kept = line.text.length - 1;
    for (let callout: string | undefined = ''; callout !== undefined;) {
      kept -= callout.length;
      while (line.text[kept - 1] === ' ' || line.text[kept - 1] === '\t') kept--;
      callout = hasCallouts ? LAST_CALLOUT.exec(line.text.slice(Math.max(kept - 6, 0), kept))?.[0] : undefined;
    }
    return kept === line.text.length - 1 ? [line] : [line.slice(0, kept), line.slice(line.text.length - 1)];
  });
  return Excerpt.of(source, start, start).concat(parts);
}

/** Replaces the references that `pattern` finds, where the name in its first group is known. */
export function withAttributes(text: Excerpt, pattern: RegExp, attributes: Record<string, string>): Excerpt {
  return text.replace(pattern, ([, name = '']) => (Object.hasOwn(attributes, name) ? attributes[name] : undefined));
}
