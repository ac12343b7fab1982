/** Negative when `a` is older. Missing parts count as 0. */
export function compareVersions(a: string, b: string): number {
  const [first = [], second = []] = [a, b].map((version) => version.split('.').map((part) => parseInt(part, 10) || 0));
  return [0, 1, 2].map((index) => (first[index] ?? 0) - (second[index] ?? 0)).find((step) => step !== 0) ?? 0;
}

export function isAtLeast(version: string, minimum: string): boolean {
  return compareVersions(version, minimum) >= 0;
}
