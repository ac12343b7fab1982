import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import * as z from 'zod';
import type { Config } from '../config/schema.js';
import { diagnostic, isError, type Diagnostic } from '../diagnostics/diagnostic.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import type { PagePlan } from '../plan/model.js';
import { reportedName, writeAtomically } from '../source/files.js';
import type { Source } from '../source/source.js';
import { errorEntry, excused, listsError, mayListError, snippetEntry, type Entry } from './baseline-entries.js';
import { groupBy } from './grouping.js';
import { isFailure, pageOf, type Finding, type Result } from './model.js';
import { weighed } from './results.js';
import { readStored } from './stored.js';
import { distinct, type ReportParts } from './totals.js';
import { snippetKey } from './versions.js';

const BASELINE_VERSION = 2;

const optionalText = z.string().optional();
const schema = z.object({
  version: z.literal([1, BASELINE_VERSION]),
  failures: z.array(
    z.object({
      file: z.string(),
      page: optionalText,
      snippet: optionalText,
      server: optionalText,
      title: optionalText,
      faults: z.array(z.string()),
      differences: z
        .array(z.object({ kind: z.string(), path: z.string(), expected: optionalText, actual: optionalText }))
        .optional(),
      lineHash: optionalText,
      version: z.literal(1).optional(),
    }),
  ),
});

/** The known failures. The file names pages from its own folder, and this class from the working folder. */
export class Baseline {
  private entries: Entry[] = [];
  private bySnippet = new Map<string, Entry[]>();

  private constructor(
    private readonly path: string,
    private readonly cwd: string,
  ) {}

  static async open(path: string, cwd: string, mayBeMissing: boolean): Promise<Baseline> {
    const baseline = new Baseline(path, cwd);
    if (!existsSync(path)) {
      if (mayBeMissing) return baseline;
      throw new UsageError(`There is no baseline ${reportedName(path, cwd)}. To write it, add --update-baseline.`);
    }
    const { version, failures } = await readStored(path, cwd, 'baseline', BASELINE_VERSION, schema);
    const entries = failures.map((entry): Entry => (version === 1 ? { ...entry, version } : entry));
    baseline.setEntries(entries.map((entry) => rebased(entry, dirname(path), cwd)));
    return baseline;
  }

  /** Marks the failures that the baseline lists. */
  excuse(results: Result[]): Result[] {
    return results.map((result) => this.excuseOne(result, result.server).result);
  }

  /** Marks known failures, and warns of entries whose failure is gone. `plans` are those of whole pages. */
  apply(parts: ReportParts, plans: readonly PagePlan[], config: Config): ReportParts {
    const run = new RunScope(parts, plans, this.cwd);
    const used = new Set<Entry | undefined>();
    const results = parts.results.map((found) => {
      const { result, entry } = this.excuseOne(found, run.versionOf(found));
      used.add(entry);
      return result;
    });
    const findings = distinct(parts.diagnostics);
    const listed = this.entriesOfErrors(findings.filter(isError), run);
    for (const entry of listed.values()) used.add(entry);
    const diagnostics = findings.map((finding) => (listed.has(finding) ? { ...finding, known: true } : finding));
    const stale = this.entries.filter((entry) => !used.has(entry) && run.covers(entry));
    const warnings = stale.map((entry) => staleWarning(entry, results));
    return { ...parts, results, diagnostics: [...diagnostics, ...weighed(warnings, config)] };
  }

  /**
   * Writes down the failures of a run, and keeps the entries for what the run did not look at. `reruns` are the
   * results of running the wrong responses a second time, which shows the values that vary.
   */
  async rewrite(parts: ReportParts, plans: readonly PagePlan[], reruns: readonly Result[] = []): Promise<void> {
    const run = new RunScope(parts, plans, this.cwd);
    const resultKey = (result: Result): string => `${snippetKey(result)} ${result.server}`;
    const rerunOf = new Map(reruns.map((result) => [resultKey(result), result]));
    // Once a baseline tells versions apart, a run on one of them must not speak for the others.
    const hasVersions = this.entries.some(({ server }) => server !== undefined);
    const replaced = new Set<Entry | undefined>();
    const ofSnippets = parts.results.filter(isFailure).map((result) => {
      const earlier = this.excuseOne(result, run.versionOf(result)).entry;
      const entry = snippetEntry(result, rerunOf.get(resultKey(result)), earlier);
      replaced.add(earlier);
      return hasVersions ? { ...entry, server: run.versionOf(result) } : entry;
    });
    const errors = distinct(parts.diagnostics).filter(isError);
    for (const entry of this.entriesOfErrors(errors, run).values()) replaced.add(entry);
    const ofPages = errors.map((error) => errorEntry(error, run.lineOf(error)));
    const kept = this.entries.filter((entry) => !replaced.has(entry) && !run.covers(entry));
    this.setEntries([...kept, ...ofSnippets, ...ofPages]);
    await this.save();
  }

