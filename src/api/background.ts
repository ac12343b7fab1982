import { get, scalarOf } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { describe } from './describe.js';
import { dig, entriesAt } from './plain-json.js';
import type { Reply } from './reply.js';
import type { ApiName } from './routes.js';
import { resultPath, tokensIn } from './tokens.js';

/** Work that goes on after a request has been answered. */
export interface BackgroundWork {
  /** Where a GET tells how far it is. */
  statusAt: string;
  isDone(status: unknown): boolean;
  /** Whether the page slowed it down, to show it running. */
  isThrottled?: boolean;
}

/** These may answer before the shards that they make or open have started. */
const STARTING_SHARDS: readonly ApiName[] = [
  'ccr.follow',
  'indices.open',
  'searchable_snapshots.mount',
  'snapshot.restore',
];

/** What a request that succeeded has left running. */
export function backgroundWork(request: Request, reply: Reply): BackgroundWork | undefined {
  const { api, path, parameters } = describe(request);
  const tokens = tokensIn(request, reply);
  const task = tokens.find(({ kind }) => kind === 'task');
  if (task) {
    const isThrottled = Number(parameters.get('requests_per_second')) > 0;
    return { statusAt: `/_tasks/${task.value}`, isDone: (status) => dig(status, 'completed') === true, isThrottled };
  }
  const query = tokens.find(({ kind }) => kind === 'async');
  if (query && scalarOf(get(reply.json, 'is_running')) === 'true') {
    return {
      statusAt: `${resultPath(query)}?filter_path=is_running`,
      isDone: (status) => dig(status, 'is_running') !== true,
    };
  }
  if (api === 'slm.execute_lifecycle' || (api === 'snapshot.create' && get(reply.json, 'accepted'))) {
    return { statusAt: '/_snapshot/_status', isDone: (status) => entriesAt(status, 'snapshots').length === 0 };
  }
  if (api === 'transform.start_transform') {
    return {
      statusAt: `/_transform/${encodeURIComponent(path.transform_id ?? '')}/_stats`,
      isDone: hasFirstCheckpoint,
    };
  }
  if (api && STARTING_SHARDS.includes(api)) {
    return {
      statusAt: '/_cluster/health?wait_for_events=languid',
      isDone: (status) => !dig(status, 'initializing_shards'),
    };
  }
  return undefined;
}

/** A continuous transform never ends, but its first checkpoint holds all the documents so far. */
function hasFirstCheckpoint(stats: unknown): boolean {
  const transform = dig(stats, 'transforms.0');
  const hasEnded = ['stopped', 'failed'].includes(String(dig(transform, 'state')));
  return hasEnded || Number(dig(transform, 'checkpointing.last.checkpoint')) > 0;
}
