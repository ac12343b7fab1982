import { setTimeout as sleep } from 'node:timers/promises';
import { ServerError } from '../diagnostics/errors.js';
import type { Client } from './client.js';
import { NoAnswerError, RejectedCallError } from './errors.js';

export interface Identity {
  version: string;
  /** Modules and plugins. None when the server does not tell. */
  modules: string[];
}

interface NodeInfo {
  version: string;
  modules?: { name: string }[];
  plugins?: { name: string }[];
}

/** `GET /` would be the usual way, but a server from Maven lacks it. */
export async function identify(client: Client): Promise<Identity> {
  const { url } = client.address;
  try {
    const fields = 'nodes.*.version,nodes.*.modules.name,nodes.*.plugins.name';
    const info = await client.call<{ nodes?: Record<string, NodeInfo> }>('GET', `/_nodes/_local?filter_path=${fields}`);
    const [node] = Object.values(info?.nodes ?? {});
    if (!node) throw new ServerError(`${url} answers, but not as Elasticsearch does.`);
    return {
      version: node.version,
      modules: [...(node.modules ?? []), ...(node.plugins ?? [])].map(({ name }) => name),
    };
  } catch (error) {
    if (error instanceof NoAnswerError)
      throw new ServerError(`Cannot reach ${url}: ${error.message}.${adviceOn(error.message)}`);
    if (error instanceof SyntaxError) throw new ServerError(`${url} answers, but not as Elasticsearch does.`);
    if (!(error instanceof RejectedCallError)) throw error;
    if (error.status !== 401) throw new ServerError(`Cannot use ${url}: ${error.message}`);
    const advice = client.address.authorization
      ? 'Check the password or API key.'
      : 'Set ELASTIC_PASSWORD or ELASTIC_API_KEY.';
    throw new ServerError(`Cannot sign in to ${url}: ${error.message}. ${advice}`);
  }
}

function adviceOn(cause: string): string {
  if (/certificate|altnames/i.test(cause)) return ' Name its certificate authority with --ca-cert, or pass --insecure.';
  return /hang up|ECONNRESET|wrong version number|EPROTO/.test(cause) ? ' Is the scheme right, http or https?' : '';
}

/** A new node answers before it has its licence and its built-in templates. */
export async function untilQuiet(client: Client, { version }: Identity): Promise<void> {
  const licence = version.startsWith('6.') ? '/_xpack/license' : '/_license';
  let previous: string | undefined;
  for (const deadline = Date.now() + 30_000; Date.now() < deadline; await sleep(60)) {
    await client.call('GET', '/_cluster/health?wait_for_status=yellow&wait_for_events=languid');
    const isLicensed = await client.call('GET', licence).then(Boolean, () => true);
    const state = JSON.stringify(await client.call('GET', '/_cluster/state/version'));
    if (isLicensed && state === previous) return;
    previous = state;
  }
}
