import { LIMITS } from '../source/limits.js';
import { JsonError, Scanner, type TripleQuotes } from './json-scanner.js';
import {
  isCollection,
  jsonString,
  type Json,
  type JsonArray,
  type JsonObject,
  type JsonString,
  type Placed,
} from './json.js';

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
/** Some pages align numbers with leading zeros, and Elastic's runner accepts that. */
const PADDED_NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const BARE_REFERENCE = /\$[A-Za-z_][^\s,:}\]]*/y;
const ELLIPSIS = /\.{3,}|…+/y;
/** Pages that must stay valid JSON leave members out with `"...": "..."`. */
const QUOTED_OMISSION = /"(?:\.{3}|…)"\s*:\s*"(?:\.{3}|…|)"/y;
/** A comment that starts with an ellipsis, or that holds one and has its line to itself. */
const OMISSION_COMMENT = /(?:\/\/|\/\*|#)\s*(?:\.{3}|…)|(?<=\n[ \t]*)(?:\/\/|\/\*|#(?!!)).*(?:\.{3}|…)/;
const EXCERPT_START = /^(?:\s|,|\.{3}|…|(?:\/\/|#).*\n|\/\*[^]*?\*\/)*"(?:[^"\\\n]|\\.)*"\s*:/;
/** An excerpt from the end of an answer may still show the brackets that close the answer. */
const CLOSERS_AT_END = /(?:[\s}\],.…])*$/y;

/** Reads strict JSON, as a server sends it. */
export function parseJson(text: string): Json {
  return new JsonParser(new Scanner(text), false).document();
}

/**
 * Reads a response as a page shows it. It may hold `...`, bare `$body` references and trailing commas, it may be cut
 * off, and it may be an excerpt with no braces around it.
 */
export function parseShownJson(text: string, tripleQuotes: TripleQuotes): Json {
  const parser = new JsonParser(new Scanner(text, tripleQuotes), true);
  return isJsonExcerpt(text) ? parser.excerpt() : parser.document();
}

/** Whether a text starts with a member of an object, and not with the object's brace. */
export function isJsonExcerpt(text: string): boolean {
  return EXCERPT_START.test(text.slice(0, 1000));
}

/** Reads one value of a request body, and leaves the scanner behind it. */
export function readJsonValue(scanner: Scanner): Json {
  return new JsonParser(scanner, false).value(0);
}

/** How to read the members of an object, or the items of a list. */
interface ElementReader {
  close: string;
  /** Reads one element, and says whether it ended in an ellipsis, which needs no comma. */
  read(): boolean;
  omit(place: Placed): void;
}

class JsonParser {
  /** Set once the text has ended inside an object or list, in a way that shows it was cut on purpose. */
  private isCutOff = false;

  constructor(
    private readonly scanner: Scanner,
    private readonly isShown: boolean,
  ) {}

  document(): Json {
    const value = this.value(0);
    this.scanner.skipBlank();
    if (this.scanner.next !== undefined) throw this.scanner.unexpected('nothing after the JSON value');
    return this.markedIfCutOff(value);
  }

  excerpt(): Json {
    const { scanner } = this;
    const node: JsonObject = { type: 'object', members: [], open: true, isExcerpt: true, start: 0, end: 0 };
    const reader = this.memberReader(node, 0);
    scanner.skipBlank();
    node.start = scanner.at;
    while (scanner.match(CLOSERS_AT_END) === undefined) {
      const endsInEllipsis = reader.read();
      node.end = scanner.at;
      scanner.skipBlank();
      const isSeparated = scanner.take(',') || endsInEllipsis || this.isAtEllipsis();
      if (!isSeparated && scanner.match(CLOSERS_AT_END) === undefined) throw this.missingComma('the end of the block');
      scanner.skipBlank();
    }
    return this.markedIfCutOff(node);
  }

  value(depth: number): Json {
    const { scanner } = this;
    const omission = this.skipBlank();
    const start = scanner.at;
    if (depth > LIMITS.nesting) throw new JsonError(`This JSON is nested more than ${LIMITS.nesting} deep`, start);
    if (scanner.next === '"') return scanner.string();
    if (scanner.take('{')) return this.object(start, depth);
    if (scanner.take('[')) return this.array(start, depth);
    const text = scanner.match(this.isShown ? PADDED_NUMBER : NUMBER);
    if (text !== undefined) return { type: 'number', text, start, end: scanner.at };
    if (scanner.take('true')) return { type: 'boolean', value: true, start, end: scanner.at };
    if (scanner.take('false')) return { type: 'boolean', value: false, start, end: scanner.at };
    if (scanner.take('null')) return { type: 'null', start, end: scanner.at };
    if (this.takeIfShown(ELLIPSIS)) return { type: 'ellipsis', start, end: scanner.at };
    if (omission) return { type: 'ellipsis', ...omission };
    return this.bareReference('a value');
  }

  private object(start: number, depth: number): JsonObject {
    const node: JsonObject = { type: 'object', members: [], start, end: start };
    node.end = this.elements(this.memberReader(node, depth), depth);
    return node;
  }

  private memberReader(node: JsonObject, depth: number): ElementReader {
    const { scanner } = this;
    const keys = this.isShown ? new Set<string>() : undefined;
    const omit = (): void => {
      node.open = true;
    };
    const read = (): boolean => {
      if (this.takeIfShown(ELLIPSIS) || this.takeIfShown(QUOTED_OMISSION)) {
        omit();
        return true;
      }
      const key = scanner.next === '"' ? scanner.string() : this.bareReference('a key in double quotes');
      if (keys?.has(key.value)) throw new JsonError(`The key "${key.value}" stands twice in this object`, key.start);
      keys?.add(key.value);
      scanner.skipBlank();
      if (!scanner.take(':')) throw scanner.unexpected('":" after the key');
      const value = this.value(depth + 1);
      node.members.push({ key, value });
      return value.type === 'ellipsis';
    };
    return { close: '}', read, omit };
  }

  private array(start: number, depth: number): JsonArray {
    const items: Json[] = [];
    const read = (): boolean => {
      const item = this.value(depth + 1);
      items.push(item);
      return item.type === 'ellipsis';
    };
    const omit = (place: Placed): void => {
      if (items.at(-1)?.type !== 'ellipsis') items.push({ type: 'ellipsis', ...place });
    };
    const end = this.elements({ close: ']', read, omit }, depth);
    return { type: 'array', items, start, end };
  }

  /** Reads the elements and the closing bracket, and gives the offset behind it. */
  private elements(reader: ElementReader, depth: number): number {
    const { scanner } = this;
    let isSeparated = this.skipBetweenElements(reader);
    while (!scanner.take(reader.close)) {
      if (this.endsCutOff(isSeparated, depth)) {
        reader.omit({ start: scanner.at, end: scanner.at });
        break;
      }
      const endsInEllipsis = reader.read();
      isSeparated = this.skipBetweenElements(reader) || endsInEllipsis;
      const comma = scanner.at;
      if (scanner.take(',')) {
        isSeparated = true;
        this.skipBetweenElements(reader);
        if (scanner.next === reader.close && !this.isShown)
          throw new JsonError(`JSON allows no comma before "${reader.close}"`, comma, 'Delete this comma.');
      }
      const mayGoOn = isSeparated || scanner.next === reader.close || this.isAtEllipsis();
      if (!mayGoOn && !this.endsCutOff(false, depth)) throw this.missingComma(`"${reader.close}"`);
    }
    return scanner.at;
  }

  /**
   * Whether a response ends here, inside an object or list. A single bracket that is missing after a complete value is
   * taken for a slip. Several missing brackets, or a last comma or ellipsis, show that the answer was cut on purpose.
   */
  private endsCutOff(isSeparated: boolean, depth: number): boolean {
    if (!this.isShown || this.scanner.next !== undefined) return false;
    this.isCutOff ||= isSeparated || depth > 0;
    return this.isCutOff;
  }

  private markedIfCutOff(value: Json): Json {
    return this.isCutOff && isCollection(value) ? { ...value, isCutOff: true } : value;
  }

  private missingComma(otherwise: string): JsonError {
    const hint = this.scanner.next === '"' ? 'Is a comma missing before it?' : undefined;
    return this.scanner.unexpected(`"," or ${otherwise}`, hint);
  }

  /** Skips white space and comments, and says whether a comment marks an omission. */
  private skipBetweenElements(reader: ElementReader): boolean {
    const omission = this.skipBlank();
    if (omission) reader.omit(omission);
    return omission !== undefined;
  }

  /** Skips white space and comments, and gives the place of a comment that marks an omission. */
  private skipBlank(): Placed | undefined {
    const { scanner } = this;
    const from = scanner.at;
    scanner.skipBlank();
    if (!this.isShown || scanner.at === from) return undefined;
    const skipped = scanner.text.slice(from, scanner.at);
    const start = skipped.search(OMISSION_COMMENT);
    return start === -1 ? undefined : { start: from + start, end: from + skipped.trimEnd().length };
  }

  private isAtEllipsis(): boolean {
    return this.isShown && (this.scanner.next === '.' || this.scanner.next === '…');
  }

  private takeIfShown(pattern: RegExp): boolean {
    return this.isShown && this.scanner.match(pattern) !== undefined;
  }

  private bareReference(wanted: string): JsonString {
    const { scanner } = this;
    const start = scanner.at;
    const reference = this.isShown ? scanner.match(BARE_REFERENCE) : undefined;
    if (reference !== undefined) return jsonString(reference, { start, end: scanner.at });
    const isElided = scanner.text.startsWith('...', start) || scanner.next === '…';
    throw scanner.unexpected(wanted, isElided ? 'A request must be whole. Fill it in with TEST[s/…/…/].' : undefined);
  }
}
