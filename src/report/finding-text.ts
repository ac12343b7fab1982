import { frameOf, widthOf } from './frame.js';
import type { Finding, Result } from './model.js';
import { painter } from './paint.js';
import { shellWord } from './requests.js';
import { oneLine, visible, type View } from './view.js';

/** One finding, drawn as a compiler would. No line of it begins with text from a page or a server. */
export function findingText(finding: Finding, { sources, hasColour }: Pick<View, 'sources' | 'hasColour'>): string {
  const paint = painter(hasColour);
  const { severity, rule, file, line, column } = finding;
  const colour = severity === 'error' ? 'red' : 'yellow';
  const frame = frameOf(finding, sources.get(file));
  const width = String(frame.at(-1)?.number ?? 0).length;
  const gutter = (mark: string, number = ''): string => paint('dim', `${number.padStart(width + 1)} ${mark}`);
  const [headline = '', ...more] = visible(finding.message).split('\n');
  const note = (label: string, text: string | undefined, style?: 'green' | 'red' | 'cyan'): string[] =>
    (text === undefined ? [] : visible(text).split('\n')).map(
      (part, index) =>
        `${gutter(index === 0 ? '=' : '┆')} ${(index === 0 ? label : '').padEnd(label.length)}${style ? paint(style, part) : part}`,
    );
  const lines = [
    `${paint(colour, `${severity}[${rule}]`)}: ${paint('bold', headline)}`,
    ...more.map((part) => `${gutter('┆')} ${part}`),
    `${gutter('┌─')} ${oneLine(file)}:${line}:${column}`,
    ...frame.flatMap(({ number, before, marked, after }) => [
      `${gutter('│', String(number))} ${before}${paint(colour, marked ?? '')}${after}`.trimEnd(),
      ...(marked === undefined
        ? []
        : [`${gutter('│')} ${' '.repeat(widthOf(before))}${paint(colour, '^'.repeat(Math.max(widthOf(marked), 1)))}`]),
    ]),
    ...note('expected: ', finding.expected, 'red'),
    ...note('actual:   ', finding.actual, 'green'),
    ...note('hint: ', finding.hint, 'cyan'),
  ];
  return lines.join('\n');
}

export function rerunCommand({ file, line }: Result, { rerunFlags }: Pick<View, 'rerunFlags'>): string {
  return oneLine(['npx', 'doctest', ...[`${file}:${line}`, ...rerunFlags].map(shellWord)].join(' '));
}

/** For tools that draw the frame themselves. */
export function plainMessage({ message, expected, actual, hint }: Finding): string {
  const sides = [
    expected !== undefined && `expected: ${expected}`,
    actual !== undefined && `actual:   ${actual}`,
    hint && `hint: ${hint}`,
  ];
  return visible([message, ...sides.filter(Boolean)].join('\n'));
}
