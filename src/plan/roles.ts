/** Decides which blocks of a page hold requests, and which of those run. */
import type { FurtherLanguage } from '../config/choices.js';
import type { Settings } from '../config/settings.js';
import { attempt } from '../diagnostics/diagnostic.js';
import type { Block, Page } from '../extract/page.js';
import { parseAnnotations, type Annotations } from '../syntax/annotations.js';
import {
  firstCodeLine,
  holdsRequestLine,
  isMeantForConsole,
  requestLinesIn,
  startsWithRequest,
} from '../syntax/console.js';
import { embeddedQueries } from '../syntax/embedded.js';
import { isPastedOutput, looksLikeAnswer } from '../syntax/output.js';
import type { CurlCommand } from '../syntax/shell.js';
import type { Substitution } from '../syntax/substitution.js';
import { textOf } from './block-text.js';
import { mayHoldShell, type CurlInputs } from './curl-inputs.js';
import { isPlainLanguage, meantLanguage, namesElasticsearch, RESPONSE_LANGUAGES } from './languages.js';
import { elasticsearchTest, type RequestLine } from './recipient.js';

/** An `untested` block holds a request that does not run. A `prose` block may still turn out to be a response. */
export type Role = 'request' | 'setup' | 'teardown' | 'response' | 'untested' | 'prose';

/**
 * How a block spells its requests. The last three never run:
 * - `terminal` is a shell session with no request for us.
 * - `after-prose` has a request somewhere below its first line.
 * - `other` has requests for something other than Elasticsearch.
 */
export type Spelling = 'console' | 'esql' | FurtherLanguage | 'terminal' | 'after-prose' | 'other';

export interface PageBlock {
  block: Block;
  annotations: Annotations;
  role: Role;
  spelling?: Spelling;
  /** Neither the page nor the config asks for it to run. */
  isGuessed: boolean;
  /** Its curl commands for Elasticsearch. */
  commands: CurlCommand[];
}

type Annotated = Pick<PageBlock, 'block' | 'annotations' | 'commands'>;

const ELASTICSEARCH_WORDS = /elastic|opensearch|kibana|"(?:mappings|aggs|number_of_shards)"/i;
const GUESSED_LANGUAGES: readonly FurtherLanguage[] = ['curl', 'http'];

export function assignRoles(
  page: Page,
  { languages }: Settings,
  substitutions: readonly Substitution[],
  curl: CurlInputs | undefined,
): PageBlock[] {
  const shell = curl?.newShell();
  const annotated = page.blocks.map((block): Annotated => {
    const annotations = parseAnnotations(block.annotations);
    const text =
      shell && mayHoldShell(block) ? attempt([], () => textOf(block, annotations, substitutions, [])) : undefined;
    return { block, annotations, commands: (text && shell?.read(text)) ?? [] };
  });
  const requestLines = annotated.flatMap(requestLinesOf);
  const isAboutElasticsearch =
    requestLines.length > 0 && (languages !== undefined || ELASTICSEARCH_WORDS.test(page.source.text));
  const isOurs = elasticsearchTest(requestLines, isAboutElasticsearch);
  const spelled = annotated.map((one, index) => {
    const commands = one.commands.flatMap((command) => forElasticsearch(command, one.block, isOurs));
    const spelling = spellingOf(one, commands.length > 0, isOurs) ?? furtherSpellingOf(one.block, languages ?? []);
    const followsRequest = languages?.length !== 0 && index > 0;
    return { ...one, commands, spelling: isAnswerInConsoleFence(one, followsRequest) ? undefined : spelling };
  });

  const isForElastic = spelled.some(
    ({ spelling, annotations }) => spelling === 'console' || hasTestKeyword(annotations),
  );
  const running = languages ?? (page.markup === 'markdown' && !isForElastic ? GUESSED_LANGUAGES : []);
  return spelled.map((one): PageBlock => {
    const marked = markedRoleOf(one);
    if (marked) return { ...one, role: marked, spelling: markedSpelling(one, languages), isGuessed: false };
    const isGuessed = languages === undefined && (one.spelling === 'curl' || one.spelling === 'http');
    return { ...one, ...unmarkedRoleOf(one, running), isGuessed: isGuessed && one.block.language !== 'esql' };
  });
}

/** Whether the annotations are written for a test run. `CONSOLE` and `NOTCONSOLE` also choose a widget. */
export function hasTestKeyword({ keywords }: Annotations): boolean {
  return [...keywords.keys()].some((keyword) => keyword.startsWith('TE'));
}

