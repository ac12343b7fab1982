/** Names the blocks that look like a request or a response, and are not run or compared. */
import type { Settings } from '../config/settings.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Block } from '../extract/page.js';
import type { Span } from '../source/source.js';
import { startsWithRequest } from '../syntax/console.js';
import { looksLikeAnswer } from '../syntax/output.js';
import { meantLanguage } from './languages.js';
import type { PageBlock } from './roles.js';

export function uncomparedResponse(span: Span, hint: string): Diagnostic {
  return diagnostic('uncompared-response', span, 'This block looks like a response, but is not compared', { hint });
}

/** The warning for a block that is neither run nor compared, if it looks as if it should be. */
export function suspicionOf(one: PageBlock, { languages }: Settings): Diagnostic | undefined {
  const { block, annotations } = one;
  if (annotations.keywords.has('NOTCONSOLE') || block.table) return undefined;
  const meant = meantLanguage(block.language);
  if (meant !== undefined) return unknownLanguage(block, meant);
  const hint = untestedHint(one, languages?.length === 0);
  if (hint === undefined) return undefined;
  return diagnostic('untested-request', block.span, 'This block holds a request, but is not run', { hint });
}

function unknownLanguage({ language, span, content }: Block, meant: string): Diagnostic {
  const opening = content.range(0, 0).source.line(span.line).trim();
  const replacement = opening.replace(new RegExp(language.replace(/\W/g, '\\$&'), 'i'), meant);
  return diagnostic('unknown-language', span, `A "${language}" block is not tested`, {
    hint: `Did you mean "${meant}"?`,
    replacement: replacement === opening ? undefined : replacement,
  });
}

/** A config that turns all further languages off is not asked about them again. */
function untestedHint({ block, spelling }: PageBlock, areLanguagesOff: boolean): string | undefined {
  const { language, content } = block;
  const asConsole = 'Make its language "console" to run it, or mark it NOTCONSOLE.';
  const byConfig = `Add "${spelling}" to "languages" in the config to run it, or mark it NOTCONSOLE.`;
  const isText = /^(?:js|javascript|json|json5|jsonc|txt|text|)$/.test(language);
  // We cannot always tell whose a bare path is, so in these languages any request is named.
  if (isText && startsWithRequest(content.text)) return asConsole;
  if (areLanguagesOff) return undefined;
  if (spelling === 'curl' || spelling === 'http') return byConfig;
  // Most SQL on the web is for other databases. A drawn table or a pipe shows that this is not.
  if (spelling === 'sql')
    return looksLikeAnswer(content.text) || /^\s*FROM [^]*\|/.test(content.text) ? byConfig : undefined;
  return spelling === 'after-prose' ? 'Begin the block with its request, or mark it NOTCONSOLE.' : undefined;
}
