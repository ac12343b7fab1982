import { createEndpointRequest, deleteEndpointRequest } from '../../api/inference-requests.js';
import { Reply } from '../../api/reply.js';
import { closest } from '../../diagnostics/wording.js';
import { get, jsonString, membersOf, printJson, scalarOf, withMembers, type Json } from '../../syntax/json.js';
import type { Request } from '../../syntax/steps.js';
import { BUILT_IN_IDS, guessedTask, mentions, type Reference } from './references.js';
import { isTask, type StandInService, type Task } from './service.js';

const DEFAULT_DIMENSIONS = 384;
/** No endpoint can be created under an id that begins with a dot, so such an id gets this before it. */
const ALIAS_PREFIX = 'doctest-stand-in';
const VALID_ID = /^\.?[a-z0-9](?:[a-z0-9_.-]*[a-z0-9])?$/;
/**
 * How the server turns down a sound definition: its model is not in the cluster, or the length and similarity of its
 * vectors are unknown because the service was not called.
 */
const NEEDS_MODEL =
  /does not match any models|Cannot find deployment|No known trained model|field is missing for task_type/;
const SECRET_SETTING = /_key$|secret|_json$/;

/** Sends a request to the server, within the time limit of the page's request that it serves. */
export type Send = (request: Request) => Promise<Reply>;

interface Endpoint {
  task: Task;
  dimensions: number;
  /** Whether its vectors must keep their length. If not, they take that of the field that they are used with. */
  hasFixedDimensions: boolean;
  /** The body of the last request that named it, in which that field's name stands. */
  lastUse: string;
  /** For one that the page created, the definition that the server would show if there were no stand-in. */
  ofPage?: Json;
}

/** The endpoints on the server that call the stand-in, from one reset of the server to the next. */
export class Endpoints {
  /** The length of each `dense_vector` field that a mapping has declared. */
  readonly vectorFields = new Map<string, number>();
  private readonly byId = new Map<string, Endpoint>();
  private readonly leftToServer = new Set<string>();

  constructor(private readonly service: StandInService) {}

  /** The id that stands on the server for an id in the page, or `undefined` where the stand-in must not step in. */
  idOnServer(id: string): string | undefined {
    const onServer = id.startsWith('.') ? ALIAS_PREFIX + id : id;
    if (this.byId.has(onServer)) return onServer;
    if (this.leftToServer.has(id) || !VALID_ID.test(id)) return undefined;
    // An endpoint for a misspelt name would hide the page's fault.
    const madeByPage = [...this.byId].filter(([, { ofPage }]) => ofPage).map(([name]) => name);
    const isMisspelt = !BUILT_IN_IDS.includes(id) && closest(id, [...madeByPage, ...BUILT_IN_IDS]) !== undefined;
    return isMisspelt ? undefined : onServer;
  }

  /** From now on no endpoint is created for this id, because the page has deleted it or has given it to a model. */
  leaveToServer(id: string): void {
    this.byId.delete(id);
    this.leftToServer.add(id);
  }

  /** Makes sure that an endpoint is there for a request. Gives the server's answer if it could not be created. */
  async provide(reference: Reference, requestBody: string, send: Send): Promise<Reply | undefined> {
    const { id, isTaskGuessed = false, isOfField = false } = reference;
    const spelled = id.replace(ALIAS_PREFIX, '');
    const task = BUILT_IN_IDS.includes(spelled) ? guessedTask(spelled) : reference.task;
    let endpoint = this.byId.get(id);
    if (endpoint && !endpoint.ofPage && endpoint.task !== task && !isTaskGuessed) {
      // We chose its task for an earlier request, which may have left it open or belonged to another scenario.
      await this.remove(id, send);
      endpoint = undefined;
    }
    if (!endpoint) {
      endpoint = { task, dimensions: DEFAULT_DIMENSIONS, hasFixedDimensions: false, lastUse: '' };
      const reply = await this.create(id, endpoint, send);
      if (!reply.isOk) return reply;
    }
    endpoint.lastUse = requestBody;
    endpoint.hasFixedDimensions ||= isOfField;
    return undefined;
  }

