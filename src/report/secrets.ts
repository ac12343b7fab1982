import type { Settings } from '../config/settings.js';

/** Each secret as it stands, and as JSON and a URL spell it. The longest come first, since one may contain another. */
export function secretsOf(all: readonly Pick<Settings, 'target'>[]): string[] {
  const plain = all.flatMap(({ target }) => (target.kind === 'url' ? target.secrets : []));
  const spellings = plain.flatMap((secret) => [
    secret,
    JSON.stringify(secret).slice(1, -1),
    encodeURIComponent(secret),
  ]);
  return [...new Set(spellings)].sort((a, b) => b.length - a.length);
}

/** Puts stars for secrets. The length stays the same, so that columns still point at the right place. */
export function masked(text: string, secrets: readonly string[]): string {
  return secrets.reduce((current, secret) => current.replaceAll(secret, '*'.repeat(secret.length)), text);
}

/** The fields of a report that can hold text from a page or a server. */
const FREE_TEXT = new Set([
  'message',
  'hint',
  'expected',
  'actual',
  'replacement',
  'name',
  'title',
  'reason',
  'request',
  'curl',
  'text',
  'path',
  'patch',
]);

export function withoutSecrets<T>(value: T, secrets: readonly string[]): T {
  if (secrets.length === 0) return value;
  const mask = (field: unknown): unknown => {
    if (Array.isArray(field)) return field.map(mask);
    return typeof field === 'string' ? masked(field, secrets) : field;
  };
  return JSON.parse(JSON.stringify(value, (key, field: unknown) => (FREE_TEXT.has(key) ? mask(field) : field))) as T;
}
