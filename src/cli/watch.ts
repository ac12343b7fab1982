import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { watch as watchFiles } from 'chokidar';
import { CONFIG_NAMES } from '../config/file.js';
import type { PagePlan } from '../plan/model.js';
import { touchedBy } from '../plan/changed.js';
import { Cache } from '../run/cache.js';
import { Servers } from '../run/servers.js';
import { DoctestError } from '../diagnostics/errors.js';
import type { Arguments } from './arguments.js';
import { checkProject, projectOf } from './check.js';
import { Progress, type Terminal } from './terminal.js';

/** An editor may save a file in several writes. */
const SETTLE_MS = 20;

/** Runs everything once, and then what each edit touches, on servers that stay up. */
export async function watch(args: Arguments, terminal: Terminal): Promise<number> {
  const { cwd, env, signal } = terminal;
  const progress = new Progress(terminal.stderr);
  const kept = { servers: new Servers({ env, signal, notify: progress.notify }), cache: Cache.inMemory() };
  const plans = new Map<string, PagePlan>();
  let changed = new Set<string>();
  const roots = (args.operands.length > 0 ? args.operands : ['.']).map((path) =>
    resolve(cwd, existsSync(resolve(cwd, path)) ? path : path.replace(/(?::\d+)+$/, '')),
  );
  const watcher = watchFiles(roots, {
    ignoreInitial: true,
    atomic: false,
    ignored: /[/\\](?:node_modules|\.git)(?:[/\\]|$)/,
  });
  watcher.on('all', (_, path) => changed.add(path)).on('error', () => undefined);

  const round = async (files?: ReadonlySet<string>): Promise<void> => {
    if (signal.aborted) return;
    const isConfig = [...(files ?? [])].some((path) => CONFIG_NAMES.includes(basename(path)));
    const isTouched = (path: string, plan = plans.get(path)): boolean =>
      !files || isConfig || files.has(path) || (plan !== undefined && touchedBy(plan, files) !== undefined);
    const project = await projectOf(args, terminal, isTouched);
    if (files && project.pages.length === 0) return;
    const done = await checkProject(project, args, terminal, progress, {
      kept,
      ...(files && { changed: isConfig ? undefined : files }),
    });
    for (const plan of done.plans) plans.set(plan.page.source.path, plan);
    watcher.add([
      ...new Set(
        done.plans.flatMap(({ page, settings }) =>
          [...page.includes, settings.setups ?? [], settings.configPath ?? []].flat(),
        ),
      ),
    ]);
    progress.notify('Watching for changes. Ctrl-C ends it.');
    await kept.servers.rest();
  };

  try {
    await once(watcher, 'ready');
    await round();
    while (!signal.aborted) {
      if (changed.size === 0) await once(watcher, 'all', { signal }).catch(() => undefined);
      await sleep(SETTLE_MS);
      const files = changed;
      changed = new Set();
      // A half-written config or a lost server is no reason to stop watching.
      await round(files).catch((error: unknown) => {
        if (!(error instanceof DoctestError)) throw error;
        progress.notify(`doctest: ${error.message}`);
        return kept.servers.rest();
      });
    }
    return 0;
  } finally {
    await Promise.allSettled([watcher.close(), kept.servers.close()]);
  }
}
