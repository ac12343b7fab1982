// Code that stands in no fence: in a tag of Hugo, Liquid, HTML or MDX, or merely indented.
import { Excerpt } from '../../source/excerpt.js';
import type { Source } from '../../source/source.js';
import type { Comments } from '../comments.js';
import { joinLines } from '../content.js';
import type { BareBlock } from '../page.js';
import { LIQUID_RAW_TAG } from './fences.js';
import { columnsOf, lengthOfColumns } from './indentation.js';
import { attributeIn, languageNamed } from './info.js';

interface CodeTag {
  /** Matches from the start of the tag to the start of the code. Its group `language` is optional. */
  opening: RegExp;
  closing: RegExp;
  /** Undoes the escapes that the tag asks for. */
  decode?: (code: Excerpt) => Excerpt;
}

const CODE_TAGS: CodeTag[] = [
  // Hugo's shortcode.
  {
    opening: /^\{\{[<%]\s*highlight\s+["']?(?<language>[\w|+-]*).*?[>%]\}\}/,
    closing: /\{\{[<%]\s*\/\s*highlight\s*[>%]\}\}/,
  },
  // The Liquid tags of Jekyll and Hexo.
  { opening: /^\{%-?\s*highlight\s+(?<language>[\w|+-]+).*?%\}/, closing: /\{%-?\s*endhighlight\s*-?%\}/ },
  {
    opening: /^\{%-?\s*codeblock\b(?:.*?\blang:(?<language>[\w|+-]+))?.*?%\}/,
    closing: /\{%-?\s*endcodeblock\s*-?%\}/,
  },
  { opening: /^\{%-?\s*capture\s.*?%\}(?=[ \t]*\n)/, closing: /\{%-?\s*endcapture\s*-?%\}/ },
  // MDX components, with the code in a template literal or as their children.
  { opening: /^<Code(?:Block)?\s[^`>]*\bcode=\{`/, closing: /(?<!\\)`\}[^`>]*>/, decode: decodeTemplateLiteral },
  {
    opening: /^<(?:CodeBlock|Code|pre)\b[^>]*>\s*\{\s*`/,
    closing: /(?<!\\)`\s*\}\s*<\/\w+>/,
    decode: decodeTemplateLiteral,
  },
  { opening: /^<CodeBlock\b[^>]*(?<!\/)>/, closing: /<\/CodeBlock>/, decode: decodeHtml },
  // HTML.
  {
    opening: /^(?:<div\b[^>]*>\s*){0,3}<pre\b[^>]*>(?:\s*<code\b[^>]*>)?/i,
    closing: /(?:<\/code>\s*)?<\/pre>/i,
    decode: decodeHtml,
  },
];

/** No opening tag is longer than this. */
const LONGEST_TAG = 1000;
const ENTITIES = new Map([
  ['quot', '"'],
  ['apos', "'"],
  ['lt', '<'],
  ['gt', '>'],
  ['amp', '&'],
  ['nbsp', ' '],
  ['hellip', '…'],
]);

/** The code in a tag that opens this line. A tag that is not closed before the line `limit` holds more than code. */
export function readTaggedCode(source: Source, line: number, limit: number, comments: Comments): BareBlock | undefined {
  const start = source.lineStart(line) + source.line(line).search(/[<{]/);
  const head = source.text.slice(start, start + LONGEST_TAG);
  for (const tag of CODE_TAGS) {
    const opening = tag.opening.exec(head);
    if (!opening) continue;
    const from = start + opening[0].length;
    const rest = source.text.slice(from, source.lineStart(limit));
    const closing = tag.closing.exec(rest);
    if (!closing) return undefined;

    const { code, margin } = codeBetween(source, from, from + closing.index);
    const attributes = opening[0] + closing[0];
    const closingLine = source.lineAt(from + closing.index + closing[0].length);
    comments.markBlock(line, closingLine);
    return {
      language: languageNamed(opening.groups?.language ?? languageIn(attributes)),
      title: attributeIn(attributes, 'title'),
      isUnfenced: true,
      span: source.lineSpan(line),
      content: (tag.decode?.(code) ?? code).replace(LIQUID_RAW_TAG, () => ''),
      margin,
      diagnostics: [],
      ...comments.after(closingLine),
    };
  }
  return undefined;
}

function languageIn(attributes: string): string {
  const ofClass = /\b(?:language|lang)-([\w|+-]+)/.exec(attributes)?.[1];
  return ofClass ?? attributeIn(attributes, 'language|lang|data-lang|data-language') ?? '';
}

/** The text between two tags, without the blank space at its ends and without its margin. */
function codeBetween(source: Source, from: number, to: number): { code: Excerpt; margin: string } {
  const inner = Excerpt.of(source, from, to);
  const [firstBreak = '', margin = ''] = /^[ \t]*\n(?=([ \t]*))/.exec(inner.text) ?? [];
  const end = Math.max(inner.text.trimEnd().length, firstBreak.length);
  const lineBreak = inner.text.indexOf('\n', end);
  const code = inner.slice(firstBreak.length, lineBreak === -1 ? end : lineBreak + 1);
  return {
    code: margin === '' ? code : code.replace(new RegExp(`^[ \\t]{1,${margin.length}}`, 'gm'), () => ''),
    margin,
  };
}

function decodeTemplateLiteral(code: Excerpt): Excerpt {
  const named: Record<string, string> = { n: '\n', t: '\t', '\n': '' };
  return code.replace(/\\([\\`$"'nt\n])/g, ([, character = '']) => named[character] ?? character);
}

/** Drops the tags of a highlighter, and decodes character references. */
function decodeHtml(code: Excerpt): Excerpt {
  const plain = code.replace(/<\/?(?:span|b|i|em|strong|mark|a)(?:\s[^<>]*)?>/g, () => '');
  return plain.replace(/&(?:#(\d{1,6})|#x([\da-f]{1,5})|(\w+));/gi, ([, decimal, hexadecimal, name]) => {
    if (name !== undefined) return ENTITIES.get(name);
    return String.fromCodePoint(decimal === undefined ? parseInt(hexadecimal ?? '', 16) : Number(decimal));
  });
}

/** Where the content of a list item, a definition, a footnote, or a tab or admonition of MkDocs begins. */
const ITEM_MARK = /^[ \t]*(?:(?:[-*+:]|\d{1,9}[.)])[ \t]{1,4})+/;
const INDENTING_MARK = /^[ \t]*(?:===|!!!|\?\?\?|\[\^[^\]]+\]:)/;
/** Indented text that starts like this is nested markup, which many doc systems allow, and not code. */
const NESTED_MARKUP = /^\s*(?:<[a-zA-Z/!]|\{\{|\{%|\{:|%|:::|===|!!!|\?\?\?|\||[-*+] |\d+[.)] |!\[)/;
const CODE_INDENT = 4;

/** The indented code that starts on this line, which follows a blank one. It must end before the line `limit`. */
export function readIndentedCode(
  source: Source,
  first: number,
  lineAbove: string,
  limit: number,
  comments: Comments,
): BareBlock | undefined {
  const least = contentColumnOf(lineAbove) + CODE_INDENT;
  const columns = columnsOf(source.line(first));
  if (columns < least || NESTED_MARKUP.test(source.line(first))) return undefined;
  let last = first;
  for (let line = first + 1; line <= source.lineCount; line++) {
    const text = source.line(line);
    if (text.trim() === '') continue;
    if (columnsOf(text) < least) break;
    // Indented text that leads up to an indented fence or include is prose.
    if (line >= limit || /^\s*:::/.test(text)) return undefined;
    last = line;
  }
  const innerAnnotations: Excerpt[] = [];
  const lines: Excerpt[] = [];
  for (let line = first; line <= last; line++) {
    const annotation = comments.inside(line, '');
    if (annotation) innerAnnotations.push(annotation);
    else lines.push(Excerpt.line(source, line, lengthOfColumns(source.line(line), columns)));
  }
  comments.markBlock(first, last);
  const { annotations, lastLine } = comments.after(last);
  return {
    language: '',
    isUnfenced: true,
    span: source.lineSpan(first),
    lastLine,
    content: joinLines(source, first - 1, lines, false),
    margin: source.line(first).slice(0, lengthOfColumns(source.line(first), columns)),
    annotations: [...innerAnnotations, ...annotations],
    diagnostics: [],
  };
}

/** The column at which a paragraph would stand that goes on from this line. */
function contentColumnOf(line: string): number {
  if (INDENTING_MARK.test(line)) return columnsOf(line) + CODE_INDENT;
  const mark = ITEM_MARK.exec(line)?.[0];
  return columnsOf(mark === undefined ? line : mark.replace(/\S/g, ' '));
}
