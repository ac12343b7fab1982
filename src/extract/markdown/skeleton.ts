import { LIMITS } from '../../source/limits.js';
import type { Source } from '../../source/source.js';

const BEFORE_FENCE = /^([\s>]*)((?:(?:[-*+:]|\d{1,9}[.)]|<!--|\{\/\*)[ \t]*){1,20})(?=```|~~~)/;
const AFTER_FENCE = /^([\s>]*(?:`{3,}|~{3,}))\s*(?:-->|\*\/\})\s*$/;

/** The lines of a page as remark should see them: no front matter, and no list or comment marks on a fence's line. */
export function skeletonOf(source: Source, frontMatterLines: number): string[] {
  return source.text.split('\n').map((line, index) => {
    if (index < frontMatterLines) return '';
    if ((/^[\s>]*/.exec(line)?.[0].split('>').length ?? 0) > LIMITS.nesting) {
      throw new RangeError(`line ${index + 1} is nested more than ${LIMITS.nesting} deep`);
    }
    if (!line.includes('```') && !line.includes('~~~')) return line;
    return line
      .replace(BEFORE_FENCE, (_, margin: string, marks: string) => margin + ' '.repeat(marks.length))
      .replace(AFTER_FENCE, '$1');
  });
}
