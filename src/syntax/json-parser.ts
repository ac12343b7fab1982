import { LIMITS } from '../source/limits.js';
import { JsonError, Scanner, type TripleQuotes } from './json-scanner.js';
import { jsonString, type Json, type JsonArray, type JsonObject, type JsonString } from './json.js';

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
/** Pages align numbers with zeros, and Elastic's runner lets them. */
const PADDED_NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const BARE_REFERENCE = /\$[A-Za-z_][^\s,:}\]]*/y;
const ELLIPSIS = /\.{3,}/y;

/** Strict JSON, as a server sends it. */
export function parseJson(text: string): Json {
  return new JsonParser(new Scanner(text), false).document();
}

/** A response as a page shows it: it may also hold `...`, bare `$body` references and trailing commas. */
export function parseShownJson(text: string, tripleQuotes: TripleQuotes): Json {
  return new JsonParser(new Scanner(text, tripleQuotes), true).document();
}

/** Reads one value of a request body, and leaves the scanner behind it. */
export function readJsonValue(scanner: Scanner): Json {
  return new JsonParser(scanner, false).value(0);
}

class JsonParser {
  constructor(
    private readonly scanner: Scanner,
    private readonly isShown: boolean,
  ) {}

  document(): Json {
    const value = this.value(0);
    this.scanner.skipBlank();
    if (this.scanner.next !== undefined) throw this.scanner.unexpected('nothing after the JSON value');
    return value;
  }

  value(depth: number): Json {
    const { scanner } = this;
    scanner.skipBlank();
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
    if (this.takeEllipsis()) return { type: 'ellipsis', start, end: scanner.at };
    return this.bareReference('a value');
  }

  private object(start: number, depth: number): JsonObject {
    const { scanner } = this;
    const node: JsonObject = { type: 'object', members: [], start, end: start };
    const keys = this.isShown ? new Set<string>() : undefined;
    node.end = this.elements('}', () => {
      if (this.takeEllipsis()) return (node.open = true);
      const key = scanner.next === '"' ? scanner.string() : this.bareReference('a key in double quotes');
      if (keys?.has(key.value)) throw new JsonError(`The key "${key.value}" stands twice in this object`, key.start);
      keys?.add(key.value);
      scanner.skipBlank();
      if (!scanner.take(':')) throw scanner.unexpected('":" after the key');
      const value = this.value(depth + 1);
      node.members.push({ key, value });
      return value.type === 'ellipsis';
    });
    return node;
  }

  private array(start: number, depth: number): JsonArray {
    const items: Json[] = [];
    const end = this.elements(']', () => {
      items.push(this.value(depth + 1));
      return items.at(-1)?.type === 'ellipsis';
    });
    return { type: 'array', items, start, end };
  }

  /** Reads up to `close`, and gives the end. `element` says whether it ended in `...`, which needs no commas. */
  private elements(close: string, element: () => boolean): number {
    const { scanner } = this;
    for (scanner.skipBlank(); !scanner.take(close);) {
      const wasEllipsis = element();
      scanner.skipBlank();
      const comma = scanner.at;
      if (scanner.take(',')) {
        scanner.skipBlank();
        if (scanner.next === close && !this.isShown) {
          throw new JsonError(`JSON allows no comma before "${close}"`, comma, 'Delete this comma.');
        }
      } else if (scanner.next !== close && !wasEllipsis && !(this.isShown && scanner.next === '.')) {
        throw scanner.unexpected(
          `"," or "${close}"`,
          scanner.next === '"' ? 'Is a comma missing before it?' : undefined,
        );
      }
    }
    return scanner.at;
  }

  private takeEllipsis(): boolean {
    return this.isShown && this.scanner.match(ELLIPSIS) !== undefined;
  }

  private bareReference(wanted: string): JsonString {
    const { scanner } = this;
    const start = scanner.at;
    const reference = this.isShown ? scanner.match(BARE_REFERENCE) : undefined;
    if (reference !== undefined) return jsonString(reference, { start, end: scanner.at });
    const isElided = scanner.text.startsWith('...', start);
    throw scanner.unexpected(wanted, isElided ? 'A request must be whole. Fill it in with TEST[s/…/…/].' : undefined);
  }
}
