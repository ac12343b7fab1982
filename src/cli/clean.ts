import { oneLine } from '../report/view.js';
import { removeLeftovers } from '../isolation/foreign/admission.js';
import { UsageError } from '../diagnostics/errors.js';
import { noticeFor } from '../config/target.js';
import type { Arguments } from './arguments.js';
import { targetsOf } from './targets.js';
import type { Terminal } from './terminal.js';

/** `doctest clean` removes what a killed run left on someone's cluster, and nothing else. */
export async function clean(args: Arguments, terminal: Terminal): Promise<number> {
  const clusters = (await targetsOf(args.operands, args, terminal)).targets.filter((target) => target.kind === 'url');
  if (clusters.length === 0)
    throw new UsageError('Name the cluster to clean, as in: doctest clean --url http://localhost:9200');
  for (const target of clusters) {
    const notice = noticeFor(target);
    if (notice) terminal.stderr.write(`${notice}\n`);
    const removed = await removeLeftovers(target);
    terminal.stdout.write(
      removed.map((what) => `Cleaned up ${oneLine(what)}\n`).join('') || `No run has left anything on ${target.url}.\n`,
    );
  }
  return 0;
}
