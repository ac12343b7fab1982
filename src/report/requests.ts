import type { Target } from '../config/target.js';
import { bodyText } from '../api/body.js';
import { prettyJson } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { encodeTarget } from '../syntax/url.js';
import { shorten } from '../diagnostics/wording.js';

const LONGEST = 20_000;

export function shellWord(text: string): string {
  return /^[\w./:=@,-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** A request in Console syntax. */
export function consoleText(request: Request): string {
  const [only, second] = request.body;
  const body = only && !second ? prettyJson(only) : bodyText(request);
  return shorten(`${request.method} ${request.target}\n${body ?? ''}`.trimEnd(), LONGEST);
}

/** A command that sends the request again. Credentials stand as the shell variables that would hold them. */
export function curlLine(url: string, request: Request, target: Target): string {
  const { method, headers = {} } = request;
  const words = ['curl', method === 'HEAD' ? '-I' : `-X ${method}`, shellWord(url + encodeTarget(request.target))];
  words.push(...connectionOptions(target));
  const ownHeaders = Object.entries(headers).filter(([name]) => name !== 'authorization');
  for (const [name, value] of ownHeaders) words.push(`-H ${shellWord(`${name}: ${value}`)}`);
  const body = bodyText(request);
  if (body) {
    const hasType = ownHeaders.some(([name]) => name.toLowerCase() === 'content-type');
    if (!hasType) words.push("-H 'Content-Type: application/json'");
    words.push(`--data-binary ${body.includes('\n') ? multilineWord(body) : shellWord(body)}`);
  }
  return shorten(words.join(' '), LONGEST);
}

function connectionOptions(target: Target): string[] {
  if (target.kind !== 'url') return [];
  const { authorization, caCert, insecure } = target;
  const options: string[] = [];
  if (authorization?.startsWith('Basic')) options.push('-u "${ELASTIC_USERNAME:-elastic}:$ELASTIC_PASSWORD"');
  else if (authorization) options.push('-H "Authorization: ApiKey $ELASTIC_API_KEY"');
  if (caCert) options.push(`--cacert ${shellWord(caCert)}`);
  if (insecure) options.push('--insecure');
  return options;
}

/** A shell's $'…' keeps the lines of NDJSON on one line of the command. */
function multilineWord(text: string): string {
  return `$'${text.replace(/[\\']/g, '\\$&').replaceAll('\n', '\\n')}'`;
}
