import { describe, expect, test } from 'vitest';
import { bodyText } from '../../src/api/body.js';
import { encodeTarget } from '../../src/syntax/url.js';
import { requestsIn } from '../support/plans.js';

const sent = (text, tripleQuotes = 'literal') =>
  requestsIn(text, tripleQuotes).map((one) => [one.method, one.target, bodyText(one)]);

function faultOf(text) {
  try {
    requestsIn(text);
  } catch (error) {
    return error.diagnostic;
  }
  throw new Error('It was accepted.');
}

describe('a body is sent as it is meant', () => {
  test.each([
    ['triple quotes are literal', '{"a": """\\d+\\\\"x" y"""}', '{"a":"\\\\d+\\\\\\\\\\"x\\" y"}'],
    [
      'comments of three kinds',
      '{ # a\n "u": "http://x", // b\n /* c */ "s": "a // b" }',
      '{"u":"http://x","s":"a // b"}',
    ],
    ['braces in strings', '{"p": "{%{a}} {%{b}}"}', '{"p":"{%{a}} {%{b}}"}'],
    [
      'digits survive',
      '{"n": [9007199254740993, -9223372036854775808, 10.0]}',
      '{"n":[9007199254740993,-9223372036854775808,10.0]}',
    ],
    ['key order, and __proto__', '{"2": 1, "1": 2, "__proto__": {}}', '{"2":1,"1":2,"__proto__":{}}'],
    ['a blank line and a method in a string', '{"a": """\n\nDELETE /x\n"""}', '{"a":"\\n\\nDELETE /x\\n"}'],
  ])('%s', (_, body, wire) => {
    expect(sent(`POST /x\n${body}`)).toEqual([['POST', '/x', wire]]);
  });

  test('with tripleQuotes "escaped", a backslash starts an escape', () => {
    expect(sent('POST /x\n{"a": """\\\\d"""}', 'escaped')[0][2]).toBe('{"a":"\\\\d"}');
  });

  test('NDJSON has one line for each value, and a final line end', () => {
    expect(sent('POST /_bulk\n{\n "index": {}\n}\n{\n "a": 1\n}')[0][2]).toBe('{"index":{}}\n{"a":1}\n');
    expect(sent('POST /_bulk\n{"delete": {}}')[0][2]).toBe('{"delete":{}}\n');
  });
});

test('a block holds several requests, with methods in any case', () => {
  expect(sent('get _search // note\nPATCH /a # note\n\nHEAD /b')).toEqual([
    ['GET', '_search', undefined],
    ['PATCH', '/a', undefined],
    ['HEAD', '/b', undefined],
  ]);
});

test.each([
  ['/<l-{now/d}>', '/%3Cl-%7Bnow%2Fd%7D%3E'],
  ['/%3Cl-%7Bnow%2Fd%7D%3E', '/%3Cl-%7Bnow%2Fd%7D%3E'],
  ['索引/_search?q=a b', '/%E7%B4%A2%E5%BC%95/_search?q=a%20b'],
  ['/x?v&q=a=b?c&delimiter=%3b', '/x?v&q=a=b?c&delimiter=%3b'],
  ['//other.invalid/x', '/other.invalid/x'],
  ['/100%', '/100%25'],
])('the target %s is encoded once', (spelled, wire) => {
  expect(encodeTarget(spelled)).toBe(wire);
});

test.each([
  ['GET /x\n{"a" 1}', 2, 6, /Expected ":"/],
  ['GET /x\n{"a": 1,}', 2, 8, /no comma/],
  ['GET /x\n{"a": """"x""""}', 2, 12, /cannot end with a quote/],
  ['GET /x\n{“a”: 1}', 2, 2, /curly quote/],
  ['GET /x\n{"a":\u00a01}', 2, 6, /no-break space/],
  ['GET http://other.invalid/x', 1, 1, /never a host/],
  [`GET /x\n${'['.repeat(5000)}`, 2, 202, /nested more than 200/],
])('a fault is placed at its character: %#', (text, line, column, message) => {
  expect(faultOf(text)).toMatchObject({ line, column, message: expect.stringMatching(message) });
});

test('YAML steps name their APIs, and an unknown one is an error', () => {
  const steps = (api) => `startyaml\n- do:\n    ${api}:\n      index: a\n      body: { settings: {} }\nendyaml`;
  expect(sent(steps('indices.create'))).toEqual([['PUT', '/a', '{"settings":{}}']]);
  expect(faultOf(steps('indices.craete'))).toMatchObject({ line: 3, hint: 'Did you mean "indices.create"?' });
});
