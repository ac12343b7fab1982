import { parseAppliesTo } from '../applies-to.js';
import type { Container, ContextTracker } from '../context.js';
import { LIMITS } from '../../source/limits.js';
import { columnsOf } from './indentation.js';
import { attributeIn } from './info.js';

interface OpenContainer {
  container: Container;
  /** What ends it: a row of colons or backticks, the closing tag of this name, or a line indented no further. */
  end: { marker: string } | { tag: string } | { columns: number };
}

/** A directive of docs-builder and MyST, a fenced div of Pandoc, or a container of Docusaurus and VitePress. */
const DIRECTIVE = /^(:{3,}|`{3,}|~{3,})\s*(?:\{\s*\.?)?([\w-]*)\}?\s*(.*)$/;
const DIRECTIVE_OPTION = /^:([\w-]+):(?:\s+(.*))?$/;
/** A tab or an admonition of MkDocs. Its content is indented. */
const MKDOCS_CONTAINER = /^(===|!!!|\?\?\?)([!+]*)\s+(["'\w].*)$/;
/** A tag of HTML or MDX, a shortcode of Hugo, or a tag of Liquid. */
const TAG = /<(\/?)([A-Za-z][\w.]*)([^<>]*)>|\{\{[<%]\s*(\/?)\s*([\w/-]+)(.*?)[>%]\}\}|\{%-?\s*(end)?(\w+)(.*?)%\}/g;
/** A longer line is prose. Searching it for tags that are never closed would take long. */
const LONGEST_LINE_OF_TAGS = 2000;

/** What the containers that bear on a block are called in the doc systems, in lower case. */
const TAB_NAMES = ['tab', 'tab-item', 'tabitem', 'tabs.tab', 'applies-item', 'codetab'];
const TAB_SET_NAMES = ['tabs', 'tabpane'];
const CODE_GROUP_NAMES = ['code-group', 'codegroup', 'tab-set-code'];
const DETAILS_NAMES = ['details', 'dropdown', 'accordion', 'expand', 'collapse'];
const TRACKED_TAGS = [...TAB_NAMES, ...TAB_SET_NAMES, ...CODE_GROUP_NAMES, ...DETAILS_NAMES];

/** Finds where the tabs, dropdowns and directives of one Markdown file begin and end. */
export class Containers {
  private readonly stack: OpenContainer[] = [];
  /** The directive whose options may come next. */
  private justOpened: Container | undefined;
  /** The `<details>` whose `<summary>` is being read. */
  private inSummaryOf: Container | undefined;

  constructor(private readonly tracker: ContextTracker) {}

  /** Ends the containers that a line is not indented enough for. Call it for each line that is not blank. */
  closeByIndentation(line: string): void {
    // A definition stands at the margin of its term.
    const columns = columnsOf(line) + (/^\s*:\s/.test(line) ? 1 : 0);
    this.closeFrom(this.stack.findIndex(({ end }) => 'columns' in end && columns <= end.columns));
  }

  /** Opens a container that lasts while lines are indented further than this one. */
  openIndented(line: string, container: Container): void {
    this.open({ container, end: { columns: columnsOf(line) } });
  }

  /** Says whether the line is only markup. `text` is the line without its margin. */
  read(line: string, text: string): boolean {
    if (this.readOption(text)) return true;
    this.justOpened = undefined;
    return this.readDirective(text) || this.readMkdocs(line, text) || this.readTags(text);
  }

  closeAll(): void {
    this.closeFrom(0);
  }

  private readOption(text: string): boolean {
    const option = this.justOpened && DIRECTIVE_OPTION.exec(text);
    if (!this.justOpened || !option) return false;
    if (option[1] === 'applies_to') this.justOpened.appliesTo = parseAppliesTo(option[2] ?? '', 'section');
    return true;
  }

  private readDirective(text: string): boolean {
    const [, marker, name = '', argument = ''] = DIRECTIVE.exec(text) ?? [];
    // Backticks later in the line make it inline code.
    if (marker === undefined || (marker.startsWith('`') && argument.includes('```'))) return false;
    if (name === '' && argument === '') {
      const sameLength = this.stack.findLastIndex(({ end }) => 'marker' in end && end.marker === marker);
      const sameKind = this.stack.findLastIndex(({ end }) => 'marker' in end && end.marker[0] === marker[0]);
      this.closeFrom(sameLength === -1 ? sameKind : sameLength);
    } else if (name !== 'mdx-code-block') {
      this.justOpened = containerNamed(name.toLowerCase(), argument);
      this.open({ container: this.justOpened, end: { marker } });
    }
    return true;
  }

  private readMkdocs(line: string, text: string): boolean {
    const [, mark, modifiers = '', rest = ''] = MKDOCS_CONTAINER.exec(text) ?? [];
    if (mark === undefined) return false;
    const title = quotedIn(rest) ?? rest;
    if (mark === '===') {
      // An exclamation mark starts a new set, and any container between two tabs parts them.
      if (modifiers.includes('!')) {
        this.tracker.open({});
        this.tracker.close();
      }
      this.openIndented(line, { tabLabel: title });
    } else if (mark === '???') this.openIndented(line, { details: title });
    else this.tracker.prose(title);
    return true;
  }

  private readTags(text: string): boolean {
    if (text.length > LONGEST_LINE_OF_TAGS || (!this.inSummaryOf && !/^[<{]/.test(text))) return false;
    let prose = '';
    let done = 0;
    const readText = (end: number): void => {
      const between = text.slice(done, end);
      if (this.inSummaryOf) this.inSummaryOf.details = `${this.inSummaryOf.details} ${between}`.trim();
      else prose += between;
    };
    for (const match of text.matchAll(TAG)) {
      readText(match.index);
      done = match.index + match[0].length;
      // Only the three groups of one alternative have matched.
      const first = [1, 4, 7].find((group) => match[group + 1] !== undefined) ?? 1;
      const [closes, name = '', attributes = ''] = match.slice(first, first + 3);
      this.readTag(name.toLowerCase(), Boolean(closes), attributes);
    }
    readText(text.length);
    // What is left may be an attribute list of kramdown, such as {: .note}.
    return /^\s*(?:\{:.*\})?\s*$/.test(prose);
  }

  private readTag(name: string, isClosing: boolean, attributes: string): void {
    if (name === 'summary') {
      const details = this.stack.findLast(({ container }) => container.details !== undefined);
      this.inSummaryOf = isClosing ? undefined : details?.container;
    } else if (isClosing) {
      this.closeFrom(this.stack.findLastIndex(({ end }) => 'tag' in end && end.tag === name));
    } else if (TRACKED_TAGS.includes(name) && !attributes.trimEnd().endsWith('/')) {
      const label = attributeIn(attributes, 'label|title|name|header|summary') ?? quotedIn(attributes);
      const isPlainDetails = name === 'details' && !/\b(?:title|summary)=|^\s*"/.test(attributes);
      const container = containerNamed(name, isPlainDetails ? '' : (label ?? attributes.trim()));
      this.open({ container, end: { tag: name } });
    }
  }

  private open(opened: OpenContainer): void {
    // Containers that are never closed must not pile up, since each block looks at all that are open.
    if (this.stack.length >= LIMITS.nesting) this.closeFrom(this.stack.length - 1);
    this.stack.push(opened);
    this.tracker.open(opened.container);
  }

  /** Ends the container at this index with all that is in it. An index of -1 ends none. */
  private closeFrom(index: number): void {
    while (index !== -1 && this.stack.length > index) {
      if (this.stack.pop()?.container === this.inSummaryOf) this.inSummaryOf = undefined;
      this.tracker.close();
    }
  }
}

function containerNamed(name: string, label: string): Container {
  if (name === 'applies-item') return { tabLabel: label, appliesTo: parseAppliesTo(label, 'section') };
  if (name === 'panel-tabset') return { tabsBy: 'heading' };
  if (TAB_NAMES.includes(name)) return { tabLabel: label };
  if (CODE_GROUP_NAMES.includes(name)) return { tabsBy: 'block' };
  return DETAILS_NAMES.includes(name) ? { details: label } : {};
}

function quotedIn(text: string): string | undefined {
  return /(["'])(.*?)\1/.exec(text)?.[2];
}
