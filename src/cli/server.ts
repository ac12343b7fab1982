import { findWarm, startWarm, stopWarm, warmServers, type Warm } from '../server/warm/warm.js';
import { parseDuration } from '../syntax/duration.js';
import { UsageError } from '../diagnostics/errors.js';
import type { Arguments } from './arguments.js';
import { targetsOf } from './targets.js';
import { Progress, type Terminal } from './terminal.js';

const DEFAULT_IDLE_MS = 30 * 60_000;

function describe({ version, url, engine, idleMs, isBusy }: Warm): string {
  const idle = idleMs >= 60_000 ? `${Math.round(idleMs / 60_000)} min` : `${idleMs / 1000} s`;
  return `Elasticsearch ${version} (${engine}) is ${isBusy ? 'in use' : 'running'} at ${url}. It stops after ${idle} without a run.\n`;
}

/** `doctest server start|stop|status`. The exit code of `status` is 3 when there is none. */
export async function server(args: Arguments, terminal: Terminal): Promise<number> {
  const { env, stdout, stderr, signal } = terminal;
  const [action, ...paths] = args.operands;
  if (action === 'start') {
    const { targets, config } = await targetsOf(paths, args, terminal);
    const own = targets.filter((target) => target.kind === 'own');
    if (own.length === 0)
      throw new UsageError('These pages run on a cluster that is named by its URL, so there is no server to start.');
    const idleMs = parseDuration(config.idleTimeout ?? '') ?? DEFAULT_IDLE_MS;
    const host = { env, signal, notify: new Progress(stderr).notify };
    for (const target of own)
      stdout.write(describe((await findWarm(target, env)) ?? (await startWarm(target, idleMs, host))));
    return 0;
  }
  if (action !== 'stop' && action !== 'status')
    throw new UsageError('Say what to do: doctest server start, stop or status.');
  const running = await warmServers(env);
  if (action === 'stop') await Promise.all(running.map(stopWarm));
  const lines = running.map((warm) =>
    action === 'stop' ? `Elasticsearch ${warm.version} is stopped.\n` : describe(warm),
  );
  stdout.write(lines.join('') || 'No server is running.\n');
  return action === 'status' && running.length === 0 ? 3 : 0;
}