export function requestLinesOf({ block, commands }: Annotated): RequestLine[] {
  if (!block.table && startsWithRequest(block.content.text)) return requestLinesIn(block.content.text);
  return commands.flatMap(({ method, addresses }) => addresses.map((address) => ({ method, ...address })));
}

function forElasticsearch(command: CurlCommand, block: Block, isOurs: (line: RequestLine) => boolean): CurlCommand[] {
  const addresses = command.addresses.filter((address) => isOurs({ method: command.method, ...address }));
  // A quote that is never closed may have swallowed the URL.
  const hasLostUrl =
    command.addresses.length === 0 && command.faults.length > 0 && block.content.text.includes(':9200');
  return addresses.length > 0 || hasLostUrl ? [{ ...command, addresses }] : [];
}

function spellingOf(one: Annotated, hasCurl: boolean, isOurs: (line: RequestLine) => boolean): Spelling | undefined {
  const { language, table, content } = one.block;
  if (table || RESPONSE_LANGUAGES.includes(language)) return undefined;
  if (language === 'console' && isMeantForConsole(content.text)) return 'console';
  if (startsWithRequest(content.text)) {
    return namesElasticsearch(language) || requestLinesOf(one).some(isOurs) ? 'http' : 'other';
  }
  if (language === 'esql') return 'esql';
  if (hasCurl) return 'curl';
  if (language === 'console' && /^\s*(?:\$ |curl )/.test(content.text)) return 'terminal';
  if (language === 'console' && /^[{"]/.test(firstCodeLine(content.text))) return 'console';
  if (one.commands.length > 0) return 'other';
  // A Markdown block that holds a request shows how to write one.
  const isPlain = isPlainLanguage(language) && !/^(?:markdown|md)$/.test(language);
  return isPlain && holdsRequestLine(content.text) ? 'after-prose' : undefined;
}

function furtherSpellingOf(block: Block, languages: readonly FurtherLanguage[]): Spelling | undefined {
  const { language, table, content } = block;
  if (table || RESPONSE_LANGUAGES.includes(language)) return undefined;
  const isResultAlone = /^\s*.*\n-{3,}[-+]*\n/.test(content.text) && !/^\s*select\s/i.test(content.text);
  if (language === 'sql' && !isResultAlone && languages.includes('sql')) return 'sql';
  if (languages.includes('embedded') && embeddedQueries(content, language).length > 0) return 'embedded';
  return language === 'sql' && !isResultAlone ? 'sql' : undefined;
}

/** Outside Elastic's docs, `console` also fences what a terminal prints. Alone, such JSON is a body that lost its request line. */
function isAnswerInConsoleFence({ block }: Annotated, followsRequest: boolean): boolean {
  const { language, content } = block;
  if (language !== 'console' || !followsRequest || isMeantForConsole(content.text)) return false;
  return isPastedOutput(content.text) || looksLikeAnswer(content.text) || /^\s*\{\s*"count"/.test(content.text);
}

/** The role that annotations or the language of a response give a block. */
function markedRoleOf({ block, annotations }: Annotated): Role | undefined {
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
function markedSpelling(one: Annotated & { spelling?: Spelling }, languages: Settings['languages']): Spelling {
  const { spelling, block, annotations } = one;
  if (spelling === 'esql' || block.language === 'esql') return spelling ?? 'esql';
  if (languages?.length === 0 || annotations.keywords.has('NOTCONSOLE')) return 'console';
  if (spelling === 'curl' || spelling === 'sql' || spelling === 'embedded') return spelling;
  const needsHttp = /^\s*Host:|^\s*\w+ +\w+:\/\/| HTTP\/\d.*\n[\w-]+: /im.test(block.content.text);
  return spelling === 'http' && needsHttp ? 'http' : 'console';
}

function unmarkedRoleOf(
  { block, annotations, spelling }: Annotated & { spelling?: Spelling },
  running: readonly FurtherLanguage[],
): Pick<PageBlock, 'role' | 'spelling'> {
  if (spelling === undefined) return { role: 'prose' };
  if (spelling === 'console' || block.language === 'esql') return { role: 'request', spelling };
  const isRunning = running.some((language) => language === spelling) && !annotations.keywords.has('NOTCONSOLE');
  if (isRunning && meantLanguage(block.language) === undefined) return { role: 'request', spelling };
  // Where `console` means Kibana's Console, a shell session under that name is listed as skipped.
  const isSession = block.language === 'console' && /^\s*(?:\$ |curl )/.test(block.content.text);
  if (isSession && !running.includes('curl')) return { role: 'request', spelling: 'terminal' };
  return { role: 'untested', spelling };
}
