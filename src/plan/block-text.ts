import type { Settings } from '../config/settings.js';
import type { Block } from '../extract/page.js';
import type { Annotations } from '../syntax/annotations.js';
import { substitute, type Substitution } from '../syntax/substitution.js';
import { diagnostic, Problem, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Setups } from './model.js';

/** All that reading a block needs besides the block. */
export interface Dialect {
  settings: Settings;
  /** The config's, parsed. */
  substitutions: Substitution[];
  setups: Setups;
}

/** A block's text after the config's substitutions and its own. Throws a `Problem`. */
export function textOf(
  block: Block,
  annotations: Annotations,
  shared: readonly Substitution[],
  warnings: Diagnostic[],
): Excerpt {
  requireSoundEncoding(block.content);
  let text = shared.reduce(
    (current, substitution) => substitute(current, substitution, block.span) ?? current,
    block.content,
  );
  for (const { value, span } of annotations.substitutions) {
    const changed = substitute(text, value, span);
    if (changed) text = changed;
    else warnings.push(diagnostic('unused-substitution', span, 'This substitution matches nothing in its block'));
  }
  return text;
}

/** Bytes of a legacy code page would reach the server as U+FFFD. */
export function requireSoundEncoding(text: Excerpt): void {
  const at = text.text.indexOf('\uFFFD');
  if (at === -1 || !text.range(at, at + 1).source.lossy) return;
  throw new Problem('bad-encoding', text.span(at, at + 1), 'This character is not valid UTF-8', {
    hint: 'The file seems to be in a legacy code page, such as Windows-1252. Save it as UTF-8.',
  });
}
