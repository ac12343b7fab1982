import { compareVersions } from '../../syntax/version.js';

/** The first version that a value such as `preview 9.1, ga 9.2+` applies to. None when it applies to all. */
export function oldestVersion(lifecycles: string): string | undefined {
  const available = lifecycles
    .split(',')
    .filter((one) => one.trim() !== '' && !/removed|unavailable|deprecated/.test(one));
  const versions = available.map((one) => /\d+\.\d+(?:\.\d+)?/.exec(one)?.[0]);
  return versions.every((version) => version !== undefined) ? versions.sort(compareVersions)[0] : undefined;
}

function stackVersionIn(text: string): string | undefined {
  return oldestVersion(/\bstack["']?:[ \t]*["']?((?:(?![\w"']+:)[^\n`}]){0,200})/.exec(text)?.[1] ?? '');
}

/** Follows docs-builder's `applies_to` down a page: front matter, then sections, then directives. */
export class Applicability {
  private readonly sections: { depth: number; since?: string }[];
  private readonly directives: { since?: string }[] = [];

  constructor(since: string | undefined) {
    this.sections = [{ depth: 0, since }];
  }

  get since(): string | undefined {
    const versions = [this.sections.at(-1), this.directives.at(-1)].flatMap((scope) => scope?.since ?? []);
    return versions.sort(compareVersions).at(-1);
  }

  heading(depth: number, text: string): void {
    while ((this.sections.at(-1)?.depth ?? 0) >= depth) this.sections.pop();
    const own = text.includes('{applies_to}') ? stackVersionIn(text) : undefined;
    this.sections.push({ depth, since: own ?? this.sections.at(-1)?.since });
  }

  /** An `{applies_to}` block holds for the rest of its section. */
  block(yaml: string): void {
    const section = this.sections.at(-1);
    if (section && yaml.includes('stack')) section.since = stackVersionIn(yaml);
  }

  prose(line: string): void {
    const [, colons = '', rest = ''] = /^\s*(:+)(.*)/.exec(line) ?? [];
    const innermost = this.directives.at(-1);
    if (colons.length === 1 && rest.startsWith('applies_to:') && innermost) innermost.since = stackVersionIn(rest);
    if (colons.length < 3) return;
    if (rest.trim() === '') this.directives.pop();
    else {
      const own = rest.startsWith('{applies-item}') ? stackVersionIn(rest) : undefined;
      this.directives.push({ since: own ?? innermost?.since });
    }
  }
}
