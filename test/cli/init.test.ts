import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { doctest } from '../support/cli.js';
import { fence, folderWith } from '../support/pages.js';

async function configAfterInit(cwd, ...args) {
  expect(await doctest(cwd, ['init', ...args])).toMatchObject({ code: 0, stderr: '' });
  return JSON.parse(readFileSync(join(cwd, 'doctest.config.json'), 'utf8'));
}

test('init lists the languages in which the pages hold requests', async () => {
  const cwd = folderWith({
    'README.md': fence('sh', 'curl localhost:9200/_cat/indices') + fence('sh', 'npm install'),
    'docs/tables.md': fence('sql', 'SELECT name FROM library'),
  });
  expect((await configAfterInit(cwd)).languages).toEqual(['curl', 'sql']);
});

test('init leaves the languages open in a project with no pages', async () => {
  const cwd = folderWith();
  expect(Object.keys(await configAfterInit(cwd))).toEqual(['$schema', 'server']);
  expect(existsSync(join(cwd, 'docs/doctest-example.md'))).toBe(true);
});

test('init adds no page to a docs-builder tree, and keeps the flags that hold no secret', async () => {
  const cwd = folderWith({ '_docset.yml': 'project: Harbours\n', 'index.md': '# Harbours\n' });
  expect(await configAfterInit(cwd, '--distribution', 'official', '--password', 'secret')).toEqual({
    $schema: expect.any(String),
    server: expect.stringMatching(/^9\./),
    baseline: 'doctest-baseline.json',
    distribution: 'official',
  });
  expect(existsSync(join(cwd, 'doctest-example.md')) || existsSync(join(cwd, 'docs'))).toBe(false);
});
