import { resolve } from 'node:path';
import { z } from 'zod';
import { UsageError } from '../diagnostics/errors.js';
import { listOf } from '../diagnostics/wording.js';
import { REPORT_VERSION, type Report } from './model.js';
import { readStored } from './stored.js';
import { completed } from './totals.js';

const place = { file: z.string(), line: z.int() };
const finding = z.looseObject({
  ...place,
  rule: z.string(),
  severity: z.enum(['error', 'warning']),
  column: z.int(),
  message: z.string(),
});
const result = z.looseObject({
  ...place,
  id: z.string(),
  title: z.string(),
  status: z.enum(['passed', 'failed', 'skipped', 'blocked']),
  checks: z.array(z.string()),
  diagnostics: z.array(finding),
});
const schema = z.looseObject({
  version: z.literal(REPORT_VERSION),
  pages: z.int(),
  results: z.array(result),
  diagnostics: z.array(finding),
  shard: z.object({ index: z.int(), total: z.int(), plan: z.string() }).optional(),
});

/** Joins the JSON reports of shards, or of runs on different pages. A missing shard must not look like a pass. */
export async function mergeReports(files: readonly string[], cwd: string): Promise<Report> {
  const reports: Report[] = [];
  for (const file of files)
    reports.push((await readStored(resolve(cwd, file), cwd, 'report', REPORT_VERSION, schema)) as unknown as Report);
  const [first] = reports;
  if (!first) throw new UsageError('Name the reports to merge, as in: doctest merge shard-*.json');
  const stranger = reports.findIndex(
    ({ shard }) => shard?.total !== first.shard?.total || shard?.plan !== first.shard?.plan,
  );
  if (stranger !== -1)
    throw new UsageError(
      `${files[0]} and ${files[stranger]} are not shards of one run: they were cut differently, or from different pages.`,
    );
  const indices = reports.flatMap(({ shard }) => shard?.index ?? []);
  const twice = indices.find((index, position) => indices.indexOf(index) !== position);
  if (twice !== undefined) throw new UsageError(`Shard ${twice}/${first.shard?.total} is given twice.`);
  const missing = Array.from({ length: first.shard?.total ?? 0 }, (_, index) => index + 1).filter(
    (index) => !indices.includes(index),
  );
  if (missing.length > 0)
    throw new UsageError(
      `The report of shard ${listOf(missing.map((index) => `${index}/${first.shard?.total}`))} is missing.`,
    );
  const results = reports.flatMap((report) => report.results);
  const seen = new Set<string>();
  const repeated = results.find(({ file, id }) => seen.size === seen.add(`${file} ${id}`).size);
  if (repeated) throw new UsageError(`Two reports have a result for ${repeated.file}:${repeated.line}.`);
  return completed({
    command: 'run',
    results,
    diagnostics: reports.flatMap((report) => report.diagnostics),
    pages: first.shard ? first.pages : reports.reduce((sum, { pages }) => sum + pages, 0),
    error: reports.find(({ error }) => error)?.error,
  });
}
