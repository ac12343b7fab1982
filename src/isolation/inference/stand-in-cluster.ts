import { bodyText } from '../../api/body.js';
import { describe, isRead } from '../../api/describe.js';
import { writesDocuments } from '../../api/indices.js';
import {
  createEndpointRequest,
  deleteEndpointRequest,
  endpointCallIn,
  withEndpointId,
  type EndpointCall,
} from '../../api/inference-requests.js';
import { queryIn } from '../../api/query.js';
import { Reply } from '../../api/reply.js';
import type { ApiName } from '../../api/routes.js';
import { closest } from '../../diagnostics/wording.js';
import type { SendLimits } from '../../server/client.js';
import type { RunContext } from '../../server/context.js';
import type { NoAnswerError } from '../../server/errors.js';
import type { Identity } from '../../server/identity.js';
import { fromPlain, get, itemsOf, jsonString, printJson, scalarOf, withMembers, type Json } from '../../syntax/json.js';
import type { Request } from '../../syntax/steps.js';
import { isAtLeast } from '../../syntax/version.js';
import type { Cluster } from '../cluster.js';
import {
  BUILT_IN_IDS,
  guessedTask,
  outputFieldsIn,
  vectorFieldsIn,
  withResolvedEsql,
  withResolvedReferences,
  type Reference,
  type Resolver,
} from './references.js';
import { isTask, StandInService, type Task } from './service.js';

const DEFAULT_DIMENSIONS = 384;
/** No endpoint can be created under an id that begins with a dot, so such an id gets this before it. */
const ALIAS_PREFIX = 'doctest-stand-in';
const VALID_ID = /^\.?[a-z0-9](?:[a-z0-9_.-]*[a-z0-9])?$/;
/** The services whose models run in the cluster or in Elastic's cloud, and so may be missing. */
const HOSTED_SERVICES = ['elasticsearch', 'elser', 'elastic'];
/** Words in a request or its answer which show that it reads embeddings that were stored earlier. */
const STORED_EMBEDDINGS = ['_inference_fields', '"embeddings"', 'model_settings', 'query_vector', 'KNN('];
/** These go on with the answer of an earlier request. */
const CONTINUATIONS: (ApiName | undefined)[] = ['scroll', 'async_search.get', 'esql.async_query_get'];

/** An endpoint on the server that calls the stand-in. */
interface Endpoint {
  task: Task;
  dimensions: number;
  /** Whether its vectors must keep their length. If not, they take that of the field that they are used with. */
  hasFixedDimensions: boolean;
  /** The body of the last request that named it, in which that field's name stands. */
  lastUse: string;
  /** For one that the page created, the definition that the server would show if there were no stand-in. */
  shownAs?: Json;
}

