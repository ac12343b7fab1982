import type { Block } from '../extract/page.js';
import type { Annotations } from '../syntax/annotations.js';
import { looksLikeRequest } from '../syntax/console.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { closest } from '../diagnostics/wording.js';

export type Role = 'request' | 'setup' | 'teardown' | 'response' | 'prose';

const REQUEST_LANGUAGES = ['console', 'esql'];
const RESPONSE_LANGUAGES = ['console-result', 'console-response'];
/** Real languages that are a letter or two from ours. */
const NEIGHBOURS = /^(?:[a-z]{0,3}sql|[a-z]{0,2}ql|[a-z]{1,2}sl|esm|es\d?|ecl|consul)$/;
const RESPONSE_START =
  /^\s*\{\s*(?:\.\.\.,?\s*)?"(?:took|acknowledged|hits|columns|_index|_shards|aggregations)"|^-{3,}\+-{3,}/m;

export function roleOf({ language, table, content }: Block, { keywords, substitutions }: Annotations): Role {
  if (keywords.has('TESTSETUP')) return 'setup';
  if (keywords.has('TEARDOWN')) return 'teardown';
  if (keywords.has('TESTRESPONSE')) return 'response';
  if (table || RESPONSE_LANGUAGES.includes(language)) return keywords.has('NOTCONSOLE') ? 'prose' : 'response';
  if (REQUEST_LANGUAGES.includes(language)) return 'request';
  // NOTCONSOLE with TEST marks a fragment that substitutions make into a request.
  if (keywords.has('NOTCONSOLE'))
    return keywords.has('TEST') && (substitutions.length > 0 || /^\s*[A-Z]+ /.test(content.text)) ? 'request' : 'prose';
  return keywords.has('CONSOLE') || keywords.has('TEST') ? 'request' : 'prose';
}

/** Warns of a block that is not run or compared, though it looks as if it should be. */
export function suspicionOf(block: Block, annotations: Annotations, mayBeResponse: boolean): Diagnostic | undefined {
  const { language, span, content } = block;
  if (annotations.keywords.has('NOTCONSOLE')) return undefined;
  const meant = NEIGHBOURS.test(language) ? undefined : closest(language, [...REQUEST_LANGUAGES, 'console-result']);
  if (meant) {
    return diagnostic('unknown-language', span, `A "${language}" block is not tested`, {
      hint: `Did you mean "${meant}"?`,
    });
  }
  if (/^(?:js|javascript|json|json5|jsonc|txt|text|)$/.test(language) && looksLikeRequest(content.text)) {
    const hint = 'Make its language "console" to run it, or mark it NOTCONSOLE.';
    return diagnostic('untested-request', span, 'This block holds a request, but is not run', { hint });
  }
  if (mayBeResponse && /^(?:js|json|txt|text|)$/.test(language) && RESPONSE_START.exec(content.text.slice(0, 1000))) {
    const hint = 'Make its language "console-result" to compare it, or mark it NOTCONSOLE.';
    return diagnostic('uncompared-response', span, 'This block looks like a response, but is not compared', { hint });
  }
  return undefined;
}
