/** What the language of a block says about its content. */
import { closest } from '../diagnostics/wording.js';

/** Real languages that are a letter or two from ours. */
const NEIGHBOURS = /^(?:[a-z]{0,3}sql|[a-z]{0,2}ql|[a-z]{1,2}sl|esm|es\d?|ecl|consul)$/;
const OUR_LANGUAGES = ['console', 'esql', 'console-result'];
export const RESPONSE_LANGUAGES = ['console-result', 'console-response'];
const SHELLS = 'bash sh shell zsh ksh curl console terminal shell-session sh-session shellsession shell-script cli';
const OTHER_SHELLS = 'powershell pwsh ps ps1 posh cmd bat batch dos';
const DATA = 'json json5 jsonc jsonl ndjson js javascript http https rest es elasticsearch kibana';
const TEXT = 'text txt plain plaintext none nohighlight raw output markdown md';

const PLAIN = new Set(['', ...[SHELLS, OTHER_SHELLS, DATA, TEXT].flatMap((list) => list.split(' '))]);

/** Whether writers use this language for requests, commands and their output alike. */
export function isPlainLanguage(language: string): boolean {
  return PLAIN.has(language);
}

/** These shells quote in their own ways. */
export function isOtherShell(language: string): boolean {
  return OTHER_SHELLS.split(' ').includes(language);
}

export function namesElasticsearch(language: string): boolean {
  return ['console', 'es', 'elasticsearch', 'kibana', 'esql'].includes(language);
}

/** Whether text in this language is more often printed than typed. */
export function isForOutput(language: string): boolean {
  return ['', 'text', 'txt', 'plaintext', 'output', 'csv', 'tsv'].includes(language);
}

export function mayShowAnswer(language: string): boolean {
  return isPlainLanguage(language) || ['yaml', 'yml', 'csv', 'tsv', 'sql'].includes(language);
}

/** The language of ours that this one is a misspelling of. */
export function meantLanguage(language: string): string | undefined {
  return NEIGHBOURS.test(language) || OUR_LANGUAGES.includes(language) ? undefined : closest(language, OUR_LANGUAGES);
}
