import type { Settings } from '../config/settings.js';

/** Each as it stands, and as JSON and a URL spell it. The longest come first, since one may hold another. */
export function secretsOf(all: readonly Pick<Settings, 'target'>[]): string[] {
  const plain = all.flatMap(({ target }) => (target.kind === 'url' ? target.secrets : []));
  const spellings = plain.flatMap((secret) => [
    secret,
    JSON.stringify(secret).slice(1, -1),
    encodeURIComponent(secret),
  ]);
  return [...new Set(spellings)].sort((a, b) => b.length - a.length);
}

/** Keeps the length, so that columns still point at the right place. */
export function masked(text: string, secrets: readonly string[]): string {
  return secrets.reduce((current, secret) => current.replaceAll(secret, '*'.repeat(secret.length)), text);
}

const FREE_TEXT = ['message', 'hint', 'expected', 'actual', 'title', 'reason', 'request', 'curl'];

/** Masks every field that can hold text from a page or a server. */
export function withoutSecrets<T>(value: T, secrets: readonly string[]): T {
  if (secrets.length === 0) return value;
  const mask = (key: string, field: unknown): unknown =>
    typeof field === 'string' && FREE_TEXT.includes(key) ? masked(field, secrets) : field;
  return JSON.parse(JSON.stringify(value, mask)) as T;
}
