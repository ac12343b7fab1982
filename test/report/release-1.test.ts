// The fixtures were written, or accepted, by the first release. Every later release must open them whole.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { REPORTERS } from '../../src/config/choices.js';
import { Configuration } from '../../src/config/settings.js';
import { validateConfig } from '../../src/config/validate.js';
import { Baseline } from '../../src/report/baseline-file.js';
import { mergeReports } from '../../src/report/merge.js';
import { completed } from '../../src/report/totals.js';
import { ROOT } from '../support/cli.js';
import { VIEW } from '../support/hostile.js';

const FOLDER = join(ROOT, 'test/fixtures/release-1');
const SHARDS = ['shard-1.json', 'shard-2.json'];
const stored = (name) => JSON.parse(readFileSync(join(FOLDER, name), 'utf8'));

test('its config keeps every key, and their meaning', async () => {
  const config = stored('every-key.config.json');
  expect(validateConfig(config, () => '')).toEqual(config);
  const configuration = new Configuration(FOLDER, {}, {}, 'every-key.config.json');
  const settingsOf = (page) => configuration.forPage(join(FOLDER, page));
  expect(await settingsOf('pages/values.md')).toMatchObject({
    target: { kind: 'url', url: 'https://127.0.0.1:9200', allowExisting: true, caCert: join(FOLDER, 'ca.pem') },
    setups: join(FOLDER, 'setups'),
    mode: 'isolated',
    tripleQuotes: 'escaped',
    crossCheck: 'standard',
    maxPages: 7,
    timeoutMs: 90_000,
    rules: config.rules,
  });
  expect(await settingsOf('pages/requests.md')).toMatchObject({
    target: {
      kind: 'own',
      version: '6.8.23',
      engine: 'jvm',
      javaOptions: ['-Xmx1g'],
      settings: { 'node.roles': 'master,data' },
    },
    crossCheck: 'full',
    strict: true,
  });
  expect((await settingsOf('drafts/a.md')).isExcluded).toBe(true);
  expect(await configuration.forRun(FOLDER)).toMatchObject({ workers: 2, baseline: join(FOLDER, 'baseline.json') });
});

test('its shard reports merge whole, and every reporter shows them', async () => {
  const report = await mergeReports(SHARDS, FOLDER);
  expect(report).toMatchObject({ exitCode: 1, pages: 2, summary: { passed: 1, failed: 8, skipped: 1, blocked: 1 } });
  expect(report.results).toEqual(expect.arrayContaining(SHARDS.flatMap((name) => stored(name).results)));
  for (const name of REPORTERS) {
    const { render } = await import(`../../src/report/reporters/${name}.ts`);
    expect(render(report, VIEW)).toContain('The page lacks harbour');
  }
});

test('its baseline excuses all that it reported', async () => {
  const baseline = await Baseline.open(join(FOLDER, 'baseline.json'), FOLDER, false);
  const report = completed(baseline.apply(await mergeReports(SHARDS, FOLDER), [], {}));
  expect([report.exitCode, report.results.filter(({ known }) => known).length]).toEqual([0, 9]);
});
