/** Works out the request that curl sends for its arguments. Nothing is ever run. */
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { Excerpt } from '../source/excerpt.js';
import { optionsIn, type Option, type Word } from './curl-options.js';
import { parseHeader } from './headers.js';
import { describeLookalike } from './json-scanner.js';
import { placeholderInTarget } from './placeholders.js';
import { METHODS } from './steps.js';
import { splitUrl, type Address } from './url.js';

/** Why we cannot know what a command sends. */
export interface Obstacle {
  kind:
    | 'curl-option'
    | 'curl-glob'
    | 'shell-expansion'
    | 'shell-construct'
    | 'other-shell'
    | 'own-script'
    | 'data-file'
    | 'placeholder';
  text: string;
}

export interface CurlRequest {
  method: string;
  /** curl sends the same request to each URL that it is given. */
  addresses: Address[];
  headers: Record<string, string>;
  data?: Excerpt;
  /** Whether `-d @file` took the line ends out of the data. */
  lostLineEnds: boolean;
  /** Whether curl prints the answer, and nothing else but its status and headers. */
  printsAnswer: boolean;
  obstacle?: Obstacle;
  /** Why the command fails for a reader before anything is sent. */
  faults: Diagnostic[];
}

/** Gives the content of a file, or of the standard input for `-`. */
export type FileReader = (name: string) => Word | undefined;

const FORM_TYPE = 'application/x-www-form-urlencoded';

export function parseCurl(args: readonly Word[], readFile: FileReader): CurlRequest {
  return new CurlParser(readFile).parse(args);
}

class CurlParser {
  private readonly request: CurlRequest = {
    method: 'GET',
    addresses: [],
    headers: {},
    lostLineEnds: false,
    printsAnswer: true,
    faults: [],
  };

  constructor(private readonly readFile: FileReader) {}

  parse(args: readonly Word[]): CurlRequest {
    const { request } = this;
    const options = optionsIn(args);
    const has = (name: Option['name']): boolean => options.some((option) => option.name === name);
    const urls = options.filter(({ name }) => name === 'url').map(({ word }) => word);
    // A variable beside the URL holds further options. We drop credentials anyway, so those need not be known.
    for (const url of urls) if (urls.length === 1 || !isVariable(url)) this.readUrl(url, has('globoff'));
    for (const url of urls.length > 1 ? urls.filter(isVariable) : []) this.readVariable(url, has('globoff'));
    for (const option of options) this.readOption(option);

    if (has('get')) this.moveDataToQuery();
    if (request.data) request.method = has('upload-file') ? 'PUT' : 'POST';
    if (has('head')) request.method = 'HEAD';
    const method = options.findLast(({ name }) => name === 'request');
    if (method) this.readMethod(method.word);

    if (has('json'))
      request.headers = { 'content-type': 'application/json', accept: 'application/json', ...request.headers };
    else if (request.data && !has('upload-file')) request.headers = { 'content-type': FORM_TYPE, ...request.headers };
    request.headers = Object.fromEntries(Object.entries(request.headers).filter(([, value]) => value !== ''));
    return request;
  }

  private readOption({ name, word, spelled }: Option): void {
    switch (name) {
      case 'header':
        return this.readHeader(word);
      case 'data':
        return this.addData(this.withoutLineEnds(word), '&');
      case 'data-binary':
        return this.addData(this.contentOf(word), '&');
      case 'data-raw':
        return this.addData(word, '&');
      case 'json':
        return this.addData(this.contentOf(word), '');
      case 'data-urlencode':
        return this.addData(this.encoded(word, spelled), '&');
      case 'upload-file':
        return this.addData(this.fileNamed(word), '');
      case 'prints-other':
        this.request.printsAnswer = false;
        return;
      case 'unknown':
        return this.giveUp(/\.{3}|…/.test(spelled) ? 'placeholder' : 'curl-option', spelled);
      case 'incomplete':
        return this.fail(word.value, `The option ${spelled} needs a value`);
      default:
        return;
    }
  }

  private readVariable(word: Word, isLiteral: boolean): void {
    const name = word.value.text;
    if (/auth|cred|user|cert|tls|ssl|secur/i.test(name)) return;
    if (/url|host|endpoint/i.test(name)) this.readUrl(word, isLiteral);
    else this.giveUp('shell-expansion', name);
  }

