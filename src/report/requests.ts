import type { Target } from '../config/target.js';
import { bodyText } from '../api/endpoint.js';
import { prettyJson } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { encodeTarget } from '../syntax/url.js';
import { shorten } from '../diagnostics/wording.js';

const LONGEST = 20_000;

export function shellWord(text: string): string {
  return /^[\w./:=@,-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export function consoleText(request: Request): string {
  const [only, second] = request.body;
  const body = only && !second ? prettyJson(only) : bodyText(request);
  return shorten(`${request.method} ${request.target}\n${body ?? ''}`.trimEnd(), LONGEST);
}

/** Credentials stand as the shell variables that would hold them. */
export function curlLine(url: string, request: Request, target: Target): string {
  const body = bodyText(request);
  const { authorization = '', caCert = '', insecure = false } = target.kind === 'url' ? target : {};
  const signIn = authorization.startsWith('Basic')
    ? '-u "${ELASTIC_USERNAME:-elastic}:$ELASTIC_PASSWORD"'
    : '-H "Authorization: ApiKey $ELASTIC_API_KEY"';
  const headers = Object.entries(request.headers ?? {}).filter(([name]) => name !== 'authorization');
  // A shell's $'…' keeps the line ends of NDJSON on one line.
  const data = body?.includes('\n')
    ? `$'${body.replace(/[\\']/g, '\\$&').replaceAll('\n', '\\n')}'`
    : body && shellWord(body);
  const words = [
    ...[
      'curl',
      request.method === 'HEAD' ? '-I' : `-X ${request.method}`,
      shellWord(url + encodeTarget(request.target)),
    ],
    ...[authorization && signIn, caCert && `--cacert ${shellWord(caCert)}`, insecure && '--insecure'],
    ...headers.map(([name, value]) => `-H ${shellWord(`${name}: ${value}`)}`),
    data && `-H 'Content-Type: application/json' --data-binary ${data}`,
  ];
  return shorten(words.filter(Boolean).join(' '), LONGEST);
}
