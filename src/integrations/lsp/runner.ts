import { run, type Done } from '../../pipeline.js';
import type { Overlay } from '../../plan/load.js';
import type { Project } from '../../plan/project.js';
import { Cache } from '../../run/cache.js';
import { Servers } from '../../run/servers.js';
import type { RunContext } from '../../server/context.js';
import { fits, warmServers } from '../../server/warm/warm.js';
import { parseDuration } from '../../syntax/duration.js';

const DEFAULT_IDLE_MS = 30 * 60_000;
/** While we hold a server of `doctest server start`, runs in a terminal cannot use it. */
const WARM_IDLE_MS = 3000;
/** Such a server must restart if a request or a clean-up is cut off, so these get some time to finish at the end. */
const CLOSING_GRACE_MS = 2000;

export interface RunOrder {
  project: Project;
  overlay: Overlay;
  /** Whether scenarios that passed, and have not changed since, are left out. */
  usesCache: boolean;
  signal: AbortSignal;
}

/** Runs pages one after another, on servers that stay up between runs. */
export class Runner {
  /** Ends the runs. */
  private readonly closing = new AbortController();
  /** Ends whatever the servers are doing. */
  private readonly stopping = new AbortController();
  private readonly cache = Cache.inMemory();
  private readonly servers: Servers;
  private queue: Promise<unknown> = Promise.resolve();
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(private readonly context: Omit<RunContext, 'signal'>) {
    this.servers = new Servers({ ...context, signal: this.stopping.signal });
  }

  /** Gives nothing for a run that was cancelled. */
  run(order: RunOrder): Promise<Done | undefined> {
    const running = this.enqueue(() => this.runNow(order));
    // The verdict does not wait for the clean-up, but the next run does.
    void this.enqueue(() => this.rest(order.project));
    return running;
  }

  async close(): Promise<void> {
    this.closing.abort();
    const grace = setTimeout(() => this.stopping.abort(), CLOSING_GRACE_MS);
    await this.enqueue(() => this.servers.closeAll());
    clearTimeout(grace);
    clearTimeout(this.idleTimer);
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async runNow({ project, overlay, usesCache, signal: cancelling }: RunOrder): Promise<Done | undefined> {
    clearTimeout(this.idleTimer);
    const signal = AbortSignal.any([cancelling, this.closing.signal]);
    const kept = { servers: this.servers, cache: usesCache ? this.cache : Cache.none() };
    const config = { ...project.config, bail: false, workers: 1 };
    try {
      signal.throwIfAborted();
      const done = await run(
        { ...project, config },
        { ...this.context, cwd: project.scope.cwd, signal, overlay, kept },
      );
      signal.throwIfAborted();
      return done;
    } catch (error) {
      if (signal.aborted) return undefined;
      throw error;
    }
  }

  /** Cleans the servers, and lets them go if no other run comes for a while. */
  private async rest({ config, pages }: Project): Promise<void> {
    if (this.closing.signal.aborted) return;
    await this.servers.rest();
    const targets = pages.flatMap(({ settings }) => settings.targets);
    const warm = await warmServers(this.context.env);
    const isWarm = targets.every((target) => target.kind === 'own' && warm.some((server) => fits(server, target)));
    const idleMs = isWarm ? WARM_IDLE_MS : (parseDuration(config.idleTimeout ?? '') ?? DEFAULT_IDLE_MS);
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => void this.enqueue(() => this.servers.closeAll()), idleMs);
  }
}
