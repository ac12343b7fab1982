import { joinAppliesTo, type AppliesTo } from './applies-to.js';
import type { Context, Inclusion, Tab } from './page.js';

/** A part of a page with a start and an end: a tab, a dropdown, a directive, an included file. */
export interface Container {
  /** It is a tab with this label. */
  tabLabel?: string;
  /** Each block in it, or each heading, starts a tab. */
  tabsBy?: 'block' | 'heading';
  /** It is folded away under this summary. */
  details?: string;
  inclusion?: Inclusion;
  appliesTo?: AppliesTo;
}

interface Section {
  depth: number;
  title: string;
  appliesTo?: AppliesTo;
  /** How many containers were open at its heading. */
  containerCount: number;
}

interface OpenContainer {
  container: Container;
  tab?: Tab;
  sectionsOutside: readonly Section[];
}

/** Follows a reader down a page in any markup, and tells where each block stands. */
export class ContextTracker {
  private sections: readonly Section[] = [{ depth: 0, title: '', containerCount: 0 }];
  private readonly containers: OpenContainer[] = [];
  private proseLines: string[] = [];
  private headings: string[] = [];
  private tabSetCount = 0;
  /** The tab that has just ended. A tab that starts next belongs to its set. */
  private endedTab: Tab | undefined;
  private isAtHeading = false;

  constructor(private readonly ofPage?: AppliesTo) {}

  heading(depth: number, title: string, appliesTo?: AppliesTo): void {
    const outer = this.sections.filter((section) => section.depth < depth);
    this.sections = [...outer, { depth, title, appliesTo, containerCount: this.containers.length }];
    this.headings.push(title);
    this.startTabBy('heading', title);
    this.endedTab = undefined;
    this.isAtHeading = true;
  }

  prose(line: string): void {
    this.proseLines.push(line);
    this.endedTab = undefined;
    this.isAtHeading = false;
  }

  open(container: Container): void {
    const tab = container.tabLabel === undefined ? undefined : this.tabAfter(this.endedTab, container.tabLabel);
    this.containers.push({ container, tab, sectionsOutside: this.sections });
    this.endedTab = undefined;
    if (!container.inclusion) this.isAtHeading = false;
  }

  /** Ends the innermost container. */
  close(): void {
    const closed = this.containers.pop();
    if (!closed || closed.container.inclusion) return;
    this.sections = closed.sectionsOutside;
    this.endedTab = closed.container.tabLabel === undefined ? undefined : closed.tab;
    this.isAtHeading = false;
  }

  /** Whether nothing has come since the last heading. */
  get followsHeading(): boolean {
    return this.isAtHeading;
  }

  /** Lets `applies_to` hold for the rest of the section, or of the container if that began later. */
  applyToRest(appliesTo: AppliesTo): void {
    const section = this.sections.at(-1);
    const isOfSection = this.isAtHeading || this.containers.length <= (section?.containerCount ?? 0);
    const scope = isOfSection ? section : this.containers.at(-1)?.container;
    if (!scope) return;
    // Several tags at one heading, such as one for the stack and one for Serverless, speak together.
    scope.appliesTo = this.isAtHeading && scope.appliesTo ? joinAppliesTo(scope.appliesTo, appliesTo) : appliesTo;
  }

  /** The context of the block that comes now. What was read before it is then forgotten. */
  takeBlock(title = ''): Context {
    this.startTabBy('block', title);
    const containers = this.containers.map(({ container }) => container);
    const scopes = [...this.sections, ...containers];
    const appliesTo = [this.ofPage, ...scopes.map((scope) => scope.appliesTo)].filter((one) => one !== undefined);
    const context: Context = {
      prose: this.proseLines,
      headings: this.headings,
      sections: this.sections.slice(1).map((section) => section.title),
      tabs: this.containers.flatMap(({ tab }) => tab ?? []),
      details: containers.findLast(({ details }) => details !== undefined)?.details,
      inclusion: containers.findLast(({ inclusion }) => inclusion)?.inclusion,
      appliesTo: appliesTo.length > 0 ? appliesTo : undefined,
    };
    this.proseLines = [];
    this.headings = [];
    this.endedTab = undefined;
    this.isAtHeading = false;
    return context;
  }

  private startTabBy(cause: Container['tabsBy'], label: string): void {
    const innermost = this.containers.at(-1);
    if (innermost && innermost.container.tabsBy === cause) innermost.tab = this.tabAfter(innermost.tab, label);
  }

  private tabAfter(previous: Tab | undefined, label: string): Tab {
    if (previous) return { set: previous.set, index: previous.index + 1, label };
    this.tabSetCount++;
    return { set: this.tabSetCount, index: 0, label };
  }
}
