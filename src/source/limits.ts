/** Each is far above real use. Past one, the input is refused with a message that names the limit. */
export const LIMITS = {
  fileBytes: 20 * 1024 * 1024,
  responseBytes: 50 * 1024 * 1024,
  nesting: 200,
  patternMs: 2000,
} as const;

export function megabytes(bytes: number): string {
  return `${Math.round(bytes / 1024 / 1024)} MB`;
}
