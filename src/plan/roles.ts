/** Decides what each block of a page is for: which blocks run, and which are marked as responses. */
import type { FurtherLanguage } from '../config/choices.js';
import type { Settings } from '../config/settings.js';
import type { Markup } from '../extract/markups.js';
import { hasTestKeyword } from '../syntax/annotations.js';
import { firstCodeLine } from '../syntax/console.js';
import { looksLikeAnswer } from '../syntax/output.js';
import { meantLanguage, RESPONSE_LANGUAGES } from './languages.js';
import { cueOf } from './prose.js';
import { startsAsShellSession, type SpelledBlock, type Spelling } from './spellings.js';

/** An `untested` block holds a request that does not run. A `prose` block may still turn out to be a response. */
export type Role = 'request' | 'setup' | 'teardown' | 'response' | 'untested' | 'prose';

export interface PageBlock extends SpelledBlock {
  role: Role;
  /** Neither the page nor the config asks for it to run. */
  isGuessed?: boolean;
}

const GUESSED_LANGUAGES: readonly FurtherLanguage[] = ['curl', 'http'];

export function assignRoles(blocks: readonly SpelledBlock[], markup: Markup, { languages }: Settings): PageBlock[] {
  const isWrittenForUs = blocks.some(
    ({ spelling, annotations }) => spelling === 'console' || hasTestKeyword(annotations),
  );
  const running = languages ?? (markup === 'markdown' && !isWrittenForUs ? GUESSED_LANGUAGES : []);
  return blocks.map((one, index): PageBlock => {
    const { block, spelling } = one;
    const role = markedRoleOf(one);
    if (role) return { ...one, role, spelling: markedSpelling(one, languages) };
    if (spelling === 'console' || block.language === 'esql') return { ...one, role: 'request' };
    if (spelling === undefined) {
      const mayBeAnswer = blocks[index - 1]?.spelling !== undefined && languages?.length !== 0;
      return isBodyAlone(one, mayBeAnswer)
        ? { ...one, role: 'request', spelling: 'console' }
        : { ...one, role: 'prose' };
    }
    if (runs(one, running)) return { ...one, role: 'request', isGuessed: languages === undefined };
    // Where `console` means Kibana's Console, a shell session under that name is listed as skipped.
    const isSession = block.language === 'console' && startsAsShellSession(block.content.text);
    if (isSession && !running.includes('curl')) return { ...one, role: 'request', spelling: 'terminal' };
    return { ...one, role: 'untested' };
  });
}

function runs({ block, annotations, spelling }: SpelledBlock, running: readonly FurtherLanguage[]): boolean {
  if (annotations.keywords.has('NOTCONSOLE') || meantLanguage(block.language) !== undefined) return false;
  return running.some((language) => language === spelling);
}

/** JSON in a `console` block has lost its request line, unless it is what a terminal printed for the block before. */
function isBodyAlone({ block }: SpelledBlock, mayBeAnswer: boolean): boolean {
  const { language, content, prose } = block;
  if (language !== 'console' || !/^[{"]/.test(firstCodeLine(content.text))) return false;
  const seemsAnswer = prose.length === 0 || cueOf(block) === 'response' || looksLikeAnswer(content.text);
  return !(mayBeAnswer && seemsAnswer);
}

/** The role that annotations or the language of a response give a block. */
function markedRoleOf({ block, annotations }: SpelledBlock): Role | undefined {
  const { keywords, substitutions } = annotations;
  if (keywords.has('TESTSETUP')) return 'setup';
  if (keywords.has('TEARDOWN')) return 'teardown';
  if (keywords.has('TESTRESPONSE')) return 'response';
  if (RESPONSE_LANGUAGES.includes(block.language)) return keywords.has('NOTCONSOLE') ? 'prose' : 'response';
  if (block.table || !(keywords.has('TEST') || keywords.has('CONSOLE'))) return undefined;
  if (!keywords.has('NOTCONSOLE') || block.language === 'console' || block.language === 'esql') return 'request';
  // NOTCONSOLE with TEST marks a fragment that substitutions make into a request.
  const isMadeWhole = substitutions.length > 0 || /^\s*[A-Z]+ /.test(block.content.text);
  return keywords.has('TEST') && isMadeWhole ? 'request' : undefined;
}

/** A marked block runs whatever its language. Unless it plainly holds something else, it holds Console text. */
function markedSpelling({ spelling, block, annotations }: SpelledBlock, languages: Settings['languages']): Spelling {
  if (block.language === 'esql') return spelling ?? 'esql';
  if (languages?.length === 0 || annotations.keywords.has('NOTCONSOLE')) return 'console';
  if (spelling === 'curl' || spelling === 'sql' || spelling === 'embedded') return spelling;
  const hasHostOrHeaders = /^[ \t]*\w+ +\w+:\/\/|^[A-Z]+ .*\n[A-Z][\w-]+: /m.test(block.content.text);
  return spelling === 'http' && hasHostOrHeaders ? 'http' : 'console';
}
