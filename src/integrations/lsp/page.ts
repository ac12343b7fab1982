// What is known of one open file: its snippets, what lint finds in its present text, and what its last runs gave.
import { isSnippetFile } from '../../extract/markdown/includes.js';
import type { Block } from '../../extract/page.js';
import type { Done } from '../../pipeline.js';
import { Loader, type Overlay } from '../../plan/load.js';
import type { PagePlan, Scenario, Snippet } from '../../plan/model.js';
import { pagesIncluding } from '../../plan/plan-project.js';
import type { Scope } from '../../plan/project.js';
import { groupBy } from '../../report/grouping.js';
import type { Finding, Result } from '../../report/model.js';
import { lintFindings } from '../../report/results.js';
import { masked, secretsOf } from '../../report/secrets.js';
import { snippetKey } from '../../report/versions.js';
import type { Outcome } from '../../run/outcome.js';
import { reportedName } from '../../source/files.js';
import { Source } from '../../source/source.js';
import { openAllowedProject, type AllowedProject, type EditorSettings } from './settings.js';

/** What the open files share. */
export interface Workspace extends Pick<Scope, 'cwd' | 'env'> {
  settings: EditorSettings;
  /** The present text of every open file. */
  overlay(): Overlay;
}

/** The lines of the open file that a snippet takes up. For an included snippet, that is the line of the include. */
export interface Extent {
  line: number;
  lastLine: number;
  offset: number;
  text: string;
}

export interface SnippetRun {
  /** Where the snippet stood when it ran. */
  extent: Extent;
  /** One for each version. */
  results: [Result, ...Result[]];
  /** Missing if it ran on several versions. */
  outcome?: Outcome;
  answer?: string;
}

export interface PlacedSnippet {
  snippet: Snippet;
  scenario: Scenario;
  extent: Extent;
  /** Missing if it has not run, or was edited since. */
  run?: SnippetRun;
}

/** An open file as it reads now. */
export interface PageState {
  source: Source;
  /** The plan of the file, or of a page that includes it. */
  plan: PagePlan;
  lintFindings: Finding[];
  snippets: PlacedSnippet[];
  /** Several pages include the file, and only one of them is run. */
  isShared: boolean;
  /** What was left out of the config. */
  notices: string[];
}

type Reading = Omit<PageState, 'lintFindings' | 'snippets'>;

const parseAnew = <T>(_: string, parse: () => Promise<T>): Promise<T> => parse();

export class OpenPage {
  private readonly runs = new Map<string, SnippetRun>();
  private includers: Promise<string[]> | undefined;
  private reading: Promise<Reading | undefined> | undefined;

  constructor(
    readonly path: string,
    private readonly workspace: Workspace,
  ) {}

  /** Call this when the file, or anything that it depends on, has changed. */
  invalidate(): void {
    this.reading = undefined;
  }

  /** An excluded page has no state. A config that cannot be read throws a `DoctestError`. */
  async state(): Promise<PageState | undefined> {
    const read = await (this.reading ??= this.read());
    if (!read) return undefined;
    const snippets = placedSnippets(read.plan, read.source).map((placed) => {
      const run = this.runs.get(keyOf(placed.snippet));
      return run?.extent.text === placed.extent.text ? { ...placed, run } : placed;
    });
    return { ...read, lintFindings: lintFindings(read.plan), snippets };
  }

  /** The project that runs the file, or only the snippet at one of its lines. An included file runs with its whole page. */
  async project(line?: number): Promise<AllowedProject> {
    const [includer] = await this.findIncluders();
    const { project, notices } = await this.open(includer ?? this.path);
    if (line === undefined || includer !== undefined) return { project, notices };
    return { project: { ...project, pages: project.pages.map((page) => ({ ...page, lines: [line] })) }, notices };
  }

  /** Keeps the results of a run of `project()`. */
  record({ report, plans, outcomes }: Done): void {
    const [plan] = plans;
    const source = plan && [plan.page.source, ...plan.page.parts].find(({ path }) => path === this.path);
    if (!plan || !source) return;
    const reached = report.results.filter(({ unreached }) => !unreached);
    const resultsByKey = groupBy(reached, snippetKey);
    const secrets = secretsOf([plan.settings]);
    for (const { snippet, extent } of placedSnippets(plan, source)) {
      const key = keyOf(snippet);
      const results = resultsByKey.get(key);
      if (!results) continue;
      const outcome = outcomes.get(snippet);
      // A cached outcome has no answer, and the one from before still holds.
      const answer = outcome?.isCached ? this.runs.get(key)?.answer : outcome?.answer;
      this.runs.set(key, {
        extent,
        results,
        outcome: results.length === 1 ? outcome : undefined,
        answer: answer === undefined ? undefined : masked(answer, secrets),
      });
    }
  }

  private async read(): Promise<Reading | undefined> {
    const { cwd } = this.workspace;
    const overlay = this.workspace.overlay();
    const { project, notices } = await this.project();
    const [page] = project.pages;
    if (!page || page.settings.isExcluded) return undefined;
    return {
      source: new Source(this.path, reportedName(this.path, cwd), overlay.get(this.path) ?? ''),
      plan: await new Loader(cwd, parseAnew, overlay).plan(page.path, page.settings),
      isShared: (await this.findIncluders()).length > 1,
      notices,
    };
  }

  private open(path: string): Promise<AllowedProject> {
    return openAllowedProject(path, this.workspace, this.workspace.settings);
  }

  /** This reads every page of the project, so it is done once, and only for a file in a folder of snippets. */
  private async findIncluders(): Promise<string[]> {
    if (this.includers) return this.includers;
    const { project } = await this.open(this.path);
    if (!project.pages.some(({ path, settings }) => isSnippetFile(path, settings.root))) return [];
    const options = { cwd: this.workspace.cwd, remember: parseAnew, overlay: this.workspace.overlay() };
    this.includers ??= pagesIncluding([this.path], project, options).then(
      (plans) => plans.map(({ page }) => page.source.path),
      () => [],
    );
    return this.includers;
  }
}

export function snippetsAt({ snippets }: PageState, line: number, lastLine = line): PlacedSnippet[] {
  return snippets.filter(({ extent }) => extent.line <= lastLine && line <= extent.lastLine);
}

function keyOf({ id, block }: Snippet): string {
  return snippetKey({ file: block.span.file, id });
}

function placedSnippets({ scenarios }: PagePlan, source: Source): PlacedSnippet[] {
  return scenarios.flatMap((scenario) =>
    scenario.snippets.flatMap((snippet) => {
      const extent = extentOf(snippet, source);
      return extent ? [{ snippet, scenario, extent }] : [];
    }),
  );
}

function extentOf({ block, responses }: Snippet, source: Source): Extent | undefined {
  const linesOf = ({ span, lastLine, inclusion }: Block): number[] => {
    if (span.file === source.file) return [span.line, lastLine];
    return inclusion?.directives.filter(({ file }) => file === source.file).map(({ line }) => line) ?? [];
  };
  const lines = [block, ...responses.map((response) => response.block)].flatMap(linesOf);
  if (lines.length === 0) return undefined;
  const [line, lastLine] = [Math.min(...lines), Math.max(...lines)];
  const offset = source.lineStart(line);
  return { line, lastLine, offset, text: source.text.slice(offset, source.lineEnd(lastLine)) };
}
