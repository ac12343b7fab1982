import type { IncomingHttpHeaders } from 'node:http';
import { parseJson } from '../syntax/json-parser.js';
import { JsonError } from '../syntax/json-scanner.js';
import { get, itemsOf, scalarOf, type Json } from '../syntax/json.js';
import { parseYaml } from '../syntax/yaml.js';
import { shorten } from '../diagnostics/wording.js';

/** A server's answer, as it came. */
export class Reply {
  readonly text: string;
  /** The body as JSON nodes, where it is JSON or YAML. */
  readonly json: Json | undefined;

  constructor(
    readonly status: number,
    readonly headers: IncomingHttpHeaders,
    /** The text of each Warning header. */
    readonly warnings: string[],
    readonly bytes: Buffer,
  ) {
    this.text = bytes.toString();
    this.json = structureOf(this.text, this.contentType);
  }

  get isOk(): boolean {
    return this.status < 300;
  }

  /** Whether the status blames the server's own condition, and not the request. */
  get isServerFault(): boolean {
    return this.status >= 500 || this.status === 408 || this.status === 429;
  }

  get contentType(): string {
    return this.headers['content-type'] ?? '';
  }

  header(name: string): string | undefined {
    return [this.headers[name]].flat()[0];
  }

  /** The server's error, cut to its reason. */
  get reason(): string {
    return reasonOf(get(this.json, 'error')) ?? (shorten(this.text.trim().replace(/\s+/g, ' ')) || 'no reason given');
  }
}

function structureOf(text: string, contentType: string): Json | undefined {
  try {
    if (text !== '' && contentType.includes('json')) return parseJson(text);
    return text !== '' && contentType.includes('yaml') ? parseYaml(text) : undefined;
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
}

export function reasonOf(error: Json | undefined): string | undefined {
  if (error?.type !== 'object') return scalarOf(error);
  const root = itemsOf(get(error, 'root_cause'))[0] ?? error;
  let deepest: Json = error;
  for (let cause = get(error, 'caused_by'); cause; cause = get(cause, 'caused_by')) deepest = cause;
  const [reason, cause] = [root, deepest].map((node) => scalarOf(get(node, 'reason')));
  const addsCause = deepest !== error && cause !== undefined && !reason?.includes(cause);
  return shorten(`${reason ?? scalarOf(get(root, 'type')) ?? 'an error'}${addsCause ? `: ${cause}` : ''}`, 1000);
}

/** Reads `299 Elasticsearch-8.19.21-abc "text" "date"`. */
export function warningText(header: string): string {
  const quoted = /^\d{3} \S+ "((?:[^"\\]|\\.)*)"/s.exec(header)?.[1];
  if (quoted === undefined) return header;
  const decode = (escapes: string): string => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString();
  return quoted.replace(/\\(["\\])/g, '$1').replace(/(?:%[\dA-F]{2})+/g, decode);
}
