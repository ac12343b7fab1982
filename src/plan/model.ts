import type { Settings } from '../config/settings.js';
import type { Block, Page } from '../extract/page.js';
import type { Annotations } from '../syntax/annotations.js';
import type { Obstacle } from '../syntax/curl.js';
import type { Json } from '../syntax/json.js';
import type { RequestStep, Step } from '../syntax/steps.js';
import type { ShownTable } from '../syntax/table.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Span } from '../source/source.js';

/** A response as the page shows it. */
export type Expected = Pairing & { block: Block; text: Excerpt; isRounded: boolean } & (
    { kind: 'json' | 'yaml'; value: Json } | { kind: 'table'; table: ShownTable } | { kind: 'text' | 'empty' }
  );

/** How a response is tied to its request. */
export interface Pairing {
  /** The request that it answers. Without one, it answers the last request. */
  request?: RequestStep;
  /** Only its position and the prose say that it is a response, so one with nothing in common is no error. */
  isGuessed?: boolean;
  /** The page says that the answer is only similar to this, so a difference is a warning. */
  isApproximate?: boolean;
}

/** A named fixture, or a TESTSETUP or TEARDOWN block. */
export interface Setup {
  name: string;
  /** The file that defines it, unless it is built in. */
  path?: string;
  steps: Step[];
  /** For a setup whose requests depend on the server's version. `steps` then holds those for the newest. */
  stepsFor?(version: string): Step[];
  responses: Expected[];
  /** The snippet of an earlier page that this one stands for, where the page continues that one. */
  earlier?: { snippet: Snippet; isTutorial: boolean };
  /** It cannot run when one of these is an error. */
  diagnostics: Diagnostic[];
}

export type SkipKind =
  | 'annotation'
  | 'not-console'
  | 'excluded'
  | 'catch-param'
  | 'shell-session'
  | 'kibana'
  | 'fragment'
  | 'query-synopsis'
  | 'syntax-summary'
  | 'no-body'
  | Obstacle['kind'];

/** Why a snippet is not sent. */
export interface Skip {
  kind: SkipKind;
  /** The page's own words that are the cause: the reason in `skip:`, a placeholder, an option or a file name. */
  text?: string;
  /** The `skip:` annotation, where that is the cause. */
  span?: Span;
}

export interface Snippet {
  /** Stays the same when lines move, and is unique in its page. */
  id: string;
  /** `http` is Console or HTTP text under another language. A query inside other code is `esql`. */
  language: 'console' | 'esql' | 'curl' | 'http' | 'sql';
  /** Neither the page nor the config asks for this block to run, so missing data is only a warning. */
  isGuessed: boolean;
  block: Block;
  annotations: Annotations;
  /** Missing when the block cannot be read, or holds nothing that can be sent. */
  steps?: Step[];
  /** The requests that are left out of `steps`, where the rest of the block runs. */
  omitted: { span: Span; skip: Skip }[];
  /** Whether a block that cannot be read seems to hold a write. */
  mayWrite: boolean;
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
  /** The first annotation of a Markdown page that would be a tutorial if it had none. */
  isolatedBy?: Span;
  /** The page's TESTSETUP and TEARDOWN blocks. */
  before: Setup[];
  after: Setup[];
  snippets: Snippet[];
  /** Every snippet of the page, in order. It stays whole when a run takes only some of them. */
  pageSnippets: readonly Snippet[];
}

export interface PagePlan {
  page: Page;
  settings: Settings;
  scenarios: Scenario[];
  /** What a snippet added at the end of the page would start with, where TESTSETUP blocks come after its last snippet. */
  trailing?: Pick<Scenario, 'before' | 'after'>;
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

/** What runs when a scenario ends, in order. */
export function teardownsOf({ snippets, after }: Pick<Scenario, 'snippets' | 'after'>): Setup[] {
  return [...snippets.flatMap(({ teardowns }) => teardowns), ...after];
}

/** The responses that a page shows for one of a snippet's or setup's requests. */
export function responsesTo(request: RequestStep, steps: readonly Step[], responses: readonly Expected[]): Expected[] {
  const last = steps.findLast((step) => step.kind === 'request');
  return responses.filter((response) => (response.request ?? last) === request);
}