  private async save(): Promise<void> {
    const sortKey = ({ file, snippet, server, faults, lineHash }: Entry): string =>
      JSON.stringify([file, snippet, server, faults, lineHash]);
    const failures = this.entries.map((entry) => rebased(entry, this.cwd, dirname(this.path)));
    failures.sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
    try {
      await writeAtomically(this.path, `${JSON.stringify({ version: BASELINE_VERSION, failures }, null, 2)}\n`);
    } catch (error) {
      throw new UsageError(`Cannot write the baseline ${reportedName(this.path, this.cwd)}: ${causeOf(error)}.`);
    }
  }

  private setEntries(entries: Entry[]): void {
    this.entries = entries;
    this.bySnippet = groupBy(entries, ({ file, snippet }) => `${file} ${snippet}`);
  }

  private entriesFor(file: string, snippet: string | undefined): Entry[] {
    return this.bySnippet.get(`${file} ${snippet}`) ?? [];
  }

  /** Pairs errors outside snippets with their entries. Each entry lists one error, and the sure pairs are made first. */
  private entriesOfErrors(errors: readonly Finding[], run: RunScope): Map<Finding, Entry> {
    const pairs = new Map<Finding, Entry>();
    const taken = new Set<Entry>();
    for (const fits of [listsError, mayListError]) {
      for (const error of errors.filter((one) => !pairs.has(one))) {
        const candidates = this.entriesFor(error.file, undefined);
        const entry = candidates.find((one) => !taken.has(one) && fits(one, error, run.lineOf(error)));
        if (!entry) continue;
        pairs.set(error, entry);
        taken.add(entry);
      }
    }
    return pairs;
  }

  /** Gives the result as its entry marks it. Of several entries, one that lists the whole failure is preferred. */
  private excuseOne(result: Result, version: string | undefined): { result: Result; entry?: Entry } {
    if (!isFailure(result)) return { result };
    const candidates = this.entriesFor(result.file, result.id)
      .filter((entry) => isForVersion(entry, version))
      .map((entry) => ({ result: excused(result, entry), entry }));
    return candidates.find((candidate) => candidate.result.known) ?? candidates[0] ?? { result };
  }
}

/** What a run looked at. */
class RunScope {
  /** For each file, the plan of the page that it is, or that includes it. */
  private readonly plans = new Map<string, { plan: PagePlan; source: Source }>();
  private readonly reached: Map<string, Result[]>;

  constructor(
    private readonly parts: ReportParts,
    plans: readonly PagePlan[],
    private readonly cwd: string,
  ) {
    for (const plan of plans)
      for (const source of [plan.page.source, ...plan.page.parts]) this.plans.set(source.file, { plan, source });
    const reached = parts.results.filter(({ unreached }) => !unreached);
    this.reached = groupBy(reached, snippetKey);
  }

  /** The version of a cluster that someone else runs is not known here. */
  versionOf(result: Result): string | undefined {
    const target = this.plans.get(pageOf(result))?.plan.settings.target;
    return result.server ?? (target?.kind === 'own' ? target.version : undefined);
  }

  lineOf({ file, line }: Finding): string | undefined {
    return this.plans.get(file)?.source.line(line);
  }

  /** Whether the run would have met an entry's failure, if that were still there. */
  covers({ file, page = file, snippet, server }: Entry): boolean {
    const plan = this.plans.get(page)?.plan;
    if (!plan) return !existsSync(resolve(this.cwd, page));
    const planned = plan.scenarios.flatMap(({ snippets }) =>
      snippets.map(({ id, block }) => snippetKey({ file: block.span.file, id })),
    );
    if (snippet === undefined) return !this.parts.error && planned.every((key) => this.reached.has(key));
    const key = snippetKey({ file, id: snippet });
    if (!planned.includes(key)) return true;
    // Another shard may run an included snippet too, as part of another page.
    if (this.parts.shard && plan.page.source.file !== file) return false;
    const results = this.reached.get(key) ?? [];
    return results.some((result) => server === undefined || server === this.versionOf(result));
  }
}

function isForVersion({ server }: Entry, version: string | undefined): boolean {
  return server === undefined || version === undefined || server === version;
}

/** Names an entry's files from another folder. */
function rebased(entry: Entry, from: string, to: string): Entry {
  const moved = (name: string): string => reportedName(resolve(from, name), to);
  return { ...entry, file: moved(entry.file), page: entry.page === undefined ? undefined : moved(entry.page) };
}

function staleWarning({ file, snippet, server, title, faults }: Entry, results: readonly Result[]): Diagnostic {
  const line = results.find((result) => result.file === file && result.id === snippet)?.line ?? 1;
  const where = server === undefined ? '' : ` on ${server}`;
  const message = `The baseline lists a failure that is gone${where}: ${title ?? faults.join(', ')}`;
  const span = { file, line, column: 1, endLine: line, endColumn: 1 };
  return diagnostic('stale-baseline', span, message, { hint: 'Run with --update-baseline to drop it.' });
}
