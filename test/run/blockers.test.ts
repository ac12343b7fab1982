import { expect, test } from 'vitest';
import { Blockers } from '../../src/run/blockers.js';
import { NO_FINDINGS } from '../../src/run/outcome.js';
import { nameMeant } from '../../src/run/page-names.js';
import { request } from '../support/pages.js';
import { planOf, snippetsOf } from '../support/plans.js';

/** Which of the later blocks are blocked once the first has failed. */
async function blockedAfter(first, later, isTutorial = true) {
  const [failed, ...rest] = snippetsOf(await planOf([first, ...later].map((text) => request(text)).join('')));
  const blockers = new Blockers(isTutorial);
  const result = { findings: NO_FINDINGS, exchanges: [], isAnswered: false, failedWrites: failed.steps };
  if (failed.steps) blockers.noteRun(failed, result);
  else blockers.noteUnreadable(failed);
  return rest.map((snippet) => blockers.outcomeFor(snippet)?.status === 'blocked');
}

test('in a tutorial, a failed write blocks what names it, or reads it by a pattern', async () => {
  const later = ['GET /lakes/_count', 'GET /la*/_count', 'GET /_search', 'PUT /rivers', 'GET /_cluster/health'];
  expect(await blockedAfter('PUT /lakes', later)).toEqual([true, true, true, false, false]);
});

test('what a blocked snippet would have written blocks in its turn', async () => {
  const later = ['PUT /lakes/_doc/1?pipeline=tidy\n{}', 'GET /lakes/_doc/1', 'GET /rivers/_doc/1'];
  expect(await blockedAfter('PUT /_ingest/pipeline/tidy\n{}', later)).toEqual([true, true, false]);
});

test('a failed template blocks the indices that it would have shaped', async () => {
  const template = 'PUT /_index_template/water\n{ "index_patterns": ["lakes-*"] }';
  expect(await blockedAfter(template, ['PUT /lakes-1', 'PUT /rivers-1'])).toEqual([true, false]);
});

test('a block that cannot be read blocks by its request lines, and only if one may write', async () => {
  expect(await blockedAfter('PUT /lakes\n{ "a" 1 }', ['GET /lakes', 'GET /rivers'])).toEqual([true, false]);
  expect(await blockedAfter('POST /lakes/_search\n{ "a" 1 }', ['GET /lakes'], false)).toEqual([false]);
});

test('a snippet that creates the index anew does not rely on the failed one', async () => {
  expect(await blockedAfter('PUT /lakes/_doc/1\n{}', ['PUT /lakes'])).toEqual([false]);
});

test('in a chain, a failed write blocks all the rest', async () => {
  expect(await blockedAfter('PUT /lakes', ['PUT /rivers'], false)).toEqual([true]);
});

test.each([
  ['lakse', 'lakes'],
  ['my_index', 'my-index'],
  ['logs-00001', 'logs-000001'],
  ['logs-000002', undefined],
  ['lakes2', undefined],
  ['rivers', undefined],
])('%s is a slip of %s', (name, meant) => {
  expect(nameMeant(name, ['lakes', 'my-index', 'logs-000001'])).toBe(meant);
});
