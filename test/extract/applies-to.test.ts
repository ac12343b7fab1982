import { describe, expect, test } from 'vitest';
import { inapplicableText } from '../../src/report/applicability.js';
import { whyNotApplicable } from '../../src/run/applicability.js';
import { fence, request } from '../support/pages.js';
import { planOf, snippetsOf } from '../support/plans.js';

/** For each snippet, what keeps it from a server: a version, `serverless`, or `cloud` for a hosted 9.1. */
async function verdicts(page, server) {
  const plan = await planOf(page, 'page.md', server === 'cloud' ? { url: 'https://a.b.cloud.es.io' } : {});
  const identity = { version: /^\d/.test(server) ? server : '9.1.0', isServerless: server === 'serverless' };
  return snippetsOf(plan).map((snippet) => whyNotApplicable(snippet, identity, plan.settings.target));
}

const runs = async (page, server) => (await verdicts(page, server)).map((verdict) => verdict === undefined);
const section = (yaml) => `## Part\n${fence('{applies_to}', yaml)}`;
const get = request('GET /a');

test.each([
  ['stack: ga', '8.0.0 9.9.0 cloud', 'serverless'],
  ['stack:\nserverless:', '8.0.0 serverless', ''],
  ['stack: ga 9.1+', '9.1.0 10.0.0', '9.0.8'],
  ['stack: GA 9.1.2', '9.1.2 9.10.0', '9.1.1'],
  ['stack: preview 9.0-9.2', '9.0.0 9.2.7', '8.19.0 9.3.0'],
  ['stack: preview 9.0.0-9.2.0', '9.2.7', '9.3.0'],
  ['stack: beta =9.1', '9.1.0 9.1.5', '9.0.9 9.2.0'],
  ['stack: ga =9.1.3!', '9.1.3', '9.1.2 9.1.4'],
  ['stack: ga 9.2+, beta 9.0-9.1', '9.0.0 9.1.9 9.4.0', '8.19.0'],
  ['stack: ga 8.0, removed 8.12', '8.11.4', '7.17.0 8.12.0 9.0.0'],
  ['stack: deprecated =9.0, removed 9.1+', '8.5.0 9.0.3', '9.1.0'],
  ['stack: deprecated 9.2', '8.0.0 9.3.0', ''],
  ['stack: removed 9.0', '8.19.0 serverless', '9.0.0'],
  ['stack: unavailable 9.0-9.1', '8.19.0 9.2.0', '9.1.4'],
  ['stack: unavailable\nserverless: ga', 'serverless', '9.1.0'],
  ['serverless: preview', 'serverless', '9.1.0'],
  ['serverless: unavailable', '9.1.0', 'serverless'],
  ['serverless:\n  security: ga\n  elasticsearch: removed\nstack: ga', '9.1.0', 'serverless'],
  ['deployment:\n  self: ga 9.1 # new', '9.1.0', '9.0.0 cloud serverless'],
  ['stack: ga\ndeployment:\n  self: unavailable', 'cloud', '9.1.0'],
  ['{ ece: ga 4.0+, ess: ga }', 'cloud', '9.1.0'],
  ['{"stack": "preview =9.0, ga 9.1+", "serverless": "ga"}', '9.0.1 serverless', '8.19.0'],
  ['product:\n  edot_java: ga 99.0', '9.1.0 serverless', ''],
])('%j is for %s, and not for %s', async (yaml, yes, no) => {
  const servers = `${yes} ${no}`.trim().split(' ');
  const found = await Promise.all(servers.map(async (server) => (await runs(section(yaml) + get, server))[0]));
  expect(servers.filter((_, index) => found[index]).join(' ')).toBe(yes);
});

