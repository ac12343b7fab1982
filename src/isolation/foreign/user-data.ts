import type { Index } from '../state/indices.js';

/**
 * How the names begin that Elasticsearch, Kibana and their solutions give to indices of their own, without marking
 * them as system indices. Any other name is a user's, whether or not it begins with a dot.
 */
const STACK_PREFIXES = [
  '.adhoc.alerts-',
  '.alerts-',
  '.apm-',
  '.asset-criticality.',
  '.chat-',
  '.edr-workflow-',
  '.elastic-connectors',
  '.ent-search-',
  '.entities.',
  '.entity_analytics.',
  '.fleet-',
  '.integration_knowledge',
  '.internal.',
  '.items-',
  '.kibana',
  '.lists-',
  '.logs-deprecation',
  '.logs-elasticsearch.',
  '.logs-endpoint.',
  '.logs-osquery_manager.',
  '.management-beats',
  '.metrics-endpoint.',
  '.ml-',
  '.monitoring-',
  '.preview.alerts-',
  '.profiling-',
  '.reporting-',
  '.rule-events',
  '.security',
  '.siem-signals-',
  '.slm-history',
  '.slo-observability',
  '.transform-',
  '.watcher-history',
  '.workflows-',
  'metrics-endpoint.metadata_current_',
];
const STACK_NAMES = /^(?:\.(?:async-search|logstash|tasks|triggered_watches|watches)$|ilm-history-\d)/;

/** Whether an index makes a cluster one that holds data. We change no index of another's, whatever this says. */
export function isUserData({ name, isSystem }: Index): boolean {
  return !isSystem && !STACK_NAMES.test(name) && !STACK_PREFIXES.some((prefix) => name.startsWith(prefix));
}
