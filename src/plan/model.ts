import type { Settings } from '../config/settings.js';
import type { Block, Page } from '../extract/page.js';
import type { Annotations } from '../syntax/annotations.js';
import type { Json } from '../syntax/json.js';
import type { Step } from '../syntax/steps.js';
import type { ShownTable } from '../syntax/table.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Span } from '../source/source.js';

/** A response as the page shows it. */
export type Expected = { block: Block; text: Excerpt; isRounded: boolean } & (
  { kind: 'json' | 'yaml'; value: Json } | { kind: 'table'; table: ShownTable } | { kind: 'text' | 'empty' }
);

/** A named fixture, or a TESTSETUP or TEARDOWN block. */
export interface Setup {
  name: string;
  /** The file that defines it, unless it is built in. */
  path?: string;
  steps: Step[];
  responses: Expected[];
  /** It cannot run when one of these is an error. */
  diagnostics: Diagnostic[];
}

export interface Skip {
  reason: string;
  /** The `skip:` annotation, where that is the cause. */
  span?: Span;
}

export interface Snippet {
  /** Stays the same when lines move, and is unique in its page. */
  id: string;
  language: 'console' | 'esql';
  block: Block;
  annotations: Annotations;
  /** Missing when the block cannot be read. */
  steps?: Step[];
  /** The text of an `esql` block, as it is sent. */
  query?: Excerpt;
  responses: Expected[];
  /** The last line of its last response. */
  lastLine: number;
  /** Run just before it. */
  setups: Setup[];
  teardowns: Setup[];
  skip?: Skip;
  /** What lint found. */
  diagnostics: Diagnostic[];
}

export interface Scenario {
  page: Page;
  settings: Settings;
  isTutorial: boolean;
  /** The page's TESTSETUP and TEARDOWN blocks. */
  before: Setup[];
  after: Setup[];
  snippets: Snippet[];
}

export interface PagePlan {
  page: Page;
  settings: Settings;
  scenarios: Scenario[];
  /** Those that belong to no snippet. */
  diagnostics: Diagnostic[];
}

/** The setups that a page can ask for. */
export interface Setups {
  names: string[];
  get(name: string): Setup | undefined;
}

export function setupsOf({ before, snippets, after }: Scenario): Setup[] {
  return [...before, ...snippets.flatMap(({ setups, teardowns }) => [...setups, ...teardowns]), ...after];
}
