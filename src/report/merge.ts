import { resolve } from 'node:path';
import * as z from 'zod';
import { UsageError } from '../diagnostics/errors.js';
import { listOf } from '../diagnostics/wording.js';
import { groupBy } from './grouping.js';
import { foldIncluded } from './included.js';
import { REPORT_VERSION, type Report } from './model.js';
import { readStored } from './stored.js';
import { completed } from './totals.js';
import { snippetKey } from './versions.js';

// These check the fields that reporters rely on, and keep every other field as it is.
const place = { file: z.string(), line: z.int() };
const finding = z.looseObject({
  ...place,
  rule: z.string(),
  severity: z.enum(['error', 'warning']),
  column: z.int(),
  message: z.string(),
});
const comparison = z.looseObject({
  span: z.looseObject(place),
  differences: z.array(z.looseObject({ kind: z.string(), path: z.array(z.unknown()), span: z.looseObject(place) })),
  diff: z.array(
    z.looseObject({ side: z.enum(['both', 'page', 'answer']), text: z.string(), marks: z.array(z.looseObject({})) }),
  ),
});
const result = z.looseObject({
  ...place,
  id: z.string(),
  title: z.string(),
  server: z.string().optional(),
  status: z.enum(['passed', 'failed', 'skipped', 'blocked']),
  checks: z.array(z.string()),
  diagnostics: z.array(finding),
  comparisons: z.array(comparison).optional(),
});
const schema = z.looseObject({
  version: z.literal(REPORT_VERSION),
  pages: z.int(),
  results: z.array(result),
  diagnostics: z.array(finding),
  shard: z.object({ index: z.int(), total: z.int(), plan: z.string() }).optional(),
  servers: z.array(z.string()).optional(),
});

/** Joins the JSON reports of shards, or of runs on different pages. */
export async function mergeReports(files: readonly string[], cwd: string): Promise<Report> {
  const reports: Report[] = [];
  for (const file of files) {
    const stored: unknown = await readStored(resolve(cwd, file), cwd, 'report', REPORT_VERSION, schema);
    reports.push(stored as Report);
  }
  const [first] = reports;
  if (!first) throw new UsageError('Name the reports to merge, as in: doctest merge shard-*.json');
  requireEveryShardOnce(reports, files);

  const results = foldIncluded(reports.flatMap((report) => report.results));
  for (const [one, repeated] of groupBy(results, (each) => `${snippetKey(each)} ${each.server}`).values())
    if (repeated) throw new UsageError(`Two reports have a result for ${one.file}:${one.line}.`);
  const servers = [...new Set(reports.flatMap((report) => report.servers ?? []))];
  return completed({
    command: 'run',
    // Each shard has read all the pages.
    pages: first.shard ? first.pages : reports.reduce((sum, { pages }) => sum + pages, 0),
    servers: servers.length > 0 ? servers : undefined,
    results,
    diagnostics: reports.flatMap((report) => report.diagnostics),
    error: reports.find(({ error }) => error)?.error,
  });
}

/** A shard that is missing must not look like a pass. */
function requireEveryShardOnce(reports: readonly Report[], files: readonly string[]): void {
  const { total, plan } = reports[0]?.shard ?? {};
  const other = reports.findIndex(({ shard }) => shard?.total !== total || shard?.plan !== plan);
  if (other !== -1)
    throw new UsageError(
      `${files[0]} and ${files[other]} are not shards of one run: they were cut differently, or from different pages.`,
    );
  const byIndex = groupBy(reports, ({ shard }) => shard?.index);
  const missing: string[] = [];
  for (let index = 1; index <= (total ?? 0); index++) {
    const given = byIndex.get(index)?.length ?? 0;
    if (given > 1) throw new UsageError(`Shard ${index}/${total} is given twice.`);
    if (given === 0) missing.push(`${index}/${total}`);
  }
  if (missing.length > 0) throw new UsageError(`The report of shard ${listOf(missing)} is missing.`);
}
