import { expect, test } from 'vitest';
import { bodyText } from '../../src/api/body.js';
import { filledIn, withLiveIds } from '../../src/run/fill-in.js';
import { LiveTokens } from '../../src/run/live-tokens.js';
import { fromPlain } from '../../src/syntax/json.js';
import { requestsIn } from '../support/plans.js';

const step = (text) => requestsIn(text)[0];
const spelled = (request) => `${request.target} ${bodyText(request) ?? ''}`.trim();
const STASH = new Map([['body', fromPlain({ id: 'a/b', size: 3 })]]);

test('references are replaced in path, keys and values, and a whole value keeps its type', () => {
  const request = step('GET /x/_doc/$body.id?ignore=404\n{ "${body.id}": "$body.size", "price": "$5" }');
  expect(spelled(filledIn(request, [], STASH))).toBe('/x/_doc/a%2Fb {"a/b":3,"price":"$5"}');
});

test('a reference that leads nowhere is an error, but not in data from a file', () => {
  const request = step('POST /x/_doc\n{ "text": "${body.absent}" }');
  expect(() => filledIn(request, [], STASH)).toThrow(/cannot be filled in/);
  expect(spelled(filledIn({ ...request, isLiteral: true }, [], STASH))).toBe('/x/_doc {"text":"${body.absent}"}');
});

const SHOWN_ID = 'W0tpsmIBdwcYyG50zbta';
const idsOf = (byShown, unshown = []) => ({ byShown: new Map(byShown), unshown: new Set(unshown) });

test('a generated id that a response showed is replaced wherever a request spells it', () => {
  const request = step(`GET /x/_explain/${SHOWN_ID}\n{ "query": { "ids": { "values": ["${SHOWN_ID}"] } } }`);
  expect(spelled(withLiveIds(request, idsOf([[SHOWN_ID, 'live']])))).toBe(
    '/x/_explain/live {"query":{"ids":{"values":["live"]}}}',
  );
});

test.each([
  [`GET /x/_doc/${SHOWN_ID}`, ['live'], '/x/_doc/live'],
  [`GET /x/_doc/${SHOWN_ID}`, ['one', 'two'], `/x/_doc/${SHOWN_ID}`],
  [`PUT /x/_doc/${SHOWN_ID}`, ['live'], `/x/_doc/${SHOWN_ID}`],
  ['GET /x/_doc/1', ['live'], '/x/_doc/1'],
])('an id that no response showed is replaced only where it can mean one document: %s', (text, unshown, target) => {
  expect(withLiveIds(step(text), idsOf([], unshown)).target).toBe(target);
});

test("a page's cursor leads to the newest live one, and a request that must fail keeps an unknown one", () => {
  const tokens = new LiveTokens();
  const cursor = (value) => [{ kind: 'cursor', key: 'cursor', value, closeAt: '' }];
  const send = (value, expectsError = false) =>
    bodyText(tokens.apply(step(`POST /_sql\n{ "cursor": "${value}" }`), expectsError));
  tokens.learn(cursor('first'), [fromPlain({ cursor: 'shown' })]);
  expect(send('shown')).toBe('{"cursor":"first"}');
  tokens.learn(cursor('second'), []);
  expect([send('shown'), send('unknown'), send('unknown', true)]).toEqual([
    '{"cursor":"second"}',
    '{"cursor":"second"}',
    '{"cursor":"unknown"}',
  ]);
});
