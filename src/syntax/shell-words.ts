/** Takes the quotes off shell words and fills in their variables, so that each character keeps its place in the page. */
import type { HereDoc, Word as ShellWord, WordPart } from 'unbash';
import { Excerpt } from '../source/excerpt.js';
import type { Word } from './curl-options.js';

export type Variables = ReadonlyMap<string, Word>;

/** Where a backslash takes away the meaning of the next character. Before a line end, it joins the lines. */
const ESCAPES = { unquoted: /\\[^]/g, quoted: /\\[\n$`"\\]/g, document: /\\[\n$`\\]/g };
type Quoting = keyof typeof ESCAPES;

/** A page can double a variable on each line, so a longer value counts as unknown. */
const MAX_VARIABLE_LENGTH = 1_000_000;

/** `text` is what the parser read, so that the positions of its nodes are offsets into it. */
export class WordReader {
  constructor(
    private readonly text: Excerpt,
    private readonly variables: Variables,
  ) {}

  /** The arguments that a word stands for. Only a variable outside quotes can stand for several. */
  split(word: ShellWord): Word[] {
    const read = this.read(word);
    const [only, second] = word.parts ?? [];
    const isVariable = !second && (only?.type === 'SimpleExpansion' || only?.type === 'ParameterExpansion');
    if (!isVariable || read.unknown.includes(read.value.text)) return [read];
    return [...read.value.text.matchAll(/\S+/g)].map(({ 0: field, index }) => ({
      value: read.value.slice(index, index + field.length),
      unknown: read.unknown.filter((expansion) => field.includes(expansion)),
    }));
  }

  read(word: ShellWord): Word {
    return this.readParts(word, 'unquoted');
  }

  readDocument({ body, delimiter, operator }: HereDoc): Word {
    const word = delimiter?.quoted ? known(this.text.slice(body.pos, body.end)) : this.readParts(body, 'document');
    return operator === '<<-' ? { ...word, value: word.value.replace(/^\t+/gm, () => '') } : word;
  }

  private readParts(node: { pos: number; end: number; parts?: readonly WordPart[] }, quoting: Quoting): Word {
    if (!node.parts) return this.unescape(node, quoting);
    const words = node.parts.map((part) => this.readPart(part, quoting));
    return {
      value: this.text.slice(node.pos, node.pos).concat(words.map(({ value }) => value)),
      unknown: words.flatMap(({ unknown }) => unknown),
    };
  }

  private readPart(part: WordPart, quoting: Quoting): Word {
    const spelled = this.text.slice(part.pos, part.end);
    const unknown = { value: spelled, unknown: [spelled.text] };
    switch (part.type) {
      case 'Literal':
      case 'Glob':
        return this.unescape(part, quoting);
      case 'SingleQuoted':
        return known(spelled.slice(1, 1 + part.value.length));
      case 'DoubleQuoted':
      case 'LocaleString':
        return this.readParts(part, 'quoted');
      case 'AnsiCQuoted':
        return known(Excerpt.inserted(part.value, spelled.range()));
      case 'SimpleExpansion':
        return this.valueOf(part.text.slice(1)) ?? unknown;
      case 'ParameterExpansion': {
        const { operation, parameter, prefix, index } = part;
        if (prefix ?? index) return unknown;
        if (!operation) return this.valueOf(parameter) ?? unknown;
        const hasDefault = operation.type === 'Default' && /[-=]$/.test(operation.operator);
        return hasDefault ? (this.valueOf(parameter) ?? this.readParts(operation.operand, quoting)) : unknown;
      }
      default:
        return unknown;
    }
  }

  private valueOf(name: string): Word | undefined {
    const word = this.variables.get(name);
    const isUsable = word && word.value.text.length + word.value.pieces.length * 100 <= MAX_VARIABLE_LENGTH;
    return isUsable ? word : undefined;
  }

  private unescape({ pos, end }: { pos: number; end: number }, quoting: Quoting): Word {
    const spelled = this.text.slice(pos, end);
    const nothing = spelled.slice(0, 0);
    const splices = [...spelled.text.matchAll(ESCAPES[quoting])].map(({ 0: escape, index }) => ({
      start: index,
      end: index + (escape.startsWith('\\\n') ? 2 : 1),
      replacement: nothing,
    }));
    return known(spelled.splice(splices));
  }
}

export function known(value: Excerpt): Word {
  return { value, unknown: [] };
}
