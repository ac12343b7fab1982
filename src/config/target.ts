import { unescape } from 'node:querystring';
import { UsageError } from '../diagnostics/errors.js';
import { DEFAULT_VERSION, type Engine } from './choices.js';
import type { Config } from './schema.js';

type Inference = NonNullable<Config['inference']>;

/** A server that we start. */
export interface OwnTarget {
  kind: 'own';
  engine: Engine;
  version: string;
  image?: string;
  /** The absolute path of an archive or a folder, or `OFFICIAL`. */
  distribution?: string;
  settings: Record<string, string>;
  javaOptions: string[];
  configDir?: string;
  /** The password is made when the server starts, so it is no part of the target. */
  security: boolean;
  inference: Inference;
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
  inference: Inference;
  /** What must never be printed. */
  secrets: string[];
  /** The environment variable that names the cluster, when no flag and no config file does. */
  chosenBy?: string;
}

export type Target = OwnTarget | UrlTarget;

const VARIABLE_PREFIXES = ['DOCTEST', 'ELASTICSEARCH', 'ELASTIC', 'ES'];

/** The first variable that is set, of those that end in `_name`. */
function variableFor(name: string, env: NodeJS.ProcessEnv): string | undefined {
  return VARIABLE_PREFIXES.map((prefix) => `${prefix}_${name}`).find((variable) => env[variable]);
}

export function credentialsFrom(env: NodeJS.ProcessEnv): Config {
  const read = (name: string): string | undefined => {
    const variable = variableFor(name, env);
    return variable && env[variable];
  };
  return {
    cloudId: read('CLOUD_ID'),
    username: read('USERNAME') ?? read('USER'),
    password: read('PASSWORD'),
    apiKey: read('API_KEY'),
    caCert: read('CA_CERT'),
  };
}

/** `config` has all its layers merged. `env` serves only to tell whether the address came from there. */
export function targetOf(config: Config, env: NodeJS.ProcessEnv = {}): Target {
  if (config.url !== undefined) return urlTarget(config.url, config);
  if (config.cloudId === undefined) return ownTarget(config);
  const variable = variableFor('CLOUD_ID', env);
  const chosenBy = variable !== undefined && env[variable] === config.cloudId ? variable : undefined;
  return { ...urlTarget(cloudAddress(config.cloudId, chosenBy), config), chosenBy };
}

/** What the user must be told before anything is sent to a cluster that they may not have meant. */
export function noticeFor({ url, chosenBy }: UrlTarget): string | undefined {
  return chosenBy && `Using the cluster at ${url}, because ${chosenBy} is set. Unset it to use a server of our own.`;
}

function ownTarget(config: Config): OwnTarget {
  const settings = Object.entries(config.settings ?? {}).map(
    ([key, value]) => [key, [value].flat().join(',')] as const,
  );
  return {
    kind: 'own',
    engine: engineOf(config),
    version: config.server ?? DEFAULT_VERSION,
    image: config.image,
    distribution: config.distribution,
    settings: Object.fromEntries(settings),
    javaOptions: config.javaOptions ?? [],
    configDir: config.configDir,
    security: config.security ?? false,
    inference: config.inference ?? 'server',
  };
}

function engineOf({ engine = 'auto', image, distribution }: Config): Engine {
  if (engine !== 'auto') return engine;
  if (image) return 'docker';
  return distribution ? 'jvm' : 'auto';
}

function urlTarget(address: string, config: Config): UrlTarget {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) throw new UsageError('The URL must look like http://localhost:9200.');
  return {
    kind: 'url',
    url: url.origin + url.pathname.replace(/\/+$/, ''),
    caCert: config.caCert,
    insecure: config.insecure ?? false,
    allowExisting: config.allowExisting ?? false,
    inference: config.inference ?? 'server',
    ...credentialsOf(url, config),
  };
}

/** A password in the URL wins over an API key, and an API key over any other password. */
function credentialsOf(url: URL, config: Config): Pick<UrlTarget, 'authorization' | 'secrets'> {
  const password = unescape(url.password) || config.password;
  const { apiKey } = config;
  if (apiKey && !url.password) {
    const [, key] = apiKey.split(':');
    const token = key === undefined ? apiKey : base64(apiKey);
    return {
      authorization: `ApiKey ${token}`,
      secrets: [token, apiKey, key, password].flatMap((secret) => secret || []),
    };
  }
  if (!password) return { secrets: [] };
  const username = unescape(url.username) || (config.username ?? 'elastic');
  const token = base64(`${username}:${password}`);
  return { authorization: `Basic ${token}`, secrets: [token, password] };
}

function base64(text: string): string {
  return Buffer.from(text).toString('base64');
}

/** A Cloud id is `name:base64(host[:port]$cluster[:port]$kibana)`. */
function cloudAddress(cloudId: string, variable: string | undefined): string {
  const decoded = Buffer.from(cloudId.slice(cloudId.lastIndexOf(':') + 1), 'base64').toString();
  const [domain = '', cluster = ''] = decoded.split('$');
  const [host, domainPort] = domain.split(':');
  const [name, port = domainPort ?? '443'] = cluster.split(':');
  if (!host || !name) {
    const subject = variable === undefined ? 'This' : `The value of ${variable}`;
    throw new UsageError(`${subject} is not a Cloud id. Copy it whole from the page of the deployment.`);
  }
  return `https://${name}.${host}:${port}`;
}
