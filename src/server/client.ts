import { readFileSync } from 'node:fs';
import { Agent, type IncomingHttpHeaders, type IncomingMessage, type RequestOptions } from 'node:http';
import { Agent as TlsAgent } from 'node:https';
import { createRequire } from 'node:module';
import { addAbortSignal } from 'node:stream';
import type * as Elasticsearch from '@elastic/elasticsearch';
import type { UrlTarget } from '../config/target.js';
import { bodyText } from '../api/endpoint.js';
import type { Request } from '../syntax/steps.js';
import { encodeTarget } from '../syntax/url.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { LIMITS, megabytes } from '../source/limits.js';
import { NoAnswerError, RejectedCallError } from './errors.js';
import { Reply, warningText } from '../api/reply.js';

export type Address = Pick<UrlTarget, 'url' | 'authorization' | 'caCert'> & { insecure?: boolean };

export interface SendLimits {
  timeoutMs: number;
  signal?: AbortSignal;
}

const OWN_CALLS: SendLimits = { timeoutMs: 60_000 };
/** SQL's cursors travel in a header, and outgrow Node's 16 KB. */
const MAX_HEADER_BYTES = 1024 * 1024;

/** Loads in about two thirds of the time as CommonJS. Call it early, while something else is awaited. */
export function clientLibrary(): typeof Elasticsearch {
  return createRequire(import.meta.url)('@elastic/elasticsearch') as typeof Elasticsearch;
}

/** Talks to one server through the official client's transport: no retries, no product check, no rewriting. */
export class Client {
  private readonly transport: Elasticsearch.Transport;
  private readonly agent: Agent;

  constructor(readonly address: Address) {
    const { ClusterConnectionPool, HttpConnection, Transport } = clientLibrary();
    const url = new URL(address.url);
    const tls = (): TlsAgent =>
      new TlsAgent({ keepAlive: true, ca: readCertificate(address.caCert), rejectUnauthorized: !address.insecure });
    this.agent = url.protocol === 'https:' ? tls() : new Agent({ keepAlive: true });
    const connectionPool = new ClusterConnectionPool({
      Connection: HttpConnection,
      agent: () => this.agent,
      resurrectStrategy: 'none',
    });
    const connection = connectionPool.addConnection({ url }).connections[0] as Elasticsearch.HttpConnection;
    const { makeRequest } = connection;
    connection.makeRequest = (options: unknown) =>
      makeRequest({ ...(options as RequestOptions), maxHeaderSize: MAX_HEADER_BYTES });
    this.transport = new Transport({ connectionPool, maxRetries: 0 });
  }

  /** Sends a request as a page spells it. Any status is an answer. Throws a `NoAnswerError`. */
  async send(request: Request, limits: SendLimits): Promise<Reply> {
    const { status, headers, rawHeaders, bytes } = await this.exchange(request, bodyText(request), limits);
    const warnings = rawHeaders.filter(
      (_, index) => index % 2 === 1 && rawHeaders[index - 1]?.toLowerCase() === 'warning',
    );
    return new Reply(status, headers, warnings.map(warningText), bytes);
  }

  /** One of our own requests. Gives `undefined` for a 404, and throws a `RejectedCallError` for other errors. */
  async call<T = unknown>(method: string, target: string, body?: unknown): Promise<T | undefined> {
    const { status, headers, bytes } = await this.exchange(
      { method, target },
      body === undefined ? undefined : JSON.stringify(body),
      OWN_CALLS,
    );
    if (status === 404) return undefined;
    if (status < 300 && headers['content-type']?.includes('json')) return JSON.parse(bytes.toString() || '{}') as T;
    const { reason } = new Reply(status, headers, [], bytes);
    throw new RejectedCallError(status, `${method} ${target.split('?')[0]} answered ${status}: ${reason}`);
  }

  close(): void {
    this.agent.destroy();
  }

  private async exchange(
    request: Omit<Request, 'body'>,
    body: string | undefined,
    { timeoutMs, signal }: SendLimits,
  ): Promise<{ status: number; headers: IncomingHttpHeaders; rawHeaders: string[]; bytes: Buffer }> {
    signal?.throwIfAborted();
    const { authorization } = this.address;
    const own = Object.entries(request.headers ?? {}).filter(([name]) => name !== 'host');
    const headers = {
      accept: '*/*',
      'content-type': 'application/json',
      ...(authorization && { authorization }),
      ...Object.fromEntries(own),
    };
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    const timer = setTimeout(abort, timeoutMs);
    signal?.addEventListener('abort', abort);
    try {
      const options = { asStream: true, meta: true, headers, signal: controller.signal } as const;
      const answer = await this.transport.request<IncomingMessage>(
        { method: request.method, path: encodeTarget(request.target), body },
        options,
      );
      const bytes = await readAll(addAbortSignal(controller.signal, answer.body));
      return { status: answer.statusCode, headers: answer.headers, rawHeaders: answer.body.rawHeaders, bytes };
    } catch (error) {
      signal?.throwIfAborted();
      if (controller.signal.aborted) throw new NoAnswerError('timeout', `no answer came within ${timeoutMs / 1000} s`);
      throw error instanceof NoAnswerError
        ? error
        : new NoAnswerError(
            'lost',
            causeOf(error)
              .replace(/ - Local:.*/, '')
              .trim() || 'the connection was refused',
          );
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }
}

async function readAll(stream: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > LIMITS.responseBytes)
      throw new NoAnswerError('too-large', `the answer is larger than ${megabytes(LIMITS.responseBytes)}`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function readCertificate(path: string | undefined): Buffer | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (error) {
    throw new UsageError(`Cannot read the certificate ${path}: ${causeOf(error)}.`);
  }
}
