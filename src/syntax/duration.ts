const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
/** Node's timers fire at once when given more. */
const LONGEST_MS = 2 ** 31 - 1;

export const DURATION = /^(\d+(?:\.\d+)?)(ms|s|m|h)?$/;

/** Reads `500ms`, `30s`, `5m` or `1h` as milliseconds. A bare number is seconds. */
export function parseDuration(text: string): number | undefined {
  const [, amount, unit = 's'] = DURATION.exec(text) ?? [];
  const ms = Math.ceil(Number(amount) * (UNIT_MS[unit] ?? 0));
  return ms > 0 ? Math.min(ms, LONGEST_MS) : undefined;
}
