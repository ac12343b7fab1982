// One finding as text, for the terminal and for tools that show plain text.
import { diffFrame, pageFrame, type FrameLine, type FrameSize } from './frame.js';
import type { Result } from './model.js';
import { shellWord } from './requests.js';
import { hasDiff, type ShownFinding } from './snippets.js';
import { oneLine, paint, visible, type Style, type View } from './view.js';

type TextView = Pick<View, 'sources' | 'hasColour' | 'isVerbose'>;

const SIZE: FrameSize = { width: 140, height: 40 };
const VERBOSE_SIZE: FrameSize = { width: 1000, height: Infinity };
const SIGNS = { both: '  ', page: '- ', answer: '+ ', gap: '' };
const SIDE_STYLES = { page: 'red', answer: 'green' } as const;
/** In a diff with more changed lines than this, carets would get in the way. */
const MOST_UNDERLINED = 6;

/**
 * Draws a finding as a compiler would. No line begins with text from a page or a server, since a CI system may take
 * such a line for a command.
 */
export function findingText(finding: ShownFinding, view: TextView): string {
  const { severity, rule, file, line, column, response, servers } = finding;
  const style = severity === 'error' ? 'red' : 'yellow';
  const size = view.isVerbose ? VERBOSE_SIZE : SIZE;
  const isDiff = response !== undefined && hasDiff(finding);
  const frame = isDiff ? diffFrame(response, size) : pageFrame(finding, view.sources.get(file), size);
  const numberWidth = String(frame.findLast(({ number }) => number)?.number ?? 0).length + 1;
  const gutter = (mark: string, number?: number): string =>
    paint(view, 'dim', `${String(number ?? '').padStart(numberWidth)} ${mark}`);

  const [headline = '', ...moreLines] = visible(finding.message).split('\n');
  const where = servers ? ` on ${oneLine(servers.join(', '))}` : '';
  const legend = isDiff ? `  ${paint(view, 'red', '- page')}  ${paint(view, 'green', '+ server')}` : '';
  const lines = [
    `${paint(view, style, `${severity}[${rule}]`)}${where}: ${paint(view, 'bold', headline)}`,
    ...moreLines.map((text) => `${gutter('┆')} ${text}`),
    `${gutter('┌─')} ${oneLine(file)}:${line}:${column}${legend}`,
  ];

  const isUnderlined = isDiff ? underlinedLines(frame, view) : () => true;
  for (const frameLine of frame) {
    const sign = isDiff ? SIGNS[frameLine.side] : '';
    const bar = gutter(frameLine.side === 'gap' ? '┆' : '│', frameLine.number);
    lines.push(`${bar} ${lineText(frameLine, sign, style, view)}`.trimEnd());
    const carets = isUnderlined(frameLine) ? caretsUnder(frameLine) : '';
    if (carets !== '') lines.push(`${gutter('│')} ${' '.repeat(sign.length)}${paint(view, style, carets)}`);
  }

  for (const [label, text, noteStyle] of notesOf(finding)) {
    const [first = '', ...rest] = visible(text).split('\n');
    lines.push(`${gutter('=')} ${label}${paint(view, noteStyle, first)}`);
    for (const part of rest) lines.push(`${gutter('┆')} ${' '.repeat(label.length)}${paint(view, noteStyle, part)}`);
  }
  return lines.join('\n');
}

/** The same for tools that show the place themselves. */
export function plainMessage(finding: ShownFinding): string {
  const { message, response, servers } = finding;
  const diff = response && hasDiff(finding) ? diffFrame(response, SIZE) : [];
  return [
    visible(servers ? `On ${servers.join(', ')}: ${message}` : message),
    ...diff.map((line) => (line.side === 'gap' ? `… ${textOf(line)}` : SIGNS[line.side] + textOf(line)).trimEnd()),
    ...notesOf(finding).map(([label, text]) => label + visible(text)),
  ].join('\n');
}

/** An included snippet needs the state of the page that includes it, so that whole page is run. */
export function rerunCommand({ page, file, line }: Result, { rerunFlags }: Pick<View, 'rerunFlags'>): string {
  const words = [page ?? `${file}:${line}`, ...rerunFlags];
  return oneLine(`npx doctest ${words.map(shellWord).join(' ')}`);
}

function notesOf(finding: ShownFinding): [label: string, text: string, style: Style][] {
  const { expected, actual, hint, notes = [] } = finding;
  const all = notes.map((note): [string, string, Style] => ['', note, 'bold']);
  if (expected !== undefined && !hasDiff(finding)) all.push(['expected: ', expected, 'red']);
  if (actual !== undefined && !hasDiff(finding)) all.push(['actual:   ', actual, 'green']);
  if (hint !== undefined) all.push(['hint: ', hint, 'cyan']);
  return all;
}

function textOf({ parts }: FrameLine): string {
  return parts.map(({ text }) => text).join('');
}

function lineText(line: FrameLine, sign: string, markStyle: Style, view: TextView): string {
  const { side, parts } = line;
  if (side === 'gap') return paint(view, 'dim', textOf(line));
  if (side === 'both')
    return sign + parts.map(({ text, isMarked }) => (isMarked ? paint(view, markStyle, text) : text)).join('');
  const inColour = (text: string): string => paint(view, SIDE_STYLES[side], text);
  const drawn = parts.map(({ text, isMarked }) => inColour(isMarked ? paint(view, 'inverse', text) : text));
  return inColour(sign) + drawn.join('');
}

/** Without colour, carets point out what differs within a line of the page. */
function underlinedLines(frame: readonly FrameLine[], { hasColour }: TextView): (line: FrameLine) => boolean {
  const changed = frame.filter(({ side }) => side === 'page' || side === 'answer');
  const isPartlyMarked = ({ parts }: FrameLine): boolean =>
    parts.some(({ text, isMarked }) => !isMarked && /[\p{L}\p{N}]/u.test(text));
  return (line) => !hasColour && changed.length <= MOST_UNDERLINED && line.side === 'page' && isPartlyMarked(line);
}

function caretsUnder({ parts }: FrameLine): string {
  const under = parts.map(({ text, isMarked }) =>
    isMarked ? '^'.repeat(Math.max(widthOf(text), 1)) : ' '.repeat(widthOf(text)),
  );
  return under.join('').trimEnd();
}

/** Counts columns on a terminal, where East Asian characters and emoji take two. */
function widthOf(text: string): number {
  const wide = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}]/gu;
  return Array.from(text.replace(/\p{Mark}/gu, '')).length + (text.match(wide)?.length ?? 0);
}
