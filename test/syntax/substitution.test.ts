import { expect, test } from 'vitest';
import { parseSubstitution, replaceAllAsJava, substitute } from '../../src/syntax/substitution.js';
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
  ['s/a/[$0]/', 'a', '[a]'],
  ['s/(a)|(b)/<$2>/', 'ab', '<><b>'],
  ['s/(?x) a \\# b # a comment/x/', 'a#b', 'x'],
  // Atomic groups and possessive quantifiers give nothing back.
  ['s/(?>a|ab)c/x/', 'abc ac', 'abc x'],
  ['s/\\d++5|z/x/', '125 z', '125 x'],
  ['s/"[^"]*+"/x/', 'a "b" c', 'a x c'],
  ['s/(?:ab){1,2}+ab|z/x/', 'abab ababab', 'abab x'],
  ['s/a?+a/x/', 'a aa', 'a x'],
  ['s/(?>a+)+b/x/', 'aab', 'x'],
  ['s/\\++/x/', '++', 'x'],
  // They do not change the numbers of groups.
  ['s/(?>(a)+)(b++)(?<c>c)/$3$2$1${c}/', 'aabbc', 'cbbac'],
  ['s/(a)*+(b)\\2(?<c>c)\\3/$2/', 'abbcc', 'b'],
  ['s/(a)\\10/x/', 'aa0', 'x'],
  ['s/[a-z&&[^aeiou]]+/x/', 'bcade', 'xaxe'],
  ['s/[^a-c&&b-d]/x/', 'abcd', 'xbcx'],
  ['s/[\\d[^\\w]]/x/', '1a-', 'xax'],
  ['s/[\\P{Alpha}b]/x/', 'ab1', 'axx'],
  ['s/[]a-]/x/', ']a-b', 'xxxb'],
  ['s/[\\w-.]+/x/', 'a-b.c d', 'x x'],
  ['s/[(?:{1}]/x/', '(:1a', 'xxxa'],
  ['s/[\\x41-\\u0043]/x/', 'ABCD', 'xxxD'],
  ['s/a&&+/x/', 'a&&&', 'x'],
])('%s works as in Java', (spelled, text, result) => {
  expect(apply(spelled, text).text).toBe(result);
});

test.each(['s/(?<=a++)b/x/', 's/a(?i)b/x/', 's/(?>a)/$1/', 's/{/x/', 's/(a/x/', 's/a)/x/', 's/[a/x/', 's/a**/x/'])(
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

test('a whole text is replaced as by Java', () => {
  expect(replaceAllAsJava('logs-1 logs-22', '(?>logs)-(\\d++)', 'old-$1')).toBe('old-1 old-22');
});
