// The paths at which we ask a server what it is and whether it is ready. All are read with GET.
import { isAtLeast } from '../syntax/version.js';

export const NODE_INFO = '/_nodes/_local?filter_path=nodes.*.version,nodes.*.modules.name,nodes.*.plugins.name';

/** A server from Maven lacks this API, and Serverless has no other that gives its version. */
export const ROOT_INFO = '/';

/** Answers once the node has a master, its primary shards have started, and no change to its state is queued. */
export const HEALTH_WHEN_IDLE = '/_cluster/health?wait_for_status=yellow&wait_for_events=languid';

export const STATE_VERSION = '/_cluster/state/version';

/** How many documents the node has written and deleted, in system indices too. */
export const WRITE_COUNTS =
  '/_nodes/_local/stats/indices/indexing?filter_path=nodes.*.indices.indexing.index_total,nodes.*.indices.indexing.delete_total';

export function licensePath(version: string): string {
  return isAtLeast(version, '7.0.0') ? '/_license' : '/_xpack/license';
}