  /**
   * Lets the real service check the page's definition, and then puts an endpoint of the stand-in in its place. Our
   * server is set to accept a definition without calling its service.
   */
  async createForPage(request: Request, id: string, task: string | undefined, send: Send): Promise<Reply> {
    if (this.byId.get(id)?.ofPage) return send(request);
    if (this.byId.has(id)) await this.remove(id, send);
    const checked = await send(request);
    if (!isTask(task)) {
      if (checked.isOk) this.leaveToServer(id);
      return checked;
    }
    if (!checked.isOk && !NEEDS_MODEL.test(checked.text)) return checked;
    // The server may have stored a definition although it answered with an error.
    await this.remove(id, send);

    const ofPage = (checked.isOk ? checked.json : undefined) ?? shownDefinition(request.body[0], id, task);
    const given = scalarOf(get(ofPage, 'service_settings', 'dimensions'));
    const dimensions = Number(given ?? DEFAULT_DIMENSIONS);
    const endpoint = { task, dimensions, hasFixedDimensions: given !== undefined, lastUse: '', ofPage };
    const created = await this.create(id, endpoint, send);
    if (!created.isOk) return created;
    return checked.isOk ? checked : withText(created, printJson(ofPage));
  }

  /** A page seldom says which model it has in mind, so the field that it searches or fills decides the length. */
  dimensionsOf(id: string): number {
    const endpoint = this.byId.get(id);
    if (!endpoint) return DEFAULT_DIMENSIONS;
    if (endpoint.hasFixedDimensions) return endpoint.dimensions;
    const field = [...this.vectorFields].findLast(([name]) => mentions(endpoint.lastUse, name));
    return field?.[1] ?? endpoint.dimensions;
  }

  /** An answer as it would be without the stand-in: with the page's ids, and with the definitions that it gave. */
  asForPage(reply: Reply): Reply {
    if (this.byId.size === 0 || !/json|yaml|text/.test(reply.contentType)) return reply;
    const listed = reply.contentType.includes('json') ? get(reply.json, 'endpoints') : undefined;
    let { text } = reply;
    if (listed?.type === 'array') {
      text = printJson(withMembers(reply.json, { endpoints: { ...listed, items: this.listedForPage(listed.items) } }));
    }
    text = text.replaceAll(`${ALIAS_PREFIX}.`, '.');
    return text === reply.text ? reply : withText(reply, text);
  }

  /** A built-in endpoint is listed once, although the server also has our stand-in for it. */
  private listedForPage(items: readonly Json[]): Json[] {
    const idOf = (item: Json): string => scalarOf(get(item, 'inference_id')) ?? '';
    const aliasesOfListed = new Set(items.map((item) => ALIAS_PREFIX + idOf(item)));
    return items
      .filter((item) => !aliasesOfListed.has(idOf(item)))
      .map((item) => {
        const ofPage = this.byId.get(idOf(item))?.ofPage;
        if (!ofPage) return item;
        if (get(item, 'service_settings')) return ofPage;
        // `filter_path` has cut this item, which must not get its other keys back.
        return get(item, 'service') ? withMembers(item, { service: get(ofPage, 'service') }) : item;
      });
  }

  private async create(id: string, endpoint: Endpoint, send: Send): Promise<Reply> {
    const { task, dimensions, ofPage } = endpoint;
    const definition = this.service.definitionOf(task, id, {
      dimensions,
      similarity: scalarOf(get(ofPage, 'service_settings', 'similarity')),
      chunkingSettings: get(ofPage, 'chunking_settings'),
    });
    const reply = await send(createEndpointRequest(task, id, definition));
    if (reply.isOk) this.byId.set(id, endpoint);
    return reply;
  }

  private async remove(id: string, send: Send): Promise<void> {
    this.byId.delete(id);
    await send(deleteEndpointRequest(id));
  }
}

/** The server shows a definition with its id and task, and without its secrets. */
function shownDefinition(written: Json | undefined, id: string, task: Task): Json {
  const settings = get(written, 'service_settings');
  const secrets = membersOf(settings).filter(({ key }) => SECRET_SETTING.test(key.value));
  return withMembers(written, {
    inference_id: jsonString(id),
    task_type: jsonString(task),
    service_settings: withMembers(settings, Object.fromEntries(secrets.map(({ key }) => [key.value, undefined]))),
  });
}

function withText({ status, headers, warnings }: Reply, text: string): Reply {
  return new Reply(status, headers, warnings, Buffer.from(text));
}