describe('it holds for the first snippet and not the second when it stands', () => {
  const role = '{applies_to}`stack: ga 9.3`';
  const inItem = get.replace(/^(?=.)/gm, '    ');
  test.each([
    ['under a heading', `${section('stack: ga 9.3')}### Deeper\n${get}## Next\n`],
    ['in a yaml fence', `## Part\n${fence('yaml {applies_to}', 'stack: ga 9.3')}${get}## Next\n`],
    ['in a heading', `## Part {applies_to}\`serverless: ga\` ${role}\n${get}# Next\n`],
    ['on the line after a heading', `## Part\n\n${role}\n\nText.\n\nMore.\n${get}## Next\n`],
    ['beside another', `## Part\n${role}\n{applies_to}\`serverless: ga\`\n${get}## Next\n`],
    ['as a preview role', `## Part {preview}\`9.3\`\n${get}## Next\n`],
    ['in a switch', `::::{applies-switch}\n:::{applies-item} stack: ga 9.3\n:::{note}\n:::\n${get}:::\n::::\n`],
    ['on a dropdown', `:::{dropdown} More\n:open:\n:applies_to: stack: ga 9.3\n${get}:::\n`],
    ['on an admonition with backticks', `\`\`\`\`{note}\n:applies_to: stack: ga 9.3\n${get}\`\`\`\`\n`],
    ['inside a tab', `:::{tab-item} A\n${fence('{applies_to}', 'stack: ga 9.3')}${get}:::\n`],
    ['on a list item', `* Boats ${role} float.\n\n    Like so:\n\n${inItem}* Other\n\n`],
    ['on a term', `\`size\` ${role}\n:   Like so:\n\n${inItem}\`other\`\n:   Text\n\n`],
    ['at the start of a paragraph', `${role} Ask like\nthis:\n\n${get}`],
  ])('%s', async (_, page) => {
    expect(await runs(page + request('GET /b'), '9.2.0')).toEqual([false, true]);
    expect(await runs(page + request('GET /b'), '9.3.0')).toEqual([true, true]);
  });
});

test.each([
  ['in the middle of a sentence', 'Use `a` {applies_to}`stack: ga 9.3` or `b`:\n\n'],
  ['in an earlier paragraph', '{applies_to}`stack: ga 9.3` Use `a`.\n\nOr this:\n\n'],
  ['in a comment', `<!--\n${section('stack: ga 9.3')}-->\n`],
  ['for Serverless on a term', '`size` {applies_to}`serverless: all`\n:   Like so:\n\n'],
])('a tag %s rules nothing out', async (_, prose) => {
  expect(await runs(prose + get.replace(/^(?=.)/gm, '  '), '9.2.0')).toEqual([true]);
});

test('a section narrows its page, and may name a deployment that the page leaves out', async () => {
  const page = (ofPage, ofSection) => `---\napplies_to:\n  ${ofPage}\ntitle: x\n---\n${get}${section(ofSection)}${get}`;
  expect(await runs(page('stack: ga 9.1', 'stack: preview'), '9.0.0')).toEqual([false, false]);
  expect(await runs(page('serverless: ga', 'stack: ga 9.1'), '9.1.0')).toEqual([false, true]);
});

test('the reason names what the page says, and the server', async () => {
  const reason = async (yaml, server) =>
    inapplicableText((await verdicts(section(yaml) + get, server))[0].inapplicable);
  expect(await reason('stack: preview 9.1, ga 9.2', '8.19.1')).toBe(
    'applies to stack 9.1 and later, and the server is 8.19.1',
  );
  expect(await reason('stack: ga =9.0\nserverless: ga', '9.1.0')).toBe(
    'applies to "stack: ga =9.0, serverless: ga", and the server is 9.1.0, self-managed',
  );
  expect(await reason('stack: ga', 'serverless')).toBe('applies to "stack: ga", and the server is Serverless');
});

test('8.19 tries the ES|QL of a section for 9.1, and no later', async () => {
  const isTried = async (yaml, block) => (await verdicts(section(yaml) + block, '8.19.1'))[0].isWorthTrying;
  const query = fence('esql', 'ROW a = 1');
  expect(await isTried('stack: ga 9.1', query)).toBe(true);
  expect(await isTried('stack: ga 9.2', query)).toBe(false);
  expect(await isTried('stack: ga 8.1-8.4', query)).toBe(false);
  expect(await isTried('stack: ga 9.1', get)).toBe(false);
});