  private readUrl({ value, unknown }: Word, isLiteral: boolean): void {
    const url = value.text;
    if (/^\[?(?:\.{3}|…)\]?$|^\[[\w -]+\]$/.test(url)) return this.giveUp('placeholder', url);
    const odd = url.search(/^[–—]|[“”‘’\u00a0]/);
    if (odd !== -1) {
      const lookalike = describeLookalike(url.charAt(odd));
      const message = `The command holds ${lookalike?.name ?? 'a dash in place of a hyphen'}`;
      this.fail(value.slice(odd, odd + 1), message, 'A word processor may have put it in. Type the plain character.');
    }
    const address = splitUrl(url);
    this.request.addresses.push(address);
    const { target } = address;
    const expansion = unknown.find((spelled) => target.includes(spelled));
    const placeholder = placeholderInTarget(target);
    const glob = isLiteral ? undefined : /(?<!\$)\{[^{}]*\}|\[\w+-\w+(?::\d+)?\]/.exec(target)?.[0];
    if (expansion !== undefined) this.giveUp('shell-expansion', expansion);
    else if (placeholder !== undefined) this.giveUp('placeholder', placeholder);
    else if (glob !== undefined) this.giveUp('curl-glob', glob);
    else if (/\s/.test(target)) this.fail(value, 'curl turns down a URL that holds a space', 'Write it as %20.');
    else if (!isLiteral && /\[[^\]]/.test(target)) {
      this.fail(value, 'curl takes the brackets in this URL for a range, and turns it down', 'Add the option -g.');
    }
  }

  private readMethod(word: Word): void {
    const method = word.value.text;
    this.request.method = method;
    this.requireKnown(word);
    if (/^[<{[]|[|/]/.test(method)) this.giveUp('placeholder', method);
    else if (!METHODS.includes(method)) {
      this.fail(word.value, `"${method}" is not an HTTP method`, `Use one of ${METHODS.join(', ')}, in capitals.`);
    }
  }

  private readHeader(word: Word): void {
    const { text } = word.value;
    if (text.startsWith('@')) return this.giveUp('curl-option', `-H ${text}`);
    if (isVariable(word)) return this.readVariable(word, false);
    const header = parseHeader(text);
    if (!header) return;
    this.requireKnown(word);
    this.request.headers[header.name] = header.value;
  }

  private addData(word: Word | undefined, separator: string): void {
    if (!word) return;
    this.requireKnown(word);
    const { data } = this.request;
    this.request.data = data?.concat([Excerpt.inserted(separator, word.value.range(0, 0)), word.value]) ?? word.value;
  }

  /** The argument itself, or the file that it names after `@`. */
  private contentOf(word: Word): Word | undefined {
    return word.value.text.startsWith('@') ? this.fileNamed({ ...word, value: word.value.slice(1) }) : word;
  }

  private fileNamed(word: Word): Word | undefined {
    const name = word.value.text;
    this.requireKnown(word);
    const content = this.readFile(name);
    if (!content) this.giveUp('data-file', name === '-' ? 'the standard input' : name);
    return content;
  }

  private withoutLineEnds(word: Word): Word | undefined {
    const content = this.contentOf(word);
    if (!content || content === word) return content;
    this.request.lostLineEnds = true;
    return { ...content, value: content.value.replace(/[\r\n]+/g, () => '') };
  }

  private encoded(word: Word, spelled: string): Word | undefined {
    const { value } = word;
    if (/^[^=]*@/.test(value.text)) {
      this.giveUp('curl-option', `${spelled} with a file`);
      return undefined;
    }
    const nameEnd = value.text.indexOf('=') + 1;
    const content = encodeURIComponent(value.text.slice(nameEnd))
      .replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`)
      .replaceAll('%20', '+');
    const name = nameEnd > 1 ? value.text.slice(0, nameEnd) : '';
    return { ...word, value: Excerpt.inserted(name + content, value.range()) };
  }

  private moveDataToQuery(): void {
    const { request } = this;
    const query = request.data?.text;
    request.data = undefined;
    if (!query) return;
    for (const address of request.addresses) address.target += (address.target.includes('?') ? '&' : '?') + query;
  }

  private requireKnown({ unknown: [expansion] }: Word): void {
    if (expansion !== undefined) this.giveUp('shell-expansion', expansion);
  }

  private giveUp(kind: Obstacle['kind'], text: string): void {
    this.request.obstacle ??= { kind, text };
  }

  private fail(place: Excerpt, message: string, hint?: string): void {
    this.request.faults.push(diagnostic('bad-curl', place.span(), message, { hint }));
  }
}

function isVariable({ value, unknown }: Word): boolean {
  return unknown.includes(value.text);
}
