// Code that stands in a tag of Hugo, Liquid, HTML or MDX.
import { Excerpt } from '../../source/excerpt.js';
import type { Source } from '../../source/source.js';
import type { Comments } from '../comments.js';
import type { BareBlock } from '../page.js';
import { LIQUID_RAW_TAG } from './fences.js';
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

/** Reads the code in the tags of one file. */
export class TaggedCode {
  /** For each kind of tag, the line up to which it is known to have no closing tag. That spares a second search. */
  private readonly unclosedUpTo = new Map<CodeTag, number>();

  constructor(
    private readonly source: Source,
    private readonly comments: Comments,
  ) {}

  /** The code in a tag that opens this line. A tag that is not closed before the line `limit` holds more than code. */
  read(line: number, limit: number): BareBlock | undefined {
    const { source, comments } = this;
    const start = source.lineStart(line) + source.line(line).search(/[<{]/);
    const head = source.text.slice(start, start + LONGEST_TAG);
    const tag = CODE_TAGS.find(({ opening }) => opening.test(head));
    const opening = tag?.opening.exec(head);
    if (!tag || !opening || this.unclosedUpTo.get(tag) === limit) return undefined;
    const from = start + opening[0].length;
    const closing = tag.closing.exec(source.text.slice(from, source.lineStart(limit)));
    if (!closing) {
      this.unclosedUpTo.set(tag, limit);
      return undefined;
    }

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
