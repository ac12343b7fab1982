import { expect, test } from 'vitest';
import { parseSubstitution, substitute } from '../../src/syntax/substitution.js';
import { excerpt } from '../support/plans.js';

const apply = (spelled, text) => substitute(excerpt(text), parseSubstitution(spelled), excerpt(text).span());

test.each([
  ['s/a/b/', 'a a', 'b b'],
  ['s/(\\d)(\\d)/$2$1/', '12', '21'],
  ['s/(?<n>x)/${n}${n}/', 'x', 'xx'],
  ['s/(x)/$10/', 'x', 'x0'],
  ['s/5/$body.$_path/', '5', '$body.$_path'],
  ['s/^/PUT a\\n/', 'GET a\nGET b', 'PUT a\nGET a\nGET b'],
  ['s/\\/a/\\/b\\$/', '/a', '/b$'],
  ['s/\\Q.*\\E/x/', 'a.*', 'ax'],
  ['s/\\p{Alpha}+\\h/x/', 'ab c', 'xc'],
  ['s/(?s)a.b/x/', 'a\nb', 'x'],
  ['s/\\"\\-/x/', '"-', 'x'],
])('%s works as in Java', (spelled, text, result) => {
  expect(apply(spelled, text).text).toBe(result);
});

test.each(['s/a++/x/', 's/(?>a)/x/', 's/[a&&b]/x/', 's/a/$1/', 's/{/x/'])(
  '%s is refused, not guessed at',
  (spelled) => {
    expect(() => parseSubstitution(spelled)).toThrow();
  },
);

test('text after a substitution keeps its place in the page', () => {
  const changed = apply('s/one/1\\n2\\n3/', 'one\ntwo');
  const at = changed.text.indexOf('two');
  expect(changed.span(at, at + 3)).toMatchObject({ line: 2, column: 1, endColumn: 4 });
});