/** What the requests since the last reset have made. */
class State {
  /** By their ids on the server. */
  readonly endpoints = new Map<string, Endpoint>();
  /** The ids that we must not create: endpoints that the page has deleted or made for other tasks, and its models. */
  readonly takenIds = new Set<string>();
  readonly vectorFields = new Map<string, number>();
  readonly outputFields = new Set<string>();
  hasCalled = false;
}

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
  await wrapped.service.start().catch(async (error: unknown) => {
    await cluster.close();
    throw error;
  });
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
  readonly service = new StandInService((id) => this.dimensionsOf(id));
  private state = new State();
  private readonly dependent = new WeakSet<Request>();

  constructor(private readonly cluster: Cluster) {}

  get identity(): Identity {
    return this.cluster.identity;
  }

  get url(): string {
    return this.cluster.url;
  }

  async send(request: Request, limits: SendLimits): Promise<Reply> {
    const callsBefore = this.service.calls;
    const call = endpointCallIn(request);
    const reply = this.asShown(
      await (call ? this.sendCall(request, call, limits) : this.sendResolved(request, limits)),
    );
    const hasCalled = this.service.calls > callsBefore;
    this.state.hasCalled ||= hasCalled;
    const isDependent =
      call !== undefined || (isRead(request) && hasCalled) || this.readsEarlierResults(request, reply);
    if (isDependent) this.dependent.add(request);
    return reply;
  }

  usesStandIn(request: Request): boolean {
    return this.dependent.has(request);
  }

  settle(signal?: AbortSignal): Promise<void> {
    return this.cluster.settle(signal);
  }

  release(): Promise<void> {
    return this.cluster.release();
  }

  /** The clean-up removes our endpoints like any that a page has made. */
  reset(): Promise<void> {
    this.state = new State();
    return this.cluster.reset();
  }

  diagnose(fault: NoAnswerError): Promise<string | undefined> {
    return this.cluster.diagnose(fault);
  }

  close(): Promise<void> {
    this.service.stop();
    return this.cluster.close();
  }

  /** Creates the endpoints that a body names, and then sends the request. */
  private async sendResolved(request: Request, limits: SendLimits): Promise<Reply> {
    const { api, path } = describe(request);
    if (api === 'ml.put_trained_model' && path.model_id !== undefined) this.state.takenIds.add(path.model_id);
    // A document may hold any key, and must be stored as it is.
    if (writesDocuments(request)) return this.cluster.send(request, limits);
    for (const body of request.body) {
      for (const [name, dimensions] of vectorFieldsIn(body)) this.state.vectorFields.set(name, dimensions);
      for (const name of outputFieldsIn(body)) this.state.outputFields.add(name);
    }
    const references: Reference[] = [];
    const resolved = resolvedRequest(request, (reference) => {
      const id = this.idOnServer(reference.id);
      if (id !== undefined) references.push({ ...reference, id });
      return id ?? reference.id;
    });
    if (references.length === 0) return this.cluster.send(request, limits);
    for (const reference of references) {
      const failure = await this.provide(reference, bodyText(request) ?? '', limits);
      if (failure) return failure;
    }
    return this.cluster.send(resolved, limits);
  }

  /** Sends a request of the inference API. */
  private async sendCall(request: Request, call: EndpointCall, limits: SendLimits): Promise<Reply> {
    if (call.action === 'create') return this.createForPage(request, call, limits);
    const id = this.idOnServer(call.id);
    const task = call.task ?? guessedTask(call.id);
    if (id === undefined || !isTask(task)) return this.cluster.send(request, limits);
    const failure = await this.provide({ id, task, isTaskGuessed: call.task === undefined }, '', limits);
    if (failure) return failure;
    // The settings in an update are those of the page's service, which the stand-in's endpoint would turn down.
    const body = call.action === 'update' ? [fromPlain({ task_settings: {} })] : request.body;
    const reply = await this.cluster.send({ ...withEndpointId(request, call.id, id), body }, limits);
    if (call.action === 'delete' && reply.isOk && scalarOf(get(reply.json, 'acknowledged')) === 'true') {
      this.state.endpoints.delete(id);
      this.state.takenIds.add(call.id);
    }
    return reply;
  }

  /**
   * Lets the real service check the page's definition, and then puts an endpoint of the stand-in in its place. Our
   * server is set to accept a definition without calling its service.
   */
  private async createForPage(request: Request, { id, task }: EndpointCall, limits: SendLimits): Promise<Reply> {
    const { endpoints, takenIds } = this.state;
    if (endpoints.has(id) && !endpoints.get(id)?.shownAs) await this.remove(id, limits);
    const checked = await this.cluster.send(request, limits);
    if (checked.isOk) takenIds.add(id);
    const [definition] = request.body;
    if (!isTask(task) || endpoints.has(id) || !(checked.isOk || lacksOnlyModel(definition, checked))) return checked;
    if (checked.isOk) await this.remove(id, limits);

    const named = withMembers(definition, { inference_id: jsonString(id), task_type: jsonString(task) });
    const shownAs = checked.isOk && checked.json ? checked.json : named;
    const dimensions = scalarOf(get(shownAs, 'service_settings', 'dimensions'));
    const endpoint: Endpoint = {
      task,
      dimensions: Number(dimensions ?? DEFAULT_DIMENSIONS),
      hasFixedDimensions: dimensions !== undefined,
      lastUse: '',
      shownAs,
    };
    const created = await this.create(id, endpoint, limits);
    if (!created.isOk) return created;
    takenIds.delete(id);
    return checked.isOk ? checked : withBody(created, printJson(shownAs));
  }

  /** The id of the stand-in's endpoint for an id in the page, or `undefined` where the server is to judge that id. */
  private idOnServer(id: string): string | undefined {
    const { endpoints, takenIds } = this.state;
    const onServer = id.startsWith('.') ? ALIAS_PREFIX + id : id;
    if (endpoints.has(onServer)) return onServer;
    if (takenIds.has(id) || !VALID_ID.test(id)) return undefined;
    // An endpoint for a misspelt name would hide the page's fault.
    const ofPage = [...endpoints].filter(([, { shownAs }]) => shownAs).map(([name]) => name);
    const isMisspelt = !BUILT_IN_IDS.includes(id) && closest(id, [...ofPage, ...BUILT_IN_IDS]) !== undefined;
    return isMisspelt ? undefined : onServer;
  }

  /** Makes sure that an endpoint is there. Gives the server's answer if it could not be created. */
  private async provide(reference: Reference, use: string, limits: SendLimits): Promise<Reply | undefined> {
    const { id, task, isTaskGuessed = false, isOfField = false } = reference;
    let endpoint = this.state.endpoints.get(id);
    // Only a task that we have guessed may be wrong. The task of a page's or a built-in endpoint is a fact.
    const isBuiltIn = id.startsWith(ALIAS_PREFIX);
    if (endpoint && endpoint.task !== task && !isTaskGuessed && !endpoint.shownAs && !isBuiltIn) {
      await this.remove(id, limits);
      endpoint = undefined;
    }
    if (!endpoint) {
      const isKnown = BUILT_IN_IDS.includes(id.slice(ALIAS_PREFIX.length));
      endpoint = {
        task: isKnown ? guessedTask(id) : task,
        dimensions: DEFAULT_DIMENSIONS,
        hasFixedDimensions: false,
        lastUse: use,
      };
      const created = await this.create(id, endpoint, limits);
      if (!created.isOk) return created;
    }
    endpoint.lastUse = use;
    endpoint.hasFixedDimensions ||= isOfField;
    return undefined;
  }

  private async create(id: string, endpoint: Endpoint, limits: SendLimits): Promise<Reply> {
    const { task, dimensions, shownAs } = endpoint;
    const definition = this.service.definitionOf(task, id, {
      dimensions,
      similarity: scalarOf(get(shownAs, 'service_settings', 'similarity')),
      chunkingSettings: get(shownAs, 'chunking_settings'),
    });
    const reply = await this.cluster.send(createEndpointRequest(task, id, definition), limits);
    if (reply.isOk) this.state.endpoints.set(id, endpoint);
    return reply;
  }

  private async remove(id: string, limits: SendLimits): Promise<void> {
    this.state.endpoints.delete(id);
    await this.cluster.send(deleteEndpointRequest(id), limits);
  }

  /** A page does not say which model it has in mind, so the field that it searches or fills decides the length. */
  private dimensionsOf(id: string): number {
    const endpoint = this.state.endpoints.get(id);
    if (!endpoint || endpoint.hasFixedDimensions) return endpoint?.dimensions ?? DEFAULT_DIMENSIONS;
    const words = new Set(endpoint.lastUse.split(/[^\w@-]+/));
    const field = [...this.state.vectorFields].findLast(([name]) => words.has(name.split('.').at(-1) ?? name));
    return field?.[1] ?? endpoint.dimensions;
  }

  /** Whether a request that did not call the stand-in reads what earlier calls have left. */
  private readsEarlierResults(request: Request, reply: Reply): boolean {
    if (!this.state.hasCalled) return false;
    if (CONTINUATIONS.includes(describe(request).api)) return true;
    if (!isRead(request)) return false;
    const text = `${bodyText(request) ?? ''}${reply.text}`.toLowerCase();
    return [...STORED_EMBEDDINGS, ...this.state.outputFields].some((word) => text.includes(word.toLowerCase()));
  }

  /** The answer as it would be without the stand-in: with the page's ids, and with the definitions that it gave. */
  private asShown(reply: Reply): Reply {
    const { endpoints } = this.state;
    if (endpoints.size === 0 || !/json|yaml|text/.test(reply.contentType)) return reply;
    const shown = (one: Json): Json => endpoints.get(scalarOf(get(one, 'inference_id')) ?? '')?.shownAs ?? one;
    const listed = get(reply.json, 'endpoints');
    let { text } = reply;
    if (listed?.type === 'array' && reply.contentType.includes('json')) {
      text = printJson(withMembers(reply.json, { endpoints: { ...listed, items: itemsOf(listed).map(shown) } }));
    }
    text = text.replaceAll(`${ALIAS_PREFIX}.`, '.');
    return text === reply.text ? reply : withBody(reply, text);
  }
}

function resolvedRequest(request: Request, resolve: Resolver): Request {
  const query = queryIn(request);
  if (query?.language !== 'esql')
    return { ...request, body: request.body.map((body) => withResolvedReferences(body, resolve)) };
  const text = jsonString(withResolvedEsql(query.text, resolve));
  return { ...request, body: [withMembers(request.body[0], { query: text })] };
}

/** Whether the server found no fault in a definition but that its model is not there. */
function lacksOnlyModel(definition: Json | undefined, reply: Reply): boolean {
  const isHosted = HOSTED_SERVICES.includes(scalarOf(get(definition, 'service')) ?? '');
  return isHosted && !/validation|parse/.test(scalarOf(get(reply.json, 'error', 'type')) ?? '');
}

function withBody({ status, headers, warnings }: Reply, text: string): Reply {
  return new Reply(status, headers, warnings, Buffer.from(text));
}
