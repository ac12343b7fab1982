import { open, type FileHandle } from 'node:fs/promises';
import { unescape } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, ProxyAgent, request, type Dispatcher } from 'undici';
import { causeOf } from '../../diagnostics/errors.js';
import { megabytes } from '../../source/limits.js';
import type { RunContext } from '../context.js';

/** A file that the network did not deliver. A fault of the local disk is thrown as it is. */
export class DownloadError extends Error {
  constructor(
    message: string,
    /** The HTTP status, if an answer came. */
    readonly status?: number,
  ) {
    super(message);
  }
}

/** How many transfers may break without getting further than an earlier one. */
const MAX_FRUITLESS_ATTEMPTS = 3;
const RETRY_DELAY_MS = 500;
const SILENCE_TIMEOUT_MS = 30_000;
const PROGRESS_INTERVAL_MS = 3000;
const MAX_REDIRECTS = 10;
const PARTIAL_CONTENT = 206;

/** Writes what a URL serves to a file. A transfer that breaks goes on where it stopped. */
export async function download(url: URL, path: string, context: RunContext): Promise<void> {
  const file = await open(path, 'a');
  try {
    let mostBytes = 0;
    let fruitlessAttempts = 0;
    for (;;) {
      try {
        return await appendRest(url, file, context);
      } catch (error) {
        context.signal?.throwIfAborted();
        if (!(error instanceof DownloadError) || !isWorthRetrying(error)) throw error;
        const { size } = await file.stat();
        if (size <= mostBytes) fruitlessAttempts++;
        if (fruitlessAttempts === MAX_FRUITLESS_ATTEMPTS) throw error;
        mostBytes = Math.max(mostBytes, size);
        if (size > 0) context.notify(`The transfer broke after ${megabytes(size)}: ${error.message}. Trying again…`);
        await sleep(RETRY_DELAY_MS * fruitlessAttempts, undefined, { signal: context.signal });
      }
    }
  } finally {
    await file.close();
  }
}

function isWorthRetrying({ status }: DownloadError): boolean {
  return status === undefined || status === 429 || status >= 500;
}

async function appendRest(url: URL, file: FileHandle, context: RunContext): Promise<void> {
  let { size } = await file.stat();
  const { statusCode, headers, body } = await get(url, size, context);
  if (statusCode !== PARTIAL_CONTENT) {
    // A server that knows no ranges sends the whole file again.
    await file.truncate();
    size = 0;
  }
  const total = size + Number(headers['content-length']);
  let toldAt = Date.now();
  for await (const chunk of chunksOf(body)) {
    await file.appendFile(chunk);
    size += chunk.length;
    if (Date.now() - toldAt < PROGRESS_INTERVAL_MS) continue;
    toldAt = Date.now();
    context.notify(Number.isNaN(total) ? megabytes(size) : `${megabytes(size)} of ${megabytes(total)}`);
  }
}

async function* chunksOf(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* body;
  } catch (error) {
    throw new DownloadError(causeOf(error));
  }
}

/** Follows redirects itself, since each address may have another proxy, and only the first gets the credentials. */
async function get(first: URL, offset: number, { env, signal }: RunContext): Promise<Dispatcher.ResponseData> {
  let url = first;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const headers: Record<string, string> = { 'user-agent': 'doctest' };
    if (offset > 0) headers.range = `bytes=${offset}-`;
    if (first.username && url.origin === first.origin) headers.authorization = basicAuthorization(first);
    const proxy = proxyFor(url, env);
    let answer: Dispatcher.ResponseData;
    try {
      answer = await request(url.origin + url.pathname + url.search, {
        // For plain HTTP, most proxies refuse a tunnel.
        dispatcher: proxy ? new ProxyAgent({ uri: proxy.url, proxyTunnel: false }) : new Agent(),
        headers,
        signal,
        reset: true,
        headersTimeout: SILENCE_TIMEOUT_MS,
        bodyTimeout: SILENCE_TIMEOUT_MS,
      });
    } catch (error) {
      const route = proxy ? `, through the proxy in ${proxy.variable}` : '';
      throw new DownloadError(`${causeOf(error) || 'the connection was refused'}${route}`);
    }
    const { statusCode, body } = answer;
    if (statusCode < 300) return answer;
    await body.dump();
    const { location } = answer.headers;
    if (statusCode >= 400 || typeof location !== 'string' || !URL.canParse(location, url.href))
      throw new DownloadError(`the answer was ${statusCode}`, statusCode);
    url = new URL(location, url);
  }
  throw new DownloadError('its redirects do not end');
}

function basicAuthorization({ username, password }: URL): string {
  return `Basic ${Buffer.from(`${unescape(username)}:${unescape(password)}`).toString('base64')}`;
}

/** Reads `https_proxy`, `http_proxy`, `all_proxy` and `no_proxy`, in either case, as curl does. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv): { variable: string; url: string } | undefined {
  const exceptions = (env.no_proxy || env.NO_PROXY || '').toLowerCase().split(/[,\s]+/);
  if (exceptions.some((exception) => covers(exception, url))) return undefined;
  const names = [url.protocol === 'https:' ? 'https_proxy' : 'http_proxy', 'all_proxy'];
  const variable = names.flatMap((name) => [name, name.toUpperCase()]).find((name) => env[name]);
  if (variable === undefined) return undefined;
  const address = env[variable] ?? '';
  return { variable, url: address.includes('://') ? address : `http://${address}` };
}

function covers(exception: string, { host, hostname }: URL): boolean {
  if (exception === '*') return true;
  const domain = exception.replace(/^\*?\./, '');
  const names = [host, hostname, hostname.replace(/^\[|\]$/g, '')];
  return domain !== '' && names.some((name) => name === domain || name.endsWith(`.${domain}`));
}
