/** Finds the curl commands in shell scripts and terminal transcripts. Nothing is ever run. */
import { forEachChild, parse, type Command, type ParseError, type Statement, type SyntaxNode } from 'unbash';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { Excerpt } from '../source/excerpt.js';
import type { Span } from '../source/source.js';
import type { Word } from './curl-options.js';
import { parseCurl, type CurlRequest } from './curl.js';
import { outputIn, type Output } from './output.js';
import { known, WordReader } from './shell-words.js';

export interface CurlCommand extends CurlRequest {
  /** The command's first line. */
  span: Span;
  output?: Output;
}

const PROMPT =
  /^[ \t]*(?:(?:[\w.-]+@[\w.-]+\S*|\[[^\]\n]+\]|~\S*) ?[$#%>] |[$%❯➜λ] +|(?:PS[^>\n]*)?> (?=curl)|\$(?=curl ))/;
const CURL = /^(?:\S*\/)?curl(?:\.exe)?$/;
/** Commands that run the command in their arguments. */
const WRAPPERS = ['sudo', 'env', 'exec', 'timeout', 'watch', 'docker', 'docker-compose', 'podman', 'kubectl', 'oc'];
/** A line that is not one of these may be output or prose, in which a quote opens nothing. */
const COMMAND_OF_INTEREST = new RegExp(
  `^\\s*(?:(?:\\S*/)?curl(?:\\.exe)?\\s|(?:${WRAPPERS.join('|')}|time|echo|cat|export|for|while|until|if|case|function) ` +
    `|\\w+(?:=|\\(\\))|[\\w./].*(?:(?:[|;]|&&)\\s*curl\\s|<<-?\\s*['"]?\\w))`,
);
/** These print the JSON that they are given, with nothing changed but its layout. */
const FORMATTER = /^(?:jq(?: +-\w+)*(?: +(?:\.|'\.'|"\."))?|python3? -m ?json\.tool|json_pp|less|more|cat|tee .*)$/;
const CONSTRUCTS: Partial<Record<SyntaxNode['type'], string>> = {
  For: 'a loop',
  ArithmeticFor: 'a loop',
  While: 'a loop',
  Select: 'a loop',
  If: 'a condition',
  Case: 'a condition',
  Function: 'a function',
};

/** The statements that a reader enters at once. */
interface Line {
  /** What the positions of the statements refer to. It begins with the first of them. */
  text: Excerpt;
  statements: Statement[];
  /** With its continuation lines and here-documents. */
  length: number;
  error?: ParseError;
}

/** Where in a line a command stands. */
interface Place {
  construct?: string;
  input?: Word;
  /** Something other than the terminal gets what it prints. */
  isCaptured?: boolean;
}

/** The reader's shell, which keeps variables and written files from block to block. */
export class Shell {
  private readonly variables = new Map<string, Word>();
  private readonly writtenFiles = new Map<string, Word | undefined>();

  constructor(private readonly readProjectFile: (name: string) => Excerpt | undefined) {}

  /** The curl commands of a block, each with the output that follows it. */
  read(block: Excerpt): CurlCommand[] {
    const hasPrompts = block.text.split('\n').some((line) => PROMPT.test(line));
    // A terminal shows `> ` before each further line of a command.
    const text = hasPrompts ? block.replace(/^>(?: (?!curl)|$)/gm, () => '') : block;
    const commands: CurlCommand[] = [];
    let previous: { command: CurlCommand; end: number; isPrompted: boolean } | undefined;
    const takeOutput = (end: number): void => {
      if (previous) addOutput(previous.command, text.slice(previous.end, end), previous.isPrompted);
      previous = undefined;
    };

    for (let at = 0; at < text.text.length;) {
      const firstLine = text.text.slice(at, lineEnd(text.text, at));
      const prompt = PROMPT.exec(firstLine)?.[0] ?? '';
      const isOfInterest = COMMAND_OF_INTEREST.test(firstLine.slice(prompt.length, prompt.length + 2000));
      if (isOfInterest || prompt !== '') takeOutput(at);
      const line = isOfInterest ? parseLine(text, at + prompt.length) : undefined;
      const found = line ? this.run(line) : [];
      const isWhole = line !== undefined && (!line.error || found.length > 0);
      at += isWhole ? prompt.length + line.length : firstLine.length;
      commands.push(...found);
      if (found[0] && found.length === 1) previous = { command: found[0], end: at, isPrompted: prompt !== '' };
    }
    takeOutput(text.text.length);
    return commands;
  }

  private run(line: Line): CurlCommand[] {
    const commands = line.statements.flatMap((statement) => this.visit(statement, line.text, {}));
    const [first] = commands;
    if (!first) return [];
    if (/ [\^`]\n/.test(line.text.text.slice(0, lineEnd(line.text.text, 0)))) {
      first.obstacle = { kind: 'other-shell', text: '' };
    }
    first.faults.unshift(...faultsOf(line));
    return commands;
  }

  private visit(node: SyntaxNode, text: Excerpt, place: Place): CurlCommand[] {
    if (node.type === 'Command') return this.visitCommand(node, text, place);
    if (node.type === 'Pipeline') {
      return node.commands.flatMap((command, index) => {
        const later = node.commands.slice(index + 1);
        const isCaptured = later.some(({ pos, end }) => !FORMATTER.test(text.text.slice(pos, end)));
        const input = this.printedBy(node.commands[index - 1], text);
        return this.visit(command, text, { ...place, input, isCaptured: isCaptured || place.isCaptured });
      });
    }
    // The positions inside escaped backticks refer to text of the parser's own.
    if (node.type === 'Script' && node.source !== undefined) return [];
    const commands: CurlCommand[] = [];
    let construct = place.construct ?? CONSTRUCTS[node.type];
    forEachChild(node, (child) => {
      const isCaptured = node.type === 'CommandExpansion' || place.isCaptured;
      commands.push(...this.visit(child, text, { construct, isCaptured }));
      if (node.type === 'AndOr' && node.operators.includes('||')) construct ??= 'a condition';
    });
    return commands;
  }

  private visitCommand(command: Command, text: Excerpt, place: Place): CurlCommand[] {
    const commands: CurlCommand[] = [];
    forEachChild(command, (child) => commands.push(...this.visit(child, text, { construct: place.construct })));
    const words = this.wordsOf(command, text);
    const start = words.findIndex(({ value }) => CURL.test(value.text));
    if (start !== 0 && (start === -1 || !WRAPPERS.includes(command.name?.value ?? ''))) {
      this.remember(command, text, place);
      return commands;
    }
    const input = this.inputOf(command, text) ?? place.input;
    const request = parseCurl(words.slice(start + 1), (name) => (name === '-' ? input : this.readFile(name)));
    // Some pages have the reader write a script named curl, which adds options of its own to a request with data.
    const program = words[start]?.value.text ?? '';
    if (/^[.~]/.test(program) && request.data) request.obstacle ??= { kind: 'own-script', text: program };
    if (place.construct) request.obstacle = { kind: 'shell-construct', text: place.construct };
    const file = this.fileWrittenBy(command, text);
    if (file) this.writtenFiles.set(file.name, undefined);
    if (place.isCaptured === true || file) request.printsAnswer = false;
    const firstLine = text.text.slice(command.pos, command.end).split('\n', 1)[0] ?? '';
    return [
      ...commands,
      { ...request, span: text.span(command.pos, command.pos + firstLine.replace(/ \\$/, '').length) },
    ];
  }

  /** Keeps what a command other than curl leaves for later ones: variables and files. */
  private remember(command: Command, text: Excerpt, { construct, input }: Place): void {
    const reader = new WordReader(text, this.variables);
    for (const part of command.name ? command.args : command.prefix) {
      if (part.type !== 'Assignment') continue;
      const isPlain = part.value.type === 'Word' && !part.append && !construct;
      if (isPlain) this.variables.set(part.name, reader.read(part.value));
      else this.variables.delete(part.name);
    }
    const file = this.fileWrittenBy(command, text);
    if (!file) return;
    const content = file.isAppended || construct ? undefined : this.printedBy(command, text, input);
    this.writtenFiles.set(file.name, content);
  }

  private wordsOf({ name, args }: Command, text: Excerpt): Word[] {
    const reader = new WordReader(text, this.variables);
    return [...(name ? [name] : []), ...args].flatMap((word) => (word.type === 'Word' ? reader.split(word) : []));
  }

  /** What `echo` or `cat` prints. Any other command would have to be run. */
  private printedBy(command: SyntaxNode | undefined, text: Excerpt, input?: Word): Word | undefined {
    if (command?.type !== 'Command') return undefined;
    const [name, only, second] = this.wordsOf(command, text);
    if (second) return undefined;
    if (name?.value.text === 'echo') return only && withLineEnd(only);
    if (name?.value.text !== 'cat') return undefined;
    return only ? this.readFile(only.value.text) : (this.inputOf(command, text) ?? input);
  }

  private inputOf({ redirects }: Command, text: Excerpt): Word | undefined {
    const reader = new WordReader(text, this.variables);
    const redirect = redirects.findLast(({ operator }) => operator.startsWith('<'));
    if (redirect?.type === 'HereDoc') return reader.readDocument(redirect);
    const target = redirect?.target && reader.read(redirect.target);
    return target && (redirect.type === 'HereString' ? withLineEnd(target) : this.readFile(target.value.text));
  }

  private fileWrittenBy({ redirects }: Command, text: Excerpt): { name: string; isAppended: boolean } | undefined {
    for (const redirect of redirects) {
      if (redirect.type !== 'Redirect' || !redirect.target || redirect.descriptor) continue;
      const name = new WordReader(text, this.variables).read(redirect.target).value.text.replace(/^\.\//, '');
      if (redirect.operator.includes('>')) return { name, isAppended: redirect.operator.endsWith('>>') };
    }
    return undefined;
  }

  private readFile(spelled: string): Word | undefined {
    const name = spelled.replace(/^\.\//, '');
    if (this.writtenFiles.has(name)) return this.writtenFiles.get(name);
    const content = this.readProjectFile(name);
    return content && known(content);
  }
}

function withLineEnd(word: Word): Word {
  const { value } = word;
  return { ...word, value: value.concat([Excerpt.inserted('\n', value.range(value.text.length))]) };
}

/** The offset after the line end that follows `from`. */
function lineEnd(text: string, from: number): number {
  return text.indexOf('\n', from) + 1 || text.length;
}

/** Parses ever more of the text until the line ends within it, so that a long block is not parsed whole for each line. */
function parseLine(block: Excerpt, start: number): Line {
  for (let size = 200; ; size *= 4) {
    const end = lineEnd(block.text, start + size);
    const line = firstLineOf(block.slice(start, end));
    if (end === block.text.length || (!line.error && start + line.length < end)) return line;
  }
}

function firstLineOf(text: Excerpt): Line {
  // The shell would take a placeholder such as <your index> for two redirections.
  const masked = text.text.replace(/(?<!<)<[A-Za-z][\w .:-]*\w>/g, (placeholder) => '_'.repeat(placeholder.length));
  const { commands, errors = [] } = parse(masked);
  const statements: Statement[] = [];
  let length = lineEnd(masked, 0);
  for (const statement of commands) {
    if (statement.pos >= length) break;
    statements.push(statement);
    length = Math.max(length, lineEnd(masked, endOf(statement) - 1));
  }
  return { text, statements, length, error: errors.find(({ pos }) => pos < length) };
}

/** A here-document lies beyond the end of its command. */
function endOf(node: SyntaxNode): number {
  let end = node.type === 'HereDoc' ? (node.closing ?? node.body).end : node.end;
  if (node.type !== 'Word') forEachChild(node, (child) => (end = Math.max(end, endOf(child))));
  return end;
}

/** The slips that make a shell end a command before its author does. */
function faultsOf({ text, statements, length, error }: Line): Diagnostic[] {
  const at = (offset: number): Span => text.span(offset, offset + 1);
  if (error) return [diagnostic('bad-curl', at(error.pos), `The shell cannot read this command: ${error.message}`)];
  const faults: Diagnostic[] = [];
  const looseOption = /^[ \t]*(?=--?[A-Za-z]+[ '"])/.exec(text.text.slice(length, length + 200));
  if (looseOption) {
    const message = 'The command ends on the line above, so curl never gets this option';
    const hint = 'End the line above with a backslash.';
    faults.push(diagnostic('bad-curl', at(length + looseOption[0].length), message, { hint }));
  }
  for (const { index } of text.text.slice(0, length).matchAll(/ \\\n/g)) {
    // Blocks come without the spaces at their line ends, so only the file itself shows them.
    const { source, to } = text.range(index + 1, index + 2);
    if (!/^[ \t]+\n/.test(source.text.slice(to, to + 80))) continue;
    const message = 'A space follows this backslash, so the command ends here';
    faults.push(diagnostic('bad-curl', at(index + 1), message, { hint: 'Delete the space.' }));
  }
  const cut = statements.find(({ background, end }) => background && /\S&\w/.test(text.text.slice(end - 2, end + 1)));
  if (cut) {
    const message = 'The shell ends the command at this &, so the rest of it is not sent';
    faults.push(
      diagnostic('bad-curl', at(cut.end - 1), message, { severity: 'warning', hint: 'Put the URL in quotes.' }),
    );
  }
  return faults;
}

/** Without prompts, the lines after a command may be further commands, so they must look like output. */
function addOutput(command: CurlCommand, between: Excerpt, isPrompted: boolean): void {
  const output = outputIn(between);
  if (!output) return;
  const { text } = output.text;
  const isAnnounced = output.isAnnounced || isPrompted;
  if (isAnnounced || /^\s*(?:#|HTTP\/|\S+ {2,}\S+ +\S)/.test(text)) command.output = { ...output, isAnnounced };
  else if (/^\s*[{[](?! -)/.test(text)) {
    const lastBracket = Math.max(text.lastIndexOf('}'), text.lastIndexOf(']'), 0);
    command.output = { text: output.text.slice(0, lineEnd(text, lastBracket)), isAnnounced: true };
  }
}
