import type { Source } from '../../source/source.js';
import { ContextTracker } from '../context.js';
import type { Context } from '../page.js';
import { underlinesTitle } from './skeleton.js';

const HEADING = /^(={1,6}|#{1,6})\s+(\S.*)$/;
const BLOCK_TITLE = /^\.([^\s.].*)$/;
const ATTRIBUTE_LIST = /^\[.*\]$/;
const EXAMPLE_DELIMITER = /^={4,}$/;
/** In Asciidoctor Tabs, each term of a description list is a tab. */
const TAB_LABEL = /^(\S.*?)::$/;
/** Comments, attribute entries, directives, and the marks that only join or enclose. */
const MARKUP_ONLY = /^(?:\/\/|:!?[\w-]+!?:|(?:ifn?def|ifeval|endif|include)::|(?:\+|--|[-*_+]{4,}|\|={3,})$)/;

interface OpenExample {
  delimiter: string;
  holdsTabs: boolean;
  hasOpenTab: boolean;
}

/** Reads the lines of an AsciiDoc page that are in no block, to tell where each block stands. */
export class Prose {
  private readonly tracker = new ContextTracker();
  private readonly examples: OpenExample[] = [];
  private nextLine = 1;
  /** The title and the attribute lists that wait for their block. */
  private title: string | undefined;
  private attributeLists = '';

  constructor(private readonly source: Source) {}

  /** Reads up to the block on these lines, and goes past it. */
  takeBlock(first: number, last: number): Context & { title?: string } {
    for (; this.nextLine < first; this.nextLine++) this.read(this.source.line(this.nextLine).trim());
    this.nextLine = Math.max(this.nextLine, last + 1);
    const { title } = this;
    this.forgetHeader();
    return { ...this.tracker.takeBlock(title), title };
  }

  private read(text: string): void {
    if (text === '' || MARKUP_ONLY.test(text)) return;
    const title = BLOCK_TITLE.exec(text)?.[1];
    if (title !== undefined) this.title = title;
    else if (ATTRIBUTE_LIST.test(text)) this.attributeLists += text;
    else {
      if (EXAMPLE_DELIMITER.test(text)) this.readExampleDelimiter(text);
      else this.readText(text);
      this.forgetHeader();
    }
  }

  private readText(text: string): void {
    const heading = HEADING.exec(text);
    const example = this.examples.at(-1);
    const tabLabel = example?.holdsTabs ? TAB_LABEL.exec(text)?.[1] : undefined;
    const next = this.source.line(this.nextLine + 1).trimEnd();
    if (heading) this.tracker.heading(heading[1]?.length ?? 1, heading[2] ?? '');
    else if (/^-{4,}$/.test(next) && underlinesTitle(next, text)) this.tracker.heading(2, text);
    else if (example && tabLabel !== undefined) {
      if (example.hasOpenTab) this.tracker.close();
      this.tracker.open({ tabLabel });
      example.hasOpenTab = true;
    } else this.tracker.prose(text);
  }

  private readExampleDelimiter(delimiter: string): void {
    const innermost = this.examples.at(-1);
    if (innermost?.delimiter === delimiter) {
      if (innermost.hasOpenTab) this.tracker.close();
      this.tracker.close();
      this.examples.pop();
      return;
    }
    const isCollapsible = this.attributeLists.includes('collapsible');
    if (this.title !== undefined && !isCollapsible) this.tracker.prose(this.title);
    this.tracker.open({ details: isCollapsible ? (this.title ?? '') : undefined });
    this.examples.push({ delimiter, holdsTabs: /\[tabs\b/.test(this.attributeLists), hasOpenTab: false });
  }

  private forgetHeader(): void {
    this.title = undefined;
    this.attributeLists = '';
  }
}
