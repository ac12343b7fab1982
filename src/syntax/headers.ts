/** A page's credentials are never sent, and our own client decides how the bytes travel. */
const DROPPED = new Set([
  'authorization',
  'proxy-authorization',
  'es-secondary-authorization',
  'x-api-key',
  'cookie',
  'host',
  'user-agent',
  'accept-encoding',
  'connection',
  'content-length',
  'expect',
  'transfer-encoding',
]);

/** Reads `Name: value`. Gives nothing for a header that we do not send, and for text that is no header. */
export function parseHeader(line: string): { name: string; value: string } | undefined {
  const [, spelled, value = ''] = /^\s*([\w-]+):([\t\x20-\x7e]*)$/.exec(line) ?? [];
  const name = spelled?.toLowerCase();
  return name === undefined || DROPPED.has(name) ? undefined : { name, value: value.trim() };
}
