import { bodyText } from '../../api/body.js';
import { describe, isRead } from '../../api/describe.js';
import { writesDocuments } from '../../api/indices.js';
import { endpointCallIn, withEndpointId, type EndpointCall } from '../../api/inference-requests.js';
import { queryIn } from '../../api/query.js';
import type { Reply } from '../../api/reply.js';
import type { ApiName } from '../../api/routes.js';
import type { SendLimits } from '../../server/client.js';
import type { RunContext } from '../../server/context.js';
import type { NoAnswerError } from '../../server/errors.js';
import type { Identity } from '../../server/identity.js';
import { fromPlain, get, jsonString, scalarOf, withMembers } from '../../syntax/json.js';
import type { Request } from '../../syntax/steps.js';
import { isAtLeast } from '../../syntax/version.js';
import type { Cluster } from '../cluster.js';
import { Endpoints, type Send } from './endpoints.js';
import {
  guessedTask,
  mentions,
  outputFieldsIn,
  vectorFieldsIn,
  withResolvedEsql,
  withResolvedReferences,
  type Reference,
  type Resolver,
} from './references.js';
import { isTask, StandInService } from './service.js';

/** Words in a request or its answer which show that it reads embeddings that were stored earlier. */
const STORED_EMBEDDINGS = /\b(?:_inference_fields|model_settings|query_vector)\b|"embeddings"|\bKNN\s*\(/i;
const NO_SETTINGS = { service_settings: undefined, task_settings: fromPlain({}) };
/** These go on with the answer to an earlier request. */
const CONTINUATIONS: readonly ApiName[] = ['scroll', 'async_search.get', 'esql.async_query_get'];

/** Wraps one of our own servers. One that cannot use the stand-in is given back as it is, and the user is told why. */
export async function withStandIn(cluster: Cluster, context: RunContext): Promise<Cluster> {
  const obstacle = obstacleIn(cluster.identity);
  if (obstacle !== undefined) {
    context.notify(
      `The inference stand-in is not used, because Elasticsearch ${cluster.identity.version} ${obstacle}.`,
    );
    return cluster;
  }
  const wrapped = new StandInCluster(cluster);
  try {
    await wrapped.service.start();
  } catch (error) {
    await cluster.close();
    throw error;
  }
  return wrapped;
}

function obstacleIn({ version, modules }: Identity): string | undefined {
  if (!isAtLeast(version, '8.19.0') || version.startsWith('9.0.')) {
    return 'lacks the "custom" inference service, which came with 8.19 and 9.1';
  }
  return modules.includes('x-pack-inference')
    ? undefined
    : 'has no inference module here. Pass --distribution official';
}

/** Makes each inference endpoint that a page names or creates into one that calls the stand-in. */
class StandInCluster implements Cluster {
  readonly service: StandInService = new StandInService((id) => this.endpoints.dimensionsOf(id));
  private endpoints = new Endpoints(this.service);
  /** The fields that pipelines fill with the stand-in's answers. */
  private readonly outputFields = new Set<string>();
  private callsAtReset = 0;
  private readonly dependentRequests = new WeakSet<Request>();

  constructor(private readonly cluster: Cluster) {}

  get identity(): Identity {
    return this.cluster.identity;
  }

  get url(): string {
    return this.cluster.url;
  }

  async send(request: Request, limits: SendLimits): Promise<Reply> {
    const send: Send = (one) => this.cluster.send(one, limits);
    const callsBefore = this.service.calls;
    const call = endpointCallIn(request);
    const reply = call ? await this.sendCall(request, call, send) : await this.sendResolved(request, send);
    // The answer to a write of documents holds nothing of the embeddings that it stored.
    const hasCalled = this.service.calls > callsBefore && !writesDocuments(request);
    if (call || hasCalled || this.readsEarlierResults(request, reply)) this.dependentRequests.add(request);
    return this.endpoints.asForPage(reply);
  }

  usesStandIn(request: Request): boolean {
    return this.dependentRequests.has(request);
  }

  settle(signal?: AbortSignal): Promise<void> {
    return this.cluster.settle(signal);
  }

  release(): Promise<void> {
    return this.cluster.release();
  }

  /** The clean-up removes our endpoints like any that a page has made. */
  reset(): Promise<void> {
    this.endpoints = new Endpoints(this.service);
    this.outputFields.clear();
    this.callsAtReset = this.service.calls;
    return this.cluster.reset();
  }

  diagnose(fault: NoAnswerError): Promise<string | undefined> {
    return this.cluster.diagnose(fault);
  }

  close(): Promise<void> {
    this.service.stop();
    return this.cluster.close();
  }

  /** Creates the endpoints that a request's body names, and then sends it. */
  private async sendResolved(request: Request, send: Send): Promise<Reply> {
    // A document may hold any key, and must be stored as it is.
    if (writesDocuments(request)) return send(request);
    this.noteDefinitionsIn(request);
    const references: Reference[] = [];
    const resolved = resolvedRequest(request, (reference) => {
      const id = this.endpoints.idOnServer(reference.id);
      if (id !== undefined) references.push({ ...reference, id });
      return id ?? reference.id;
    });
    for (const reference of references) {
      const failure = await this.endpoints.provide(reference, bodyText(request) ?? '', send);
      if (failure) return failure;
    }
    return send(references.length > 0 ? resolved : request);
  }

  private noteDefinitionsIn(request: Request): void {
    const { api, path } = describe(request);
    if (api === 'ml.put_trained_model' && path.model_id !== undefined) this.endpoints.leaveToServer(path.model_id);
    for (const body of request.body) {
      for (const [name, dimensions] of vectorFieldsIn(body)) this.endpoints.vectorFields.set(name, dimensions);
      for (const name of outputFieldsIn(body)) this.outputFields.add(name);
    }
  }

  /** Sends a request of the inference API. */
  private async sendCall(request: Request, call: EndpointCall, send: Send): Promise<Reply> {
    if (call.action === 'create') return this.endpoints.createForPage(request, call.id, call.task, send);
    const id = this.endpoints.idOnServer(call.id);
    const task = call.task ?? guessedTask(call.id);
    if (id === undefined || !isTask(task)) return send(request);
    const failure = await this.endpoints.provide({ id, task, isTaskGuessed: call.task === undefined }, '', send);
    if (failure) return failure;
    // The settings in an update are those of the page's service, which the stand-in's endpoint would turn down.
    const body = call.action === 'update' ? [withMembers(request.body[0], NO_SETTINGS)] : request.body;
    const reply = await send({ ...withEndpointId(request, call.id, id), body });
    const isDeleted = call.action === 'delete' && scalarOf(get(reply.json, 'acknowledged')) === 'true';
    if (isDeleted) this.endpoints.leaveToServer(id);
    return reply;
  }

  /** Whether a request that did not call the stand-in reads what earlier calls have left. */
  private readsEarlierResults(request: Request, reply: Reply): boolean {
    if (this.service.calls === this.callsAtReset) return false;
    const { api } = describe(request);
    if (api !== undefined && CONTINUATIONS.includes(api)) return true;
    if (!isRead(request)) return false;
    const text = `${bodyText(request) ?? ''} ${reply.text}`;
    return STORED_EMBEDDINGS.test(text) || [...this.outputFields].some((field) => mentions(text, field));
  }
}

function resolvedRequest(request: Request, resolve: Resolver): Request {
  const query = queryIn(request);
  if (query?.language !== 'esql') {
    return { ...request, body: request.body.map((body) => withResolvedReferences(body, resolve)) };
  }
  const text = jsonString(withResolvedEsql(query.text, resolve));
  return { ...request, body: [withMembers(request.body[0], { query: text })] };
}
