import { UsageError } from '../diagnostics/errors.js';
import { ensureWarm, stopWarm, warmServers, type WarmServer } from '../server/warm/warm.js';
import { parseDuration } from '../syntax/duration.js';
import type { Arguments } from './arguments.js';
import { targetsOf } from './targets.js';
import { Progress, type Terminal } from './terminal.js';

const DEFAULT_IDLE_MS = 30 * 60_000;
const NONE_RUNNING = 'No server is running.\n';

/** `doctest server start|stop|status`. Gives the exit code. */
export async function server(args: Arguments, terminal: Terminal): Promise<number> {
  const [action, ...paths] = args.operands;
  if (action === 'start') return start(paths, args, terminal);
  if (action === 'stop') return stop(terminal);
  if (action === 'status') return status(terminal);
  throw new UsageError('Say what to do: doctest server start, stop or status.');
}

async function start(paths: string[], args: Arguments, terminal: Terminal): Promise<number> {
  const { env, stdout, stderr, signal } = terminal;
  const { targets, config } = await targetsOf(paths, args, terminal);
  const ownTargets = targets.filter((target) => target.kind === 'own');
  if (ownTargets.length === 0)
    throw new UsageError('These pages run on a cluster that is named by its URL, so there is no server to start.');
  const idleMs = parseDuration(config.idleTimeout ?? '') ?? DEFAULT_IDLE_MS;
  const context = { env, signal, notify: new Progress(stderr).notify };
  for (const target of ownTargets) stdout.write(statusLine(await ensureWarm(target, idleMs, context)));
  return 0;
}

async function stop({ env, stdout }: Terminal): Promise<number> {
  const running = await warmServers(env);
  await Promise.all(running.map(stopWarm));
  stdout.write(running.map(({ version }) => `Elasticsearch ${version} is stopped.\n`).join('') || NONE_RUNNING);
  return 0;
}

async function status({ env, stdout }: Terminal): Promise<number> {
  const running = await warmServers(env);
  stdout.write(running.map(statusLine).join('') || NONE_RUNNING);
  return running.length > 0 ? 0 : 3;
}

function statusLine({ version, url, engine, idleMs, isBusy }: WarmServer): string {
  const state = isBusy ? 'in use' : 'running';
  const idle = idleMs >= 60_000 ? `${Math.round(idleMs / 60_000)} min` : `${idleMs / 1000} s`;
  return `Elasticsearch ${version} (${engine}) is ${state} at ${url}. It stops after ${idle} without a run.\n`;
}
