import { setTimeout as sleep } from 'node:timers/promises';
import { HEALTH_WHEN_IDLE, licensePath, NODE_INFO, ROOT_INFO, STATE_VERSION } from '../api/node-requests.js';
import { ServerError } from '../diagnostics/errors.js';
import type { Client } from './client.js';
import { NoAnswerError, RejectedCallError } from './errors.js';

export interface Identity {
  /** Serverless gives a number that says nothing about what it can do, so look at `isServerless` first. */
  version: string;
  /** Modules and plugins. None when the server does not tell. */
  modules: string[];
  isServerless: boolean;
}

interface NodeInfo {
  version: string;
  modules?: { name: string }[];
  plugins?: { name: string }[];
}

const GONE = 410;
const QUIET_TIMEOUT_MS = 30_000;
/** A node whose state has not changed for this long is taken to have installed all that it brings. */
const QUIET_MS = 60;

/** Asks a server what it is. Throws a `ServerError` that says what to do if it cannot be used. */
export async function identify(client: Client): Promise<Identity> {
  let identity: Identity | undefined;
  try {
    identity = await identifyNode(client).catch((error: unknown) => {
      if (error instanceof RejectedCallError && error.status === GONE) return identifyServerless(client);
      throw error;
    });
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw explained(error, client);
  }
  if (!identity) throw new ServerError(`${client.address.url} answers, but not as Elasticsearch does.`);
  return identity;
}

async function identifyNode(client: Client): Promise<Identity | undefined> {
  const info = await client.call<{ nodes?: Record<string, NodeInfo> } | null>('GET', NODE_INFO);
  const [node] = Object.values(info?.nodes ?? {});
  if (!node) return undefined;
  const { version, modules = [], plugins = [] } = node;
  return { version, modules: [...modules, ...plugins].map(({ name }) => name), isServerless: false };
}

async function identifyServerless(client: Client): Promise<Identity | undefined> {
  const info = await client.call<{ version?: { number?: string } } | null>('GET', ROOT_INFO);
  const version = info?.version?.number;
  return version === undefined ? undefined : { version, modules: [], isServerless: true };
}

function explained(error: unknown, { address }: Client): unknown {
  const { url, authorization } = address;
  if (error instanceof NoAnswerError)
    return new ServerError(`Cannot reach ${url}: ${error.message}.${adviceOn(error.message)}`);
  if (!(error instanceof RejectedCallError)) return error;
  if (error.status !== 401) return new ServerError(`Cannot use ${url}: ${error.message}`);
  const advice = authorization ? 'Check the password or API key.' : 'Set ELASTIC_PASSWORD or ELASTIC_API_KEY.';
  return new ServerError(`Cannot sign in to ${url}: ${error.message}. ${advice}`);
}

/** The cause is in the words of Node or OpenSSL. The client library drops the error's code. */
function adviceOn(cause: string): string {
  if (/certificate|altnames/i.test(cause)) return ' Name its certificate authority with --ca-cert, or pass --insecure.';
  return /hang up|ECONNRESET|wrong version number|EPROTO/.test(cause) ? ' Is the scheme right, http or https?' : '';
}

/** A new node answers before it has its licence and its built-in templates. This waits until it has them. */
export async function untilQuiet(client: Client, { version }: Identity): Promise<void> {
  const deadline = Date.now() + QUIET_TIMEOUT_MS;
  let previousState: string | undefined;
  while (Date.now() < deadline) {
    await client.call('GET', HEALTH_WHEN_IDLE);
    const isLicensed = await hasLicense(client, version);
    const state = JSON.stringify(await client.call('GET', STATE_VERSION));
    if (isLicensed && state === previousState) return;
    previousState = state;
    await sleep(QUIET_MS);
  }
}

async function hasLicense(client: Client, version: string): Promise<boolean> {
  try {
    return (await client.call('GET', licensePath(version))) !== undefined;
  } catch {
    // A distribution without X-Pack turns the request down, and has no licence to wait for.
    return true;
  }
}
