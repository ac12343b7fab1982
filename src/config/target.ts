import { unescape } from 'node:querystring';
import { UsageError } from '../diagnostics/errors.js';
import { DEFAULT_VERSION, type Engine } from './choices.js';
import type { Config } from './schema.js';

/** A server that we start. */
export interface OwnTarget {
  kind: 'own';
  engine: Engine;
  version: string;
  image?: string;
  distribution?: string;
  settings: Record<string, string>;
  javaOptions: string[];
  configDir?: string;
}

/** A cluster that someone else runs. */
export interface UrlTarget {
  kind: 'url';
  /** Without credentials. */
  url: string;
  authorization?: string;
  caCert?: string;
  insecure: boolean;
  allowExisting: boolean;
  /** What must never be printed. */
  secrets: string[];
}

export type Target = OwnTarget | UrlTarget;

export function credentialsFrom(env: NodeJS.ProcessEnv): Config {
  const read = (name: string): string | undefined =>
    ['DOCTEST', 'ELASTICSEARCH', 'ELASTIC', 'ES'].map((prefix) => env[`${prefix}_${name}`]).find(Boolean);
  return {
    cloudId: read('CLOUD_ID'),
    username: read('USERNAME') ?? read('USER'),
    password: read('PASSWORD'),
    apiKey: read('API_KEY'),
    caCert: read('CA_CERT'),
  };
}

export function targetOf(config: Config): Target {
  const address = config.url ?? (config.cloudId === undefined ? undefined : cloudAddress(config.cloudId));
  if (address !== undefined) return urlTarget(address, config);
  const { image, distribution, configDir, javaOptions = [] } = config;
  const settings = Object.entries(config.settings ?? {}).map(
    ([key, value]) => [key, [value].flat().join(',')] as const,
  );
  const implied = image ? 'docker' : distribution ? 'jvm' : 'auto';
  const engine = config.engine === undefined || config.engine === 'auto' ? implied : config.engine;
  const version = config.server ?? DEFAULT_VERSION;
  return {
    kind: 'own',
    engine,
    version,
    image,
    distribution,
    settings: Object.fromEntries(settings),
    javaOptions,
    configDir,
  };
}

function urlTarget(address: string, config: Config): UrlTarget {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) throw new UsageError('The URL must look like http://localhost:9200.');
  const username = unescape(url.username) || (config.username ?? 'elastic');
  const password = unescape(url.password) || config.password;
  const apiKey = url.password ? undefined : config.apiKey;
  const base64 = (text: string): string => Buffer.from(text).toString('base64');
  const token = apiKey
    ? apiKey.includes(':')
      ? base64(apiKey)
      : apiKey
    : password && base64(`${username}:${password}`);
  return {
    kind: 'url',
    url: url.origin + url.pathname.replace(/\/+$/, ''),
    authorization: token && `${apiKey ? 'ApiKey' : 'Basic'} ${token}`,
    caCert: config.caCert,
    insecure: config.insecure ?? false,
    allowExisting: config.allowExisting ?? false,
    secrets: [token, apiKey, apiKey?.split(':')[1], password].flatMap((secret) => secret || []),
  };
}

/** A Cloud id is `name:base64(host[:port]$cluster[:port]$kibana)`. */
function cloudAddress(cloudId: string): string {
  const [domain = '', cluster = ''] = Buffer.from(cloudId.slice(cloudId.lastIndexOf(':') + 1), 'base64')
    .toString()
    .split('$');
  const [host, domainPort] = domain.split(':');
  const [name, port = domainPort ?? '443'] = cluster.split(':');
  if (!host || !name) throw new UsageError('This is not a Cloud id. Copy it whole from the page of the deployment.');
  return `https://${name}.${host}:${port}`;
}
