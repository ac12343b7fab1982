import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import type { Config } from '../config/schema.js';
import type { PagePlan } from '../plan/model.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { reportedName, writeAtomically } from '../source/files.js';
import { entriesOf, excuse, staleWarning, type Entry } from './baseline.js';
import type { Result } from './model.js';
import { NOT_REACHED_REASON, weighed } from './results.js';
import { readStored } from './stored.js';
import { distinct, type ReportParts } from './totals.js';

const BASELINE_VERSION = 1;

const schema = z.object({
  version: z.literal(BASELINE_VERSION),
  failures: z.array(
    z.object({
      file: z.string(),
      snippet: z.string().optional(),
      title: z.string().optional(),
      faults: z.array(z.string()),
    }),
  ),
});

/** The file names its pages from its own folder, and a report from the working folder. */
export class Baseline {
  private constructor(
    private readonly path: string,
    private readonly cwd: string,
    private entries: Entry[],
  ) {}

  static async open(path: string, cwd: string, mayBeMissing: boolean): Promise<Baseline> {
    if (!existsSync(path)) {
      if (mayBeMissing) return new Baseline(path, cwd, []);
      throw new UsageError(`There is no baseline ${reportedName(path, cwd)}. To write it, add --update-baseline.`);
    }
    const { failures } = await readStored(path, cwd, 'baseline', BASELINE_VERSION, schema);
    return new Baseline(
      path,
      cwd,
      failures.map((entry) => ({ ...entry, file: reportedName(resolve(dirname(path), entry.file), cwd) })),
    );
  }

  excuse(results: Result[]): Result[] {
    return excuse({ command: 'run', pages: 1, results, diagnostics: [] }, this.entries).parts.results;
  }

  /** `wholePlans` are those of the pages that were read, before any part of them was chosen. */
  apply(parts: ReportParts, wholePlans: readonly PagePlan[], config: Config): ReportParts {
    const { parts: excused, unused } = excuse({ ...parts, diagnostics: distinct(parts.diagnostics) }, this.entries);
    const stale = unused.filter(this.coverage(parts, wholePlans)).map((entry) => staleWarning(entry, parts.results));
    return { ...excused, diagnostics: [...excused.diagnostics, ...weighed(stale, config)] };
  }

  /** Entries for what this run did not look at are kept. */
  async rewrite(parts: ReportParts, wholePlans: readonly PagePlan[]): Promise<void> {
    const isCovered = this.coverage(parts, wholePlans);
    const fresh = entriesOf({ ...parts, diagnostics: distinct(parts.diagnostics) });
    const keyOf = ({ file, snippet, faults }: Entry): string => `${file} ${snippet ?? faults.join()}`;
    const freshKeys = new Set(fresh.map(keyOf));
    this.entries = [...this.entries.filter((entry) => !isCovered(entry) && !freshKeys.has(keyOf(entry))), ...fresh];
    const failures = this.entries.map((entry) => ({
      ...entry,
      file: reportedName(resolve(this.cwd, entry.file), dirname(this.path)),
    }));
    failures.sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
    await writeAtomically(this.path, `${JSON.stringify({ version: BASELINE_VERSION, failures }, null, 2)}\n`).catch(
      (error: unknown) => {
        throw new UsageError(`Cannot write the baseline ${reportedName(this.path, this.cwd)}: ${causeOf(error)}.`);
      },
    );
  }

  /** Whether this run would have met an entry's failure, were it still there. */
  private coverage({ results, error }: ReportParts, wholePlans: readonly PagePlan[]): (entry: Entry) => boolean {
    const judged = new Set(
      results.filter(({ reason }) => reason !== NOT_REACHED_REASON).map(({ file, id }) => `${file} ${id}`),
    );
    const plans = new Map(wholePlans.map((plan) => [plan.page.source.file, plan]));
    return ({ file, snippet }) => {
      const planned = plans.get(file)?.scenarios.flatMap(({ snippets }) => snippets.map(({ id }) => `${file} ${id}`));
      if (!planned) return !existsSync(resolve(this.cwd, file));
      if (snippet === undefined) return !error && planned.every((key) => judged.has(key));
      return judged.has(`${file} ${snippet}`) || !planned.includes(`${file} ${snippet}`);
    };
  }
}
