/** Finds out which blocks of a page hold requests, and how they spell them. */
import type { FurtherLanguage } from '../config/choices.js';
import { attempt } from '../diagnostics/diagnostic.js';
import type { Block, Page } from '../extract/page.js';
import { parseAnnotations, type Annotations } from '../syntax/annotations.js';
import {
  holdsRequestLine,
  isMeantForConsole,
  requestLinesIn,
  startsWithMisspeltRequest,
  startsWithRequest,
} from '../syntax/console.js';
import { embeddedQueries } from '../syntax/embedded.js';
import type { CurlCommand } from '../syntax/shell.js';
import { isResultAlone } from '../syntax/sql.js';
import { textOf, type Dialect } from './block-text.js';
import { mayHoldShell, type CurlInputs } from './curl-inputs.js';
import { isPlainLanguage, namesElasticsearch, RESPONSE_LANGUAGES } from './languages.js';
import { elasticsearchTest, type RequestLine } from './recipient.js';

/**
 * How a block spells its requests. The last three never run:
 * - `terminal` is a shell session, fenced as `console`, with no request for us.
 * - `after-prose` has a request somewhere below its first line.
 * - `other` has requests for something other than Elasticsearch.
 */
export type Spelling = 'console' | 'esql' | FurtherLanguage | 'terminal' | 'after-prose' | 'other';

export interface SpelledBlock {
  block: Block;
  annotations: Annotations;
  /** Missing for a block that holds no request. */
  spelling?: Spelling;
  /** Its curl commands for Elasticsearch. */
  commands: CurlCommand[];
}

type RequestTest = (request: RequestLine) => boolean;

const ELASTICSEARCH_WORDS = /elastic|opensearch|kibana|"(?:mappings|aggs|number_of_shards)"/i;

export function findSpellings(page: Page, { settings, substitutions }: Dialect, curl?: CurlInputs): SpelledBlock[] {
  const shell = curl?.newShell();
  const blocks = page.blocks.map((block): SpelledBlock => {
    const annotations = parseAnnotations(block.annotations);
    if (!shell || !mayHoldShell(block)) return { block, annotations, commands: [] };
    // The faults of the substitutions are reported when the block is read as a snippet.
    const text = attempt([], () => textOf(block, annotations, substitutions, [])) ?? block.content;
    return { block, annotations, commands: shell.read(text) };
  });
  const isAboutElasticsearch = settings.languages !== undefined || ELASTICSEARCH_WORDS.test(page.source.text);
  const isOurs = elasticsearchTest(blocks.flatMap(requestLinesOf), isAboutElasticsearch);
  return blocks.map((one) => {
    const commands = one.commands.flatMap((command) => forElasticsearch(command, one.block, isOurs));
    return { ...one, commands, spelling: spellingOf(one, commands.length > 0, isOurs, settings.languages ?? []) };
  });
}

export function requestLinesOf({ block, commands }: SpelledBlock): RequestLine[] {
  if (!block.table && startsWithRequest(block.content.text)) return requestLinesIn(block.content.text);
  return commands.flatMap(({ method, addresses }) => addresses.map((address) => ({ method, ...address })));
}

export function startsAsShellSession(text: string): boolean {
  return /^\s*(?:\$ |curl )/.test(text);
}

function forElasticsearch(command: CurlCommand, { content }: Block, isOurs: RequestTest): CurlCommand[] {
  const addresses = command.addresses.filter((address) => isOurs({ method: command.method, ...address }));
  // A quote that is never closed may have swallowed the URL.
  const hasLostUrl = command.addresses.length === 0 && command.faults.length > 0 && content.text.includes(':9200');
  return addresses.length > 0 || hasLostUrl ? [{ ...command, addresses }] : [];
}

function spellingOf(
  one: SpelledBlock,
  hasOurCurl: boolean,
  isOurs: RequestTest,
  languages: readonly FurtherLanguage[],
): Spelling | undefined {
  const { language, table, content } = one.block;
  const { text } = content;
  if (table || RESPONSE_LANGUAGES.includes(language)) return undefined;
  if (language === 'console' && isMeantForConsole(text)) return 'console';
  if (startsWithRequest(text))
    return namesElasticsearch(language) || requestLinesOf(one).some(isOurs) ? 'http' : 'other';
  if (language === 'esql') return 'esql';
  if (hasOurCurl) return 'curl';
  if (language === 'console' && startsAsShellSession(text)) return 'terminal';
  if (one.commands.length > 0) return 'other';

  const isSql = language === 'sql' && !isResultAlone(text);
  if (isSql && languages.includes('sql')) return 'sql';
  if (languages.includes('embedded') && embeddedQueries(content, language).length > 0) return 'embedded';
  if (isSql) return 'sql';
  // A Markdown block that holds a request shows how to write one.
  const isPlain = isPlainLanguage(language) && language !== 'markdown' && language !== 'md';
  if (isPlain && startsWithMisspeltRequest(text)) return 'http';
  return isPlain && holdsRequestLine(text) ? 'after-prose' : undefined;
}
