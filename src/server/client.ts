import { readFileSync } from 'node:fs';
import { Agent, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { Agent as TlsAgent } from 'node:https';
import { createRequire } from 'node:module';
import type * as Elasticsearch from '@elastic/elasticsearch';
import { bodyText } from '../api/body.js';
import { Reply, warningText } from '../api/reply.js';
import type { UrlTarget } from '../config/target.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { LIMITS, megabytes } from '../source/limits.js';
import type { Request } from '../syntax/steps.js';
import { encodeTarget } from '../syntax/url.js';
import { NoAnswerError, RejectedCallError } from './errors.js';

export type Address = Pick<UrlTarget, 'url' | 'authorization' | 'caCert'> & { insecure?: boolean };

export interface SendLimits {
  timeoutMs: number;
  signal?: AbortSignal;
}

interface RawAnswer {
  status: number;
  headers: IncomingHttpHeaders;
  warnings: string[];
  bytes: Buffer;
}

const OWN_CALLS: SendLimits = { timeoutMs: 60_000 };
/** SQL's cursors travel in a header, and outgrow Node's limit of 16 KB. */
const MAX_HEADER_BYTES = 1024 * 1024;

/** Loads the connection class of the official client alone, which takes a tenth of the time that the whole does. */
function loadHttpConnection(): typeof Elasticsearch.HttpConnection {
  const clientPath = createRequire(import.meta.url).resolve('@elastic/elasticsearch');
  const exported: unknown = createRequire(clientPath)('@elastic/transport/lib/connection/HttpConnection');
  return (exported as { default: typeof Elasticsearch.HttpConnection }).default;
}

/** Talks to one server over a connection of the official client: no retries, no product check, no rewriting. */
export class Client {
  private readonly agent: Agent;
  private readonly connection: Elasticsearch.HttpConnection;

  constructor(readonly address: Address) {
    const HttpConnection = loadHttpConnection();
    this.agent = agentFor(address);
    this.connection = new HttpConnection({ url: new URL(address.url), agent: () => this.agent });
  }

  /** Sends a request as a page spells it. Any status is an answer. Throws a `NoAnswerError`. */
  async send(request: Request, limits: SendLimits): Promise<Reply> {
    const { status, headers, warnings, bytes } = await this.exchange(request, bodyText(request), limits);
    return new Reply(status, headers, warnings.map(warningText), bytes);
  }

  /** One of our own requests. Gives `undefined` for a 404, and throws a `RejectedCallError` for other errors. */
  async call<T = unknown>(method: string, target: string, body?: unknown): Promise<T | undefined> {
    const text = body === undefined ? undefined : JSON.stringify(body);
    const { status, headers, bytes } = await this.exchange({ method, target }, text, OWN_CALLS);
    if (status === 404) return undefined;
    if (status < 300 && headers['content-type']?.includes('json')) return JSON.parse(bytes.toString() || '{}') as T;
    const { reason } = new Reply(status, headers, [], bytes);
    throw new RejectedCallError(status, `${method} ${target.split('?')[0]} answered ${status}: ${reason}`);
  }

  close(): void {
    this.agent.destroy();
  }

  private async exchange(
    request: Pick<Request, 'method' | 'target' | 'headers'>,
    body: string | undefined,
    { timeoutMs, signal }: SendLimits,
  ): Promise<RawAnswer> {
    signal?.throwIfAborted();
    // The connection hands every parameter on to Node's `http.request`.
    const parameters = {
      method: request.method,
      path: encodeTarget(request.target),
      headers: this.headersFor(request.headers, body),
      body,
      maxHeaderSize: MAX_HEADER_BYTES,
    };
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    const timer = setTimeout(abort, timeoutMs);
    signal?.addEventListener('abort', abort);
    try {
      const options = { asStream: true, signal: controller.signal, requestId: 0, name: '', context: null } as const;
      const answer: { body: unknown } = await this.connection.request(parameters, options);
      return await readAnswer(answer.body as IncomingMessage, controller.signal);
    } catch (error) {
      signal?.throwIfAborted();
      if (controller.signal.aborted) throw new NoAnswerError('timeout', `no answer came within ${timeoutMs / 1000} s`);
      throw error instanceof NoAnswerError ? error : lostConnection(error);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }

  private headersFor(ofRequest: Request['headers'], body: string | undefined): IncomingHttpHeaders {
    const { authorization } = this.address;
    const headers: IncomingHttpHeaders = { accept: '*/*', 'content-type': 'application/json', 'user-agent': 'doctest' };
    if (authorization) headers.authorization = authorization;
    Object.assign(headers, ofRequest);
    // These describe the page's own way to a server, which is not ours.
    delete headers.host;
    delete headers['content-length'];
    delete headers['transfer-encoding'];
    if (body !== undefined) headers['content-length'] = String(Buffer.byteLength(body));
    return headers;
  }
}

function agentFor({ url, caCert, insecure }: Address): Agent {
  if (!url.startsWith('https:')) return new Agent({ keepAlive: true });
  try {
    const ca = caCert === undefined ? undefined : readFileSync(caCert);
    return new TlsAgent({ keepAlive: true, ca, rejectUnauthorized: !insecure });
  } catch (error) {
    throw new UsageError(`Cannot read the certificate ${caCert}: ${causeOf(error)}.`);
  }
}

/** Listens to the stream's events, since iterating over it costs more than a small answer's parsing. */
function readBytes(message: IncomingMessage, signal: AbortSignal): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const giveUp = (error: Error): void => {
      reject(error);
      message.destroy();
    };
    message.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= LIMITS.responseBytes) chunks.push(chunk);
      else giveUp(new NoAnswerError('too-large', `the answer is larger than ${megabytes(LIMITS.responseBytes)}`));
    });
    message.on('end', () => resolve(Buffer.concat(chunks))).on('error', reject);
    signal.addEventListener('abort', () => giveUp(signal.reason as Error));
  });
}

async function readAnswer(message: IncomingMessage, signal: AbortSignal): Promise<RawAnswer> {
  return {
    status: message.statusCode ?? 0,
    headers: message.headers,
    warnings: message.headersDistinct.warning ?? [],
    bytes: await readBytes(message, signal),
  };
}

function lostConnection(error: unknown): NoAnswerError {
  // The client library appends the addresses of both ends, which differ from run to run.
  const cause = causeOf(error).replace(/ - Local:.*/, '');
  return new NoAnswerError('lost', cause.trim() || 'the connection was refused');
}
