import { Problem } from '../diagnostics/diagnostic.js';
import { closest, didYouMean } from '../diagnostics/wording.js';
import type { Excerpt } from '../source/excerpt.js';
import { parseHeader } from './headers.js';
import { readJsonValue } from './json-parser.js';
import { describeLookalike, JsonError, Scanner, type TripleQuotes } from './json-scanner.js';
import { located } from './located.js';
import { isResponseLabel, looksLikeAnswer, outputIn, type Output } from './output.js';
import { placeholderInBody, placeholderInTarget } from './placeholders.js';
import { METHODS, type RequestStep, type Step } from './steps.js';
import { splitUrl, type Address } from './url.js';

const METHOD = new RegExp(`(?:${METHODS.join('|')})(?![\\w-])`, 'iy');
const REQUEST_LINE = new RegExp(`^[ \\t]*(${METHODS.join('|')})[ \\t]+(\\S+)`, 'gim');
/** A comment, callout, protocol or body that follows the URL on its line. */
const AFTER_TARGET = /[ \t](?:#|\/\/|\/\*|<\d+>|HTTP\/\d|\{[ \t]*(?:["}]|$))/;
const API_WORD = /(?:^|\/)_[a-z]/;
const HEADER_LINE = /[ \t]*\n[ \t]*[A-Z][\w-]*: .*|[ \t]*\n[a-z]+(?:-[a-z]+)*: .*/y;
/** A scheme, a name with a port, or a variable. An index name has none of these, but for a remote cluster's colon. */
const HOST_START =
  /^(?:[a-z]+:\/\/|[\w.-]+:\d+(?:[/?]|$)|(?:\$\{?|\{\{|<)[\w-]*(?:url|host|endpoint)[\w-]*[}>]*(?::\S+?)?\/)/i;

/** Reads the text between `startyaml` and `endyaml`. Its steps name APIs, so the caller supplies the parser. */
type YamlStepsParser = (text: Excerpt) => Step[];

export interface ConsoleSyntax {
  tripleQuotes: TripleQuotes;
  parseYamlSteps: YamlStepsParser;
  /** Allows what plain HTTP has and Console lacks: a host in the request line, and headers below it. */
  isHttp?: boolean;
  /** Makes a placeholder in a body the mark of a synopsis. Without this it is a fault. */
  allowsOpenBodies?: boolean;
  /** Allows an answer to follow its request in the block. */
  allowsOutput?: boolean;
}

export interface ConsoleBlock {
  steps: Step[];
  /** For each request whose body cannot be read because it is a synopsis, a placeholder that makes it one. */
  placeholders: Map<RequestStep, string>;
  outputs: Map<RequestStep, Output>;
}

/** Reads requests in Console syntax. Throws a `Problem` at the first fault. */
export function parseConsole(text: Excerpt, tripleQuotes: TripleQuotes, parseYamlSteps: YamlStepsParser): Step[] {
  return parseConsoleBlock(text, { tripleQuotes, parseYamlSteps }).steps;
}

/** Reads requests as a page shows them. Throws a `Problem` at the first fault. */
export function parseConsoleBlock(text: Excerpt, syntax: ConsoleSyntax): ConsoleBlock {
  return located('bad-json', text, () => new ConsoleParser(text, syntax).parse());
}

/** The first line that is neither blank nor a comment. */
export function firstCodeLine(text: string): string {
  const lines = text.replace(/^\s*\/\*[^]*?\*\//, '').split('\n', 50);
  return lines.find((line) => !/^\s*(?:$|#|\/\/)/.test(line))?.trim() ?? '';
}

/** Whether a block of another language begins as a request does. */
export function startsWithRequest(text: string): boolean {
  const first = firstCodeLine(text);
  return (
    /^(?:GET|POST|PUT|DELETE|HEAD|PATCH)[ \t]+(?:[/_<{$]|[A-Za-z.*\d][\w.*,:${}-]*(?:[/?]|\s*(?:$|[#{]|\/\/)))/.test(
      first,
    ) || /^(?:get|post|put|delete|head) +(?:[/_][\w/]|[\w.*,:-]+\/)/i.test(first)
  );
}

/** Whether a line further down is plainly a request, as where a block begins with a remark. */
export function holdsRequestLine(text: string): boolean {
  return /^[ \t]*(?:GET|POST|PUT|DELETE) +\S*\b_[a-z]+\S*[ \t]*$/m.test(text);
}

/** Whether a block begins with a request line whose method is misspelt, as in `GTE /a/_search`. */
export function startsWithMisspeltRequest(text: string): boolean {
  const first = firstCodeLine(text);
  const [, word, path = ''] = /^([A-Za-z]{2,8}) +([^\s:]+)(?: +\{.*)?$/.exec(first) ?? [];
  if (word === undefined) return false;
  const hasBody = /^\s*\{/.test(text.slice(text.indexOf(first) + word.length).replace(path, ''));
  const lettersOf = (one: string): string => Array.from(one.toUpperCase()).sort().join('');
  const isSlip = closest(word, METHODS) !== undefined || METHODS.map(lettersOf).includes(lettersOf(word));
  return isSlip && (API_WORD.test(path) || (hasBody && word === word.toUpperCase()));
}

/** Whether a `console` block is meant for Kibana's Console, however faulty. Elsewhere that word means a terminal. */
export function isMeantForConsole(text: string): boolean {
  if (text.trim() === '' || startsWithRequest(text) || startsWithMisspeltRequest(text)) return true;
  const first = firstCodeLine(text);
  if (/^(?:\$ |curl )/.test(first)) return false;
  const isWordAndPath = /^(?:[A-Z]{2,8}(?:\s*[/_]| +[^\s\d]\S*$)|(?:get|post|put|delete) \S+$)/.test(first);
  const lacksMethod = /^\S+$/.test(first) && API_WORD.test(first);
  const hasMethodBelow = new RegExp(`^[ \\t]*(?:${METHODS.join('|')}|startyaml)\\b`, 'm').test(text);
  return isWordAndPath || lacksMethod || hasMethodBelow;
}

/** The request lines of a block, which need not be free of faults. */
export function requestLinesIn(text: string): (Address & { method: string })[] {
  const namedHost = /^Host: *(\S+)/im.exec(text)?.[1] ?? '';
  return [...text.matchAll(REQUEST_LINE)].map(([, method = '', url = '']) => {
    const address = HOST_START.test(url) ? splitUrl(url) : { host: namedHost, target: url };
    return { method: method.toUpperCase(), ...address };
  });
}

class ConsoleParser {
  private readonly scanner: Scanner;
  private readonly found: ConsoleBlock = { steps: [], placeholders: new Map(), outputs: new Map() };
  /** Where the body of the last request begins. */
  private bodyStart = 0;

  constructor(
    private readonly text: Excerpt,
    private readonly syntax: ConsoleSyntax,
  ) {
    this.scanner = new Scanner(text.text, syntax.tripleQuotes);
  }

  parse(): ConsoleBlock {
    const { scanner } = this;
    while (scanner.next !== undefined) {
      const gapStart = scanner.at;
      scanner.skipBlank();
      const last = this.found.steps.at(-1);
      const request = last?.kind === 'request' ? last : undefined;
      const isOutput = request !== undefined && this.readOutput(request, gapStart);
      if (!isOutput && scanner.at < this.text.text.length) this.readPart(request);
    }
    return this.found;
  }

  /** Reads a request line, one value of the body of `request`, or YAML steps. */
  private readPart(request: RequestStep | undefined): void {
    const { scanner, found } = this;
    const start = scanner.at;
    const method = scanner.match(METHOD);
    if (method !== undefined) this.readRequest(method.toUpperCase(), start);
    else if (scanner.match(/startyaml[ \t]*\n/y)) found.steps.push(...this.syntax.parseYamlSteps(this.readYaml()));
    else if (request) this.readBody(request);
    else throw this.notARequest();
  }

  private readRequest(method: string, start: number): void {
    const { scanner, text } = this;
    const gap = scanner.match(/[ \t]*/y);
    const targetStart = scanner.at;
    const rest = scanner.match(/[^\n]*/y) ?? '';
    const url = rest.slice(0, AFTER_TARGET.exec(rest)?.index).trimEnd();
    scanner.at = targetStart + url.length;
    const span = text.span(start, scanner.at);
    scanner.match(/[ \t]+HTTP\/[\d.]+/y);

    const odd = url.search(/[“”\u00a0\u202f\u200b\ufeff]/);
    const lookalike = describeLookalike(odd === -1 ? '' : url.charAt(odd));
    if (lookalike) {
      const place = text.span(targetStart + odd, targetStart + odd + 1);
      throw new Problem('bad-console', place, `The request line holds ${lookalike.name}`, { hint: lookalike.hint });
    }
    if (url === '' || gap === '') {
      throw new Problem('bad-console', span, `${method} must be followed by a space and a path`);
    }
    const target = this.syntax.isHttp && HOST_START.test(url) ? splitUrl(url).target : url;
    if (/^[a-z]+:\/\//i.test(target)) {
      throw new Problem('bad-console', span, 'A request names a path, never a host', {
        hint: 'Leave out the scheme and host. Requests go only to the server under test.',
      });
    }
    const request: RequestStep = { kind: 'request', method, target, body: [], span, text };
    if (this.syntax.isHttp) request.headers = this.readHeaders();
    this.found.steps.push(request);
    this.bodyStart = scanner.at;
  }

  private readHeaders(): Record<string, string> {
    const headers: Record<string, string> = {};
    for (let line = this.scanner.match(HEADER_LINE); line !== undefined; line = this.scanner.match(HEADER_LINE)) {
      const header = parseHeader(line);
      if (header) headers[header.name] = header.value;
    }
    return headers;
  }

  private readBody(request: RequestStep): void {
    const { scanner, found } = this;
    const start = scanner.at;
    try {
      if (scanner.next !== '{' && scanner.next !== '[') throw this.notARequest();
      request.body.push(readJsonValue(scanner));
    } catch (error) {
      const isFault = error instanceof JsonError || error instanceof Problem;
      if (!isFault || !this.syntax.allowsOpenBodies) throw error;
      const end = this.nextRequestLine(start);
      const placeholder =
        placeholderInTarget(request.target) ?? placeholderInBody(scanner.text.slice(this.bodyStart, end));
      if (placeholder === undefined) throw error;
      found.placeholders.set(request, placeholder);
      scanner.at = end;
    }
  }

  /** Takes the text up to the next request as the output of `request`, if that is what it is. */
  private readOutput(request: RequestStep, gapStart: number): boolean {
    const { scanner, text } = this;
    if (!this.syntax.allowsOutput || !this.startsOutput(request, text.text.slice(gapStart, scanner.at))) return false;
    scanner.at = this.nextRequestLine(scanner.at);
    const output = outputIn(text.slice(gapStart, scanner.at));
    if (output) this.found.outputs.set(request, output);
    return true;
  }

  private startsOutput(request: RequestStep, gap: string): boolean {
    const ahead = this.text.text.slice(this.scanner.at, this.scanner.at + 1000);
    const word = /^\p{L}*/u.exec(ahead)?.[0] ?? '';
    if (!gap.includes('\n') || ahead === '' || METHODS.includes(word.toUpperCase())) return false;
    if (gap.split('\n').some(isResponseLabel) || isResponseLabel(ahead.split('\n', 1)[0] ?? '')) return true;
    if (/^[{[]/.test(ahead)) {
      // A document or a line of NDJSON may begin with any key, so only what follows a whole request can be an answer.
      const isWhole = request.body.length === 1 || (request.body.length === 0 && !/^P/.test(request.method));
      const followsBulkAction = request.body.length === 1 && !/\n\s*\n/.test(gap);
      return isWhole && !followsBulkAction && looksLikeAnswer(ahead);
    }
    const isMisspeltRequest = /^(?:[A-Z]{2,8}\s*[/_]|startyaml)/.test(ahead) && !ahead.startsWith('HTTP/');
    return this.syntax.isHttp === true && /^(?:[\p{L}\p{N}+=-]|<!--)/u.test(ahead) && !isMisspeltRequest;
  }

  private nextRequestLine(from: number): number {
    const pattern = new RegExp(REQUEST_LINE);
    pattern.lastIndex = from + 1;
    return pattern.exec(this.text.text)?.index ?? this.text.text.length;
  }

  private readYaml(): Excerpt {
    const { scanner, text } = this;
    const start = scanner.at;
    const end = text.text.indexOf('endyaml', start);
    if (end === -1) throw new Problem('bad-console', text.span(start - 1, start), '"startyaml" has no "endyaml"');
    scanner.at = end + 'endyaml'.length;
    return text.slice(start, end);
  }

  private notARequest(): Problem {
    const { scanner } = this;
    const start = scanner.at;
    const followsRequest = this.found.steps.length > 0 && scanner.next !== '{' && scanner.next !== '[';
    const error = scanner.unexpected(
      // eslint-disable-next-line no-restricted-syntax -- The path is an example for the author.
      followsRequest ? 'a JSON body or another request' : 'a request such as "GET /_search"',
    );
    const word = scanner.match(/[A-Za-z]+/y);
    const fallback = followsRequest ? undefined : 'If this is not a request, give the block another language.';
    return new Problem('bad-console', this.text.span(start, start + (word?.length ?? 1)), error.message, {
      hint: error.hint ?? (word && didYouMean(word, METHODS)) ?? fallback,
      replacement: word && closest(word, METHODS),
    });
  }
}
