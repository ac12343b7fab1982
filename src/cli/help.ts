import { readFileSync } from 'node:fs';
import { ownFile } from '../source/own-files.js';
import { FLAG_GROUPS, FLAG_NAMES, FLAGS, type FlagName } from './flags.js';

const WIDTH = 80;
const LABEL_WIDTH = 9;

const COMMANDS = `Runs the Elasticsearch requests in your docs, and checks the answers they show.

  doctest [path[:line]...]          run pages, folders or one snippet
  doctest lint|list [path...]       check without a server; show what would run
  doctest server start|stop|status  keep a server warm for later runs
  doctest init | import FILE | merge REPORT... | clean --url URL | lsp --stdio`;

const EXIT_CODES = 'Exit code 0 all well, 1 the docs are wrong, 2 usage or refusal, 3 no server';

export function ownPackage(): { name: string; version: string } {
  const text = readFileSync(ownFile('package.json'), 'utf8');
  return JSON.parse(text) as { name: string; version: string };
}

/** The short help fits one screen. The verbose one explains each flag. */
export function helpText(isVerbose: boolean): string {
  const flags = isVerbose ? FLAG_NAMES.map(explanationOf) : FLAG_GROUPS.map(summaryOf);
  const ending = isVerbose ? EXIT_CODES : `${EXIT_CODES}\ndoctest --help --verbose explains each flag.`;
  return `${[COMMANDS, flags.join('\n'), ending].join('\n\n')}\n`;
}

function spellingOf(name: FlagName): string {
  const { value, isValueOptional } = FLAGS[name];
  if (value === undefined) return `--${name}`;
  return isValueOptional ? `--${name}[=${value}]` : `--${name} ${value}`;
}

function explanationOf(name: FlagName): string {
  return `  ${spellingOf(name)}\n      ${FLAGS[name].help}`;
}

/** The flags of one group, as many on each line as fit. */
function summaryOf(group: string): string {
  const lines: string[] = [];
  let line = group.padEnd(LABEL_WIDTH);
  for (const spelling of FLAG_NAMES.filter((name) => FLAGS[name].group === group).map(spellingOf)) {
    if (line.length + spelling.length > WIDTH) {
      lines.push(line.trimEnd());
      line = ' '.repeat(LABEL_WIDTH);
    }
    line += `${spelling}  `;
  }
  return [...lines, line.trimEnd()].join('\n');
}
