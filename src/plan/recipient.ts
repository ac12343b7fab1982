/** Tells the requests of a page that are for Elasticsearch from those for anything else. */
import { isKnownPath } from '../api/unknown.js';
import { parseTarget, type Address } from '../syntax/url.js';

export type RequestLine = Address & { method: string };

const OTHER_HOST =
  /kibana|\.kb\.|:5601$|github|(?:^|(?:artifacts|download|docker|www|snapshots|epr|api)\.)elastic(?:search)?\.(?:co|org)$/i;
const ELASTICSEARCH_PORT = /:\d?92\d\d$/;
const ELASTICSEARCH_NAME = /elastic|opensearch|found\.io|(?<![a-z])es(?![a-z])(?!$)|^\W*es$/i;

/**
 * Gives a test for the requests of one page. `GET /kites` alone could be for any server, so what the page's other
 * requests say of hosts and indices decides.
 */
export function elasticsearchTest(
  requests: readonly RequestLine[],
  isAboutElasticsearch: boolean,
): (request: RequestLine) => boolean {
  const certain = requests.filter(isCertain);
  const hosts = new Set(certain.map(({ host }) => host).filter((host) => host !== ''));
  const isOnTopic = isAboutElasticsearch || certain.length > 0;
  const creations = requests.filter(
    (request) => isOnTopic && hasNoRealHost(request) && request.method === 'PUT' && segmentsOf(request).length === 1,
  );
  const indices = new Set([...certain, ...creations].map((request) => segmentsOf(request)[0]));

  return (request) => {
    if (isCertain(request) || hosts.has(request.host)) return true;
    if (!hasNoRealHost(request) || OTHER_HOST.test(request.host)) return false;
    const [first, second] = segmentsOf(request);
    if (first !== undefined && indices.has(first)) return true;
    return certain.length + creations.length > 0 && second === undefined && request.method !== 'POST';
  };
}

function isCertain(request: RequestLine): boolean {
  const { host, target } = request;
  if (OTHER_HOST.test(host) || target.includes('kbn:')) return false;
  if (ELASTICSEARCH_PORT.test(host)) return true;
  if (ELASTICSEARCH_NAME.test(host) && !/:(?!443$|80$)\d+$/.test(host)) return true;
  const segments = segmentsOf(request);
  // The names of APIs begin with an underscore. A host of the reader's choosing may be asked for a misspelt one.
  const namesApi = segments[0] !== 'api' && segments.some((segment) => /^_[a-z]/.test(segment));
  return namesApi && (hasNoRealHost(request) || (isKnownPath(target) && !host.endsWith(':5984')));
}

/** It names no host, or a variable or a placeholder stands for it. */
function hasNoRealHost({ host }: RequestLine): boolean {
  return /^(?:$|[$<{[])/.test(host);
}

function segmentsOf({ target }: RequestLine): string[] {
  return parseTarget(target).segments;
}
