import { once } from 'node:events';
import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { watch as watchFiles, type FSWatcher } from 'chokidar';
import { CONFIG_NAMES } from '../config/file.js';
import { DoctestError } from '../diagnostics/errors.js';
import { parsePlace } from '../extract/find.js';
import { DOCSET_NAMES } from '../extract/markdown/docset.js';
import type { Job } from '../pipeline.js';
import { touchedBy } from '../plan/changed.js';
import type { PagePlan } from '../plan/model.js';
import { Cache } from '../run/cache.js';
import { Servers } from '../run/servers.js';
import type { Arguments } from './arguments.js';
import { checkProject, projectOf } from './check.js';
import { Progress, type Terminal } from './terminal.js';

/** An editor may save a file in several writes, so a run waits this long for the rest. */
const SAVE_MS = 10;
/** chokidar keeps quiet about a file for 50 ms after it has reported a change. */
const QUIET_MS = 60;
/** These files decide which pages there are, so a change to one runs everything. */
const PROJECT_FILES = [...CONFIG_NAMES, ...DOCSET_NAMES];

/** Runs everything once, and then what each edit touches, on servers that stay up. */
export async function watch(args: Arguments, terminal: Terminal): Promise<number> {
  const watcher = new Watcher(args, terminal);
  try {
    await watcher.runUntilInterrupted();
    return 0;
  } finally {
    await watcher.close();
  }
}

class Watcher {
  private readonly progress: Progress;
  private readonly kept: NonNullable<Job['kept']>;
  private readonly files: FSWatcher;
  /** The latest plan of each page, by path. */
  private readonly plans = new Map<string, PagePlan>();
  /** The revision of each changed file when it was last run. */
  private readonly revisions = new Map<string, string | undefined>();
  private changed = new Set<string>();

  constructor(
    private readonly args: Arguments,
    private readonly terminal: Terminal,
  ) {
    const { cwd, env, signal, stderr } = terminal;
    this.progress = new Progress(stderr);
    this.kept = { servers: new Servers({ env, signal, notify: this.progress.notify }), cache: Cache.inMemory() };
    const operands = args.operands.length > 0 ? args.operands : ['.'];
    const roots = operands.map((operand) => resolve(cwd, parsePlace(operand, cwd).name));
    const ignored = /[/\\](?:node_modules|\.git)(?:[/\\]|$)/;
    this.files = watchFiles(roots, { ignoreInitial: true, atomic: false, ignored });
    this.files.on('all', (_, path) => this.changed.add(path)).on('error', () => undefined);
  }

  async runUntilInterrupted(): Promise<void> {
    const { signal } = this.terminal;
    await once(this.files, 'ready');
    await this.run();
    while (!signal.aborted) {
      if (this.changed.size === 0) await once(this.files, 'all', { signal }).catch(() => undefined);
      await sleep(SAVE_MS);
      const changed = this.changed;
      this.changed = new Set();
      for (const path of changed) this.lookAgainSoon(path);
      const affectsAll = [...changed].some((path) => PROJECT_FILES.includes(basename(path)));
      try {
        await this.run(affectsAll ? undefined : changed);
      } catch (error) {
        // A half-written config or a lost server is no reason to stop watching.
        if (!(error instanceof DoctestError)) throw error;
        this.progress.notify(`doctest: ${error.message}`);
        await this.kept.servers.rest();
      }
    }
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.files.close(), this.kept.servers.close()]);
  }

  /** Runs what these files affect, or everything. */
  private async run(changed?: ReadonlySet<string>): Promise<void> {
    const { args, terminal, progress, kept } = this;
    if (terminal.signal.aborted) return;
    const project = await projectOf(args, terminal, (path) => !changed || this.isAffected(path, changed));
    if (changed && project.pages.length === 0) return;
    const { plans } = await checkProject(project, args, terminal, progress, changed ? { kept, changed } : { kept });
    for (const plan of plans) this.plans.set(plan.page.source.path, plan);
    // What a page depends on may lie outside the folders that were named.
    this.files.add([...new Set(plans.flatMap(inputsOf))]);
    progress.notify('Watching for changes. Ctrl-C ends it.');
    await kept.servers.rest();
  }

  /** Finds a write that comes too soon after the last to be reported, as that of a formatter does. */
  private lookAgainSoon(path: string): void {
    this.revisions.set(path, revisionOf(path));
    const lookAgain = (): void => {
      if (revisionOf(path) !== this.revisions.get(path)) this.files.emit('all', 'change', path);
    };
    setTimeout(lookAgain, QUIET_MS).unref();
  }

  private isAffected(path: string, changed: ReadonlySet<string>): boolean {
    const plan = this.plans.get(path);
    return changed.has(path) || (plan !== undefined && touchedBy(plan, changed) !== undefined);
  }
}

/** Changes with each write to a file. */
function revisionOf(path: string): string | undefined {
  try {
    const { mtimeMs, size } = statSync(path);
    return `${mtimeMs} ${size}`;
  } catch {
    return undefined;
  }
}

function inputsOf({ page, settings }: PagePlan): string[] {
  return [...page.includes, settings.setups, settings.configPath].filter((path) => path !== undefined);
}
